"""The base of every part of the book file, and the value types that they share."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    TypeAdapter,
    model_validator,
)

from quantariff.errors import suggest


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, given: Any) -> Any:
        given = cls.expand_shorthand(given)
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}. {suggest(str(key), cls.model_fields)}")
        # A key with nothing after it takes its default.
        return {key: value for key, value in given.items() if value is not None}

    @classmethod
    def expand_shorthand(cls, given: Any) -> Any:
        return given

    def under(self, own: "Section | None") -> Self:
        """With the values of the keys that another section, such as a peril's, has set."""
        changed = own.model_dump(exclude_defaults=True) if own else {}
        return self.model_copy(update={key: getattr(own, key) for key in changed})


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def require_distinct(names: Iterable[str], what: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{what} {name!r} appears {count} times. Rename or remove one.")


def _number_or_column(given: Any) -> Any:
    try:
        number = float(given)
    except (TypeError, ValueError):
        if isinstance(given, str) and given.strip():
            return given
        raise ValueError("give a number, or the name of a column.") from None
    if not 0 <= number < float("inf"):
        raise ValueError(f"{number:g} is negative or not finite. Give an amount, or a column.")
    return number


def _column_or_columns(given: Any) -> str | list[str]:
    try:
        names = TypeAdapter(Columns, config=Section.model_config).validate_python(given)
    except ValueError:
        raise ValueError("give the name of a column, or a list of those to add up.") from None
    require_distinct((name.lower() for name in names), "the column")
    return names[0] if len(names) == 1 else names


def _not_zero(given: Any) -> Any:
    if given == 0:
        raise ValueError("a limit of 0 would pay nothing. For no limit, write none.")
    return given


def _inside_unit_interval(value: float) -> float:
    if not 0 < value < 1:
        raise ValueError(
            f"{value:g} is outside (0, 1). Give a probability strictly between 0 and 1, "
            "such as 0.95 for 95%."
        )
    return value


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, pattern=r"^[^\x00]*$")]
Columns = Annotated[list[Text], BeforeValidator(as_list), Field(min_length=1)]
# One column, or several to add up, such as paid and outstanding.
Summed = Annotated[str | list[str], BeforeValidator(_column_or_columns)]
Probability = Annotated[float, AfterValidator(_inside_unit_interval)]
Amount = Annotated[float, Field(gt=0)]
Deductible = Annotated[float | Text, BeforeValidator(_number_or_column)]
Limit = Annotated[Deductible, AfterValidator(_not_zero)]
