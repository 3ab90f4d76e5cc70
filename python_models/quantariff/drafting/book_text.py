"""Writes a draft as a commented book file."""

import json
import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

from quantariff.book.files import Claims, DataFile, Policies
from quantariff.book.questions import KEY, Settings
from quantariff.common.aliases import keep_released_names
from quantariff.common.text import printable
from quantariff.drafting.draft import Draft

WITHOUT = {
    "id": "no column identifies a row, so rows are numbered",
    "exposure": "none found, so every policy counts as one year. Correct this if it is wrong",
}
ENDING = """
# The defaults, to edit as needed:
# holdout: {fraction: 0.2}
# scenarios:
#   - {name: standard, tau: 0.99, target_loading: 0.10}
#   - {name: solvency, tau: 0.995, target_loading: 0.30}
"""
SECTIONS: dict[str, type[DataFile]] = {"policies": Policies, "claims": Claims}
WIDTH = 100


def draft_book(main: DataFile, claims: DataFile | None, folder: Path) -> str:
    """The text of a book file that will stand in `folder`."""
    return book_text(Draft(main, claims), folder)


def book_text(draft: Draft, folder: Path) -> str:
    reading, path = draft.best.reading, draft.file_of("policies").file.path
    lines = [
        "# Drafted by `quantariff init`. Check each column's role before you price.",
        *_comment(f"As read: {draft.best.summary}."),
        f"name: {_scalar(re.sub(r'[.].*|[*?]', '', path.name) or 'book')}",
    ]
    for section in filter(reading.settings.__contains__, SECTIONS):
        lines += ["", *_section(section, draft, folder)]
    for key, value in reading.settings.items():
        if key == "perils":
            lines += ["", "perils:", *(f"  {_scalar(a)}: {_flow(b)}" for a, b in value.items())]
        elif key not in (*SECTIONS, "factors"):
            lines += ["", f"{key}: {_flow(value)}"]
    lines += ["", "factors:"]
    for name, kind in reading.settings["factors"].items():
        lines.append(f"  {_scalar(name)}: {_flow(kind)}  # {reading.notes['factors', name]}")
    is_one_file = draft.file_of("claims") is draft.file_of("policies")
    taken = reading.taken("policies").union(reading.taken("claims") if is_one_file else ())
    left_out = [f"#   {name}: {why}" for name, why in reading.left_out.items() if name not in taken]
    lines += ["# Left out:", *map(printable, left_out)] if left_out else []
    return "\n".join([*lines, ENDING.rstrip(), *_questions(draft)]) + "\n"


def _section(name: str, draft: Draft, folder: Path) -> Iterator[str]:
    file, reading = draft.file_of(name), draft.best.reading
    settings = reading.settings[name] | {"path": _path_from(folder, file.file.path).as_posix()}
    yield f"{name}:  # {file.row_count:,} rows"
    for key in SECTIONS[name].model_fields:
        note = reading.notes.get((name, key))
        if key in settings:
            yield f"  {key}: {_flow(settings[key])}" + (printable(f"  # {note}") if note else "")
        elif name == "policies" and key in WITHOUT and (key == "id" or "start" not in settings):
            yield printable(f"  # {key}: {note or WITHOUT[key]}")


def _questions(draft: Draft) -> Iterator[str]:
    if draft.questions:
        yield "\n# `build` stops until each answer is a reading's number. It amends the above."
        yield f"{KEY}:"
    for question in draft.questions:
        yield f"  - question: {_scalar(question.text)}"
        yield "    answer:"
        yield "    readings:"
        for number, (meaning, changes) in enumerate(question.readings, start=1):
            yield from _comment(f"{number}. {meaning}", "      ")
            yield f"      - {_flow(changes)}"


def _comment(text: str, indent: str = "") -> list[str]:
    marks = {"initial_indent": f"{indent}# ", "subsequent_indent": f"{indent}#    "}
    return textwrap.wrap(printable(text), WIDTH, **marks)  # type: ignore[arg-type]


def _path_from(folder: Path, path: Path) -> Path:
    """`path` relative to `folder`, so that they can move together. Absolute if they share none."""
    folder, path = folder.resolve(), path.parent.resolve() / path.name
    return Path(os.path.relpath(path, folder)) if folder.parts[:2] == path.parts[:2] else path


def _flow(value: Settings | list[object] | object) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_scalar(key)}: {_flow(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_flow, value))}]"
    return json.dumps(value) if value is None or isinstance(value, bool) else _scalar(value)


def _scalar(value: object) -> str:
    """The value as YAML that reads back exactly. JSON is such YAML, with odd characters escaped."""
    text = str(value)
    if re.fullmatch(r"[A-Za-z_./][\w./-]*", text, re.ASCII) and text.lower() != "null":
        return text
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)


keep_released_names(__name__)
