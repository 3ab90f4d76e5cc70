"""The book file's sections that name a file: where it is, how it is written, and its columns."""

import codecs
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from quantariff.book.section import Columns, Deductible, Limit, Section, Summed, Text, as_list

DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}
DECIMAL_NAMES = {"comma": ",", "point": "."}


def _beside_the_book_file(path: Path, info: ValidationInfo) -> Path:
    try:
        return info.context["folder"] / path.expanduser() if info.context else path
    except RuntimeError:
        raise ValueError(f"{path.parts[0]} is no home folder. Write the path in full.") from None


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
        b"test".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not an encoding. Write one such as cp1250.") from None
    return codecs.lookup(name).name


def _by_name(names: dict[str, str]) -> Any:
    return BeforeValidator(
        lambda given: names.get(given, given) if isinstance(given, str) else given
    )


class DataFile(Section):
    """Any key but `path` may be left out, and is then detected from the file."""

    # Completes "Set decimal ..." in a message.
    where_set: ClassVar[str] = "with the flag --{flag}"

    path: Annotated[Path, AfterValidator(_beside_the_book_file)]
    sheet: Text | None = None
    table: Text | None = None
    header_row: int | None = Field(default=None, ge=1, le=1000)
    delimiter: Annotated[str, _by_name(DELIMITER_NAMES), Field(pattern=r'^[^"\r\n]$')] | None = None
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    decimal: Annotated[Literal[".", ","], _by_name(DECIMAL_NAMES)] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    missing: Annotated[list[Text], BeforeValidator(as_list)] | None = None

    def how_to_set(self, key: str, value: str) -> str:
        return f"Set {key} to {value}, {self.where_set.format(flag=key.replace('_', '-'))}."


class Policies(DataFile):
    where_set: ClassVar[str] = "under policies in the book file"

    id: Columns | None = None
    group: Columns | None = None
    start: Text | None = None
    end: Text | None = None
    end_is_exclusive: bool = False
    exposure: Text | None = None
    exposure_unit: Literal["years", "months", "days"] = "years"
    claim_count: Text | None = None
    claim_amount: Summed | None = None
    charged_premium: Text | None = None
    date: Text | None = None
    deductible: Deductible | None = None
    limit: Limit | None = None
    repeated_ids: Literal["stop", "set_aside"] = "stop"


class Claims(DataFile):
    where_set: ClassVar[str] = "under claims in the book file"

    amount: Summed
    policy_id: Columns | None = None
    id: Columns | None = None
    date: Text | None = None
    report_date: Text | None = None
    as_at: Text | None = None
    # Null where the book file does not say, and a build must look.
    increments: bool | None = None
    absent: Literal["nil", "unchanged"] | None = None
    peril: Text | None = None
    event: Text | None = None
    repeated_ids: Literal["stop", "set_aside", "add_up"] = "stop"
    # Only where there are no policies to hold them.
    deductible: Deductible | None = None
    limit: Limit | None = None
