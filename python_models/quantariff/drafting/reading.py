"""One way to read the files, as it is put together, and the choices that were made on the way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from quantariff.book.questions import Settings
from quantariff.book.section import as_list

Value = TypeVar("Value")
# Two candidates whose scores are nearer than this are both offered.
CLOSE = 1.0
MOST_READINGS = 4


@dataclass(frozen=True)
class Candidate(Generic[Value]):
    label: str
    value: Value
    score: float = 0.0


@dataclass
class Reading:
    """`answers` gives, by question, the place of the reading to take instead of the first."""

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

    def best(self, question: str, found: Sequence[Candidate[Value]], is_sure: bool = True) -> Value:
        """Asks if another is close, or if even the best is only a guess."""
        ranked = sorted(found, key=lambda one: (-one.score, one.label))
        margin = CLOSE if is_sure else 2 * CLOSE
        close = [one for one in ranked if one.score > ranked[0].score - margin][:MOST_READINGS]
        if is_sure and len(close) == 1:
            return close[0].value
        return self.ask(question, {one.label: one.value for one in close})

    def set(self, section: str, **keys: object) -> None:
        """A list of one column is written as that column, and None not at all."""
        own = self.settings.setdefault(section, {})
        for key, value in keys.items():
            if value is not None and value != []:
                own[key] = value[0] if isinstance(value, list) and len(value) == 1 else value

    def get(self, section: str, key: str) -> list[str]:
        return as_list(self.settings.get(section, {}).get(key, []))

    def taken(self, section: str) -> frozenset[str]:
        """The columns that have a role in this section's file."""
        parts = [self.settings.get(section, {})]
        if section == "policies":
            parts += self.settings.get("perils", {}).values()
        named = (value for part in parts for key, value in part.items() if key not in NO_COLUMNS)
        return frozenset(name for value in named for name in as_list(value))


NO_COLUMNS = ("exposure_unit", "end_is_exclusive", "repeated_ids")
