"""Reads a book file, and describes the first fault in it."""

from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from quantariff.book.files import DataFile
from quantariff.book.questions import answered
from quantariff.book.schema import Book
from quantariff.book.sizes import check_lists, check_model_options
from quantariff.book.text_loader import TextLoader
from quantariff.common.limits import LARGEST_BOOK_FILE
from quantariff.errors import InputError


def load_book(path: Path | str) -> Book:
    """The validated book, with its paths made absolute. Raises InputError."""
    path = Path(path)
    content = _parse(path)
    if not isinstance(content, dict):
        raise InputError(
            f"{path} is not a book file. Give a YAML file with keys such as policies and factors."
        )
    try:
        settings = answered(content)
        settings["name"] = settings.get("name") or path.stem
        check_lists(settings)
        book = book_from(settings, path.absolute().parent)
        check_model_options(book)
    except (InputError, OverflowError, ValueError) as cause:
        raise InputError(f"{path}: {cause}") from None
    return book


def book_from(settings: dict[str, Any], folder: Path) -> Book:
    """The validated book, with its paths taken from `folder`. Raises InputError."""
    try:
        return Book.model_validate(settings, context={"folder": folder})
    except ValidationError as cause:
        raise InputError(_describe(cause.errors()[0])) from None


def data_file(path: Path | str, options: dict[str, Any]) -> DataFile:
    """A file that is named outside any book file. Raises InputError."""
    try:
        return DataFile.model_validate({"path": path} | options)
    except ValidationError as cause:
        raise InputError(_describe(cause.errors()[0])) from None


def _parse(path: Path) -> Any:
    try:
        if path.stat().st_size > LARGEST_BOOK_FILE:
            raise InputError(
                f"{path} is over {LARGEST_BOOK_FILE:,} bytes, so it is no book file. To write one "
                "for a data file, run `quantariff init` on it."
            )
        return yaml.load(path.read_bytes(), TextLoader)
    except OSError as cause:
        raise InputError(
            f"Cannot read the book file {path}: {cause.strerror}. Check the path."
        ) from None
    except yaml.MarkedYAMLError as cause:
        where = f", line {cause.problem_mark.line + 1}" if cause.problem_mark else ""
        fix = cause.note or _fix_for_syntax(cause.problem_mark)
        raise InputError(f"{path}{where}: {cause.problem}. {fix}.") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not UTF-8 text. Give a book file, saved as UTF-8.") from None
    except (OverflowError, ValueError):
        # PyYAML lets these through from an escape such as "\UFFFFFFFF".
        raise InputError(
            f"{path} is not valid YAML. Put any text that has a backslash in single quotes."
        ) from None


def _fix_for_syntax(mark: Any) -> str:
    lines = mark.buffer.split("\n")[max(mark.line - 1, 0) : mark.line + 1] if mark else []
    if any("\t" in line or "\xa0" in line for line in lines):
        return "Replace the tabs or non-breaking spaces there with plain spaces"
    return "Correct the YAML there"


def _describe(error: ErrorDetails) -> str:
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in error["loc"])
    key = "".join(steps).lstrip(".")
    if error["type"] == "missing":
        return f"{key} is missing. Add it."
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}" if key else str(error["ctx"]["error"])
    if error["type"] in ("model_type", "dict_type"):
        return f"{key} must hold keys and values. Write it as {{key: value, ...}}."
    given = error["input"]
    shown = repr(given) if isinstance(given, str) else "not usable"
    return f"{key} is {shown}. {error['msg'].replace('Input should', 'It must')}."
