"""`fuzzing.py FOLDER FIRST LAST` damages one small file for each seed, and reads it."""

import io
import random
import resource
import signal
import sys
import zipfile
from pathlib import Path

import openpyxl

from quantariff.book import Book
from quantariff.book.files import DataFile
from quantariff.drafting.inference import infer
from quantariff.drafting.profiles import FileProfile
from quantariff.errors import InputError
from quantariff.staging.sources import policy_source

MEMORY_BYTES, CPU_SECONDS_A_FILE = 3 << 30, 20
ROWS = [
    ["id", "zone", "exposure", "paid", "start", "note"],
    ["", "", "years", "EUR", "", ""],
    *([i, "ab"[i // 6], 0.5, (i % 3) * 1250, f"2024-01-{i + 13}", "x"] for i in range(12)),
]
PIECES = [
    *(bytes([one]) for one in b'\0\t\n\r ",-.0019;<=>|\xff'),
    *(
        b"Total",
        b"a Total",
        b"#REF!",
        b"1e999",
        b"45000",
        b"$1,234",
        b"---",
        b"NaN",
        b"\xef\xbb\xbf",
    ),
    *(b"9" * 400, b"(" * 3000, b"a " * 3000, b"," * 20_000, b"1," * 3000, b'"XFD1048576"'),
    *(b"<f>1</f>", b' t="e"', b'<mergeCell ref="A1:XFD1048576"/>', b'<row r="4294967295">'),
]


def workbook_parts():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.active.merge_cells("B3:B8")
    book.active["A4"].number_format, book.active["F5"] = "0000", "=1+1"
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "docProps" not in name}


def damaged(content, chance):
    for _ in range(chance.choice([1, 1, 1, 2, 5])):
        at, cut = chance.randrange(len(content) + 1), chance.choice([0, 0, 0, 1, 1, 2, 9, 80])
        piece = chance.choice([*PIECES, b"", content[chance.randrange(at + 1) : at][:90]])
        content = content[:at] + piece + content[at + cut :]
    return content


def write(path, chance, parts):
    if chance.random() < 0.6:
        gap = chance.choice(",;\t|")
        text = "".join(gap.join(map(str, row)) + "\n" for row in ROWS)
        path.write_bytes(damaged(text.encode(), chance))
        return
    hit = chance.choice([*parts, *["xl/worksheets/sheet1.xml"] * 8])
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, damaged(part, chance) if name == hit else part)
    if chance.random() < 0.1:
        path.write_bytes(damaged(path.read_bytes(), chance))


def main(folder, first, last):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    path, parts, refused = Path(folder, "damaged"), workbook_parts(), 0
    roles = {"id": "id", "exposure": "exposure", "claim_amount": "paid", "date": "start"}
    book = Book(name="b", policies=roles | {"path": path}, factors={"zone": "categorical"})
    for seed in range(int(first), int(last)):
        print(seed, file=sys.stderr, flush=True)
        write(path, random.Random(seed), parts)
        # Its signal ends the process, even inside a library.
        signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS_A_FILE)
        try:
            if seed % 3:
                policy_source(book).read()
            else:
                infer(FileProfile(DataFile(path=path)), None, {})
        except InputError:
            refused += 1
    print(int(last) - int(first) - refused, refused)


if __name__ == "__main__":
    main(*sys.argv[1:])
