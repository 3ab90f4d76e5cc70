"""Reads a book file, and words the first thing that is wrong with it."""

from pathlib import Path
from typing import Any, ClassVar

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from quantariff.book.files import DataFile
from quantariff.book.questions import answered
from quantariff.book.schema import Book
from quantariff.common.limits import DEEPEST_NESTING, LARGEST_BOOK_FILE, MOST_BOOK_VALUES
from quantariff.errors import InputError


class TextLoader(yaml.SafeLoader):
    """Leaves scalars as text for pydantic to convert: YAML reads `NO` as false and `010` as 8."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {  # type: ignore[misc]
        first: [entry for entry in resolvers if entry[0].endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def __init__(self, stream: bytes) -> None:
        super().__init__(stream)
        self._sizes: dict[yaml.Node | None, int] = {}
        # The values so far inside each collection that is still open.
        self._open = [0]

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Counts each alias at its full size, since a few lines of them can stand for billions."""
        event = self.peek_event()  # type: ignore[no-untyped-call]
        if len(self._open) > DEEPEST_NESTING:
            problem = f"it is nested too deeply, past {DEEPEST_NESTING} levels"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        self._open.append(1)
        node = super().compose_node(parent, index)
        size = self._open.pop()
        if isinstance(event, yaml.AliasEvent):
            # An alias to a collection that is still open is a loop.
            size = self._sizes.get(node, MOST_BOOK_VALUES + 1)
        self._sizes[node] = size
        self._open[-1] += size
        if self._open[-1] > MOST_BOOK_VALUES:
            problem = f"it stands for over {MOST_BOOK_VALUES:,} values"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                problem = f"the key {key.value!r} appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def load_book(path: Path | str) -> Book:
    """The validated book, with its paths made absolute. Raises InputError."""
    path = Path(path)
    content = _parse(path)
    if not isinstance(content, dict):
        raise InputError(
            f"{path} is not a book file. Give a YAML file with keys such as policies and factors."
        )
    try:
        return book_from({"name": path.stem} | answered(content), path.absolute().parent)
    except (InputError, ValueError) as cause:
        raise InputError(f"{path}: {cause}") from None


def book_from(settings: dict[str, Any], folder: Path) -> Book:
    """As if they were read from a book file in `folder`. Raises InputError."""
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
        raise InputError(f"{path}{where}: {cause.problem}. Correct the YAML there.") from None
    except yaml.YAMLError:
        raise InputError(f"{path} is not UTF-8 text. Give a book file, saved as UTF-8.") from None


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
