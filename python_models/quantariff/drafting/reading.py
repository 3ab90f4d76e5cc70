"""One way to read the files, as it is put together, and the choices that were made on the way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from quantariff.book.questions import Settings
from quantariff.book.section import as_list

Value = TypeVar("Value")
Value_co = TypeVar("Value_co", covariant=True)
# Two candidates whose scores are nearer than this are both offered.
CLOSE = 1.0
MOST_READINGS = 4
NO_COLUMNS = ("exposure_unit", "end_is_exclusive", "repeated_ids")


@dataclass(frozen=True)
class Candidate(Generic[Value_co]):
    label: str
    value: Value_co
    score: float


def best_first(candidates: Iterable[Candidate[Value]]) -> list[Candidate[Value]]:
    return sorted(candidates, key=lambda option: (-option.score, option.label))


@dataclass
class Reading:
    """`answers` gives, by question, the index of the answer to take instead of the first."""

    answers: Mapping[str, int] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)
    # By question, the labels of its readings.
    asked: dict[str, list[str]] = field(default_factory=dict)
    # By section and key, a comment for the book file.
    notes: dict[tuple[str, str], str] = field(default_factory=dict)
    # By column, why it is no factor.
    left_out: dict[str, str] = field(default_factory=dict)

    def ask(self, question: str, readings: Mapping[str, Value]) -> Value:
        self.asked[question] = list(readings)
        return list(readings.values())[self.answers.get(question, 0) % len(readings)]

    def best(
        self, question: str, candidates: Sequence[Candidate[Value]], is_sure: bool = True
    ) -> Value:
        """The best candidate's value. Asks if another is close, or if the best is only a guess."""
        ranked = best_first(candidates)
        margin = CLOSE if is_sure else 2 * CLOSE
        close = [option for option in ranked if option.score > ranked[0].score - margin]
        close = close[:MOST_READINGS]
        if is_sure and len(close) == 1:
            return close[0].value
        return self.ask(question, {option.label: option.value for option in close})

    def set(self, section: str, **keys: object) -> None:
        """Sets a section's keys. A list of one column is stored as that column; None is skipped."""
        settings = self.settings.setdefault(section, {})
        for key, value in keys.items():
            if value is not None and value != []:
                settings[key] = value[0] if isinstance(value, list) and len(value) == 1 else value

    def get(self, section: str, key: str) -> list[str]:
        return as_list(self.settings.get(section, {}).get(key, []))

    def taken(self, section: str) -> frozenset[str]:
        """The columns that have a role in this section's file."""
        parts = [self.settings.get(section, {})]
        if section == "policies":
            parts += self.settings.get("perils", {}).values()
        named = (value for part in parts for key, value in part.items() if key not in NO_COLUMNS)
        return frozenset(name for value in named for name in as_list(value))
