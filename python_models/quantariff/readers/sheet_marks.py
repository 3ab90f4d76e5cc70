"""What calamine does not tell of an xlsx sheet: errors, formulas with no value, and zeros shown."""

import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, iterparse

from quantariff.common.limits import MOST_COLUMNS
from quantariff.readers.missing import NEVER_CALCULATED

# By row from 1 and column from 0: the text in a cell's place, or the width that it is padded to.
SheetMarks = dict[int, dict[int, str | int]]
WORKBOOK, LINKS, STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ />]""")
BLOCK_BYTES = 1 << 22


def sheet_marks(path: Path, sheet: str) -> SheetMarks:
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if WORKBOOK not in archive.namelist():
            return {}
        book, widths = fromstring(archive.read(WORKBOOK)), _padded_styles(archive)
        name = _part_name(archive, book, sheet)
        if not widths and not _has_errors_or_formulas(archive, name):
            return {}
        marks: SheetMarks = defaultdict(dict)
        zeros, has_results = [], False
        for row, column, cell in _cells(archive, name):
            value, kind = cell.findtext("{*}v"), cell.get("t", "n")
            is_formula = cell.find("{*}f") is not None
            if kind == "e":
                marks[row][column] = value or NEVER_CALCULATED
            elif is_formula and not value and kind == "n":
                marks[row][column] = NEVER_CALCULATED
            elif cell.get("s") in widths:
                marks[row][column] = widths[cell.attrib["s"]]
            if is_formula and value == "0":
                zeros.append((row, column))
            has_results |= is_formula and value not in ("0", "", None)
    # Some libraries store 0 for every formula, and ask Excel to calculate as it opens the file.
    is_pending = book.find("{*}calcPr[@fullCalcOnLoad]") is not None and not has_results
    for row, column in zeros if is_pending else ():
        marks[row][column] = NEVER_CALCULATED
    return dict(marks)


def _part_name(archive: zipfile.ZipFile, book: Element, sheet: str) -> str:
    links = {link.get("Id"): link.get("Target", "") for link in fromstring(archive.read(LINKS))}
    targets = {
        entry.get("name"): links[value]
        for entry in book.iterfind(".//{*}sheet")
        for key, value in entry.items()
        if key.endswith("}id")
    }
    name = posixpath.normpath(posixpath.join("/xl", targets[sheet])).lstrip("/")
    return {name.lower(): name for name in archive.namelist()}[name.lower()]


def _padded_styles(archive: zipfile.ZipFile) -> dict[str, int]:
    """By style, the zero-padded width: 42 in the format 00000 is shown, and meant, as 00042."""
    if STYLES not in archive.namelist():
        return {}
    styles = fromstring(archive.read(STYLES))
    widths = {
        style.get("numFmtId"): len(code)
        for style in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.fullmatch("0{2,40}", code := style.get("formatCode", ""))
    }
    formats = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(place): widths[key] for place, key in enumerate(formats) if key in widths}


def _has_errors_or_formulas(archive: zipfile.ZipFile, name: str) -> bool:
    """Searches the raw bytes, which is far quicker than parsing the sheet."""
    with archive.open(name) as part:
        last = b""
        while block := part.read(BLOCK_BYTES):
            if ERROR_OR_FORMULA.search(last + block):
                return True
            last = block[-8:]
    return False


def _cells(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[int, int, Element]]:
    row = 0
    with archive.open(name) as part:
        for _, element in iterparse(part):
            if element.tag.rpartition("}")[2] != "row":
                continue
            # Where a row or a cell does not give its place, it follows the last.
            stated, column = element.get("r", ""), -1
            row = int(stated) if stated.isdecimal() else row + 1
            for cell in element:
                letters = re.match("[A-Z]{1,3}", cell.get("r", ""))
                column = _column_number(letters[0]) if letters else column + 1
                if column < MOST_COLUMNS:
                    yield row, column, cell
            element.clear()


def _column_number(letters: str) -> int:
    return sum((ord(char) - ord("A") + 1) * 26**i for i, char in enumerate(reversed(letters))) - 1
