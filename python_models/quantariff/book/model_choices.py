"""The book file's `models` section, checked against the estimator registry."""

from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError, ValidationInfo, field_validator

from quantariff.book.section import Section, as_list
from quantariff.errors import missing_extra, suggest
from quantariff.registry import (
    AUTO_CANDIDATES,
    CURVE_MEAN,
    ESTIMATORS,
    EXTRAS,
    TWO_STAGE,
    no_such_option,
    option_types,
)

# A model's name under "name", and its options beside it.
Candidate = dict[str, Any]
FINITE = ConfigDict(allow_inf_nan=False)


class Models(Section):
    """Each slot's candidates. `auto` becomes a list of models, unless it names a blend."""

    frequency: list[Candidate]
    mean_severity: list[Candidate]
    direct: list[Candidate]
    severity: list[Candidate]
    tail: list[Candidate]

    @property
    def is_two_stage(self) -> bool:
        return len(self.severity) == 1 and self.severity[0]["name"] in TWO_STAGE

    @property
    def follows_the_papers(self) -> bool:
        """Whether the models are those of the published two-stage tariffs.

        Those fit policy totals directly, and do not reconcile a curve to the pure premium.
        """
        return self.is_two_stage or [entry["name"] for entry in self.frequency] == ["logit"]

    def is_auto(self, slot: str) -> bool:
        return all({"name": name} in getattr(self, slot) for name in AUTO_CANDIDATES[slot])

    @property
    def entries(self) -> list[Candidate]:
        return [entry for _, entries in self for entry in entries]

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        if given == "auto":
            given = {}
        if isinstance(given, dict):
            defaults = dict.fromkeys(ESTIMATORS, "auto") | {"direct": "none"}
            return given | {slot: defaults[slot] for slot in defaults if given.get(slot) is None}
        return given

    @field_validator("*", mode="before")
    @classmethod
    def _check_candidates(cls, given: Any, info: ValidationInfo) -> list[Candidate]:
        slot = str(info.field_name)
        if slot == "direct" and given in ("none", []):
            return []
        if given == []:
            raise ValueError("the list is empty. Name a model, or write auto.")
        candidates = []
        for entry in as_list(given):
            if entry in ("auto", {"name": "auto"}):
                candidates += [{"name": name} for name in AUTO_CANDIDATES[slot]]
            else:
                candidates.append(checked_candidate(slot, entry))
        return [model for index, model in enumerate(candidates) if model not in candidates[:index]]


def checked_candidate(slot: str, entry: Any) -> Candidate:
    options = dict(entry) if isinstance(entry, dict) else {"name": entry}
    name = options.pop("name", None)
    names = [*ESTIMATORS[slot], *([CURVE_MEAN["name"]] if slot == "mean_severity" else [])]
    if not isinstance(name, str):
        raise ValueError(f"a model needs a name. {suggest('', names)}")
    if name not in names:
        raise ValueError(f"unknown model {name!r}. {suggest(name, names)}")
    if name in EXTRAS and (message := missing_extra(name)):
        raise ValueError(message)
    types = option_types(slot, name) if options and name in ESTIMATORS[slot] else {}
    for key, value in options.items():
        if key not in types:
            raise ValueError(no_such_option(slot, name, str(key)))
        try:
            options[key] = TypeAdapter(types[key], config=FINITE).validate_python(value)
        except ValidationError as cause:
            reason = "; or ".join(
                error["msg"].removeprefix("Input should ") for error in cause.errors()
            )
            raise ValueError(f"{name}'s option {key} is {value!r}. It must {reason}.") from cause
    return {"name": name, **options}
