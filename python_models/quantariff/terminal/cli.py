"""The `quantariff` command: its arguments and exit status. `terminal.commands` does the work."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from quantariff import __version__
from quantariff.errors import BuildError, InputError
from quantariff.terminal import commands

FILE_FLAGS = {
    "sheet": "the sheet of a workbook",
    "table": "the table of a DuckDB file",
    "header_row": "the row that has the column names, from 1",
    "delimiter": "one character, or tab",
    "encoding": "for example cp1250",
    "decimal": "the decimal mark: point or comma",
    "date_order": "dmy, mdy or ymd",
    "missing": "text that stands for a missing value",
}


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    options.file_options = {key: getattr(options, key) for key in FILE_FLAGS if key in options}
    # Unwinds like Ctrl-C, so that dbt is stopped and the half-built file removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        getattr(commands, options.command)(options)
        sys.stdout.flush()
    except (InputError, BuildError) as failure:
        print(f"Error: {failure}", file=sys.stderr)
        return 2 if isinstance(failure, InputError) else 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python must not flush to it on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="quantariff", description="Turn policy and claim files into a warehouse of premiums."
    )
    parser.add_argument("--version", action="version", version=f"quantariff {__version__}")
    subparsers = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")

    def command(name: str, does: str) -> argparse.ArgumentParser:
        return subparsers.add_parser(name, help=does, description=f"{does[0].upper()}{does[1:]}.")

    command("demo", "generate a synthetic book and price it")

    init = command("init", "inspect your files and draft a book file")
    init.add_argument("file", type=Path, metavar="FILE", help="policies, or claims alone")
    init.add_argument("--claims", type=Path, metavar="FILE", help="the policies' claims")
    init.add_argument("--to", type=Path, default=Path("book.yml"), help="default: book.yml")
    _add_file_flags(init)
    for key in ("sheet", "table"):
        init.add_argument(f"--claims-{key}", metavar=key.upper(), help=f"the {key} of --claims")

    build = command("build", "price a book, test the result and publish it")
    build.add_argument("book", type=Path, metavar="BOOK.yml", help="the book file")
    build.add_argument("--refit", action="store_true", help="reuse nothing from the last build")

    query = command("query", "run a read-only SQL query")
    query.add_argument("sql", metavar="SQL", help='for example "from marts.scenarios"')
    query.add_argument("--format", choices=("table", "csv", "json"), default="table")

    score = command("score", "price new risks with the published models")
    score.add_argument(
        "file", type=Path, metavar="FILE", help="a file with the factors and any terms"
    )
    score.add_argument("--to", type=Path, required=True, help=".parquet, .csv, .csv.gz or .xlsx")
    score.add_argument("--id", action="append", metavar="COLUMN", help="default: the book's id")
    score.add_argument("--engine", choices=("duckdb", "spark"), default="duckdb")
    score.add_argument("--master", metavar="URL", help="Spark's master (default: local[*])")
    _add_file_flags(score)

    export = command("export", "write marts as xlsx or CSV, the tariff, or a Superset dashboard")
    export.add_argument("--to", type=Path, help="an .xlsx file, or a folder for CSV")
    export.add_argument(
        "--tariff", type=Path, metavar="DIR", help="a folder for the tariff as SQL, xlsx and CSV"
    )
    export.add_argument(
        "--superset", type=Path, metavar="FILE.zip", help="a dashboard for Superset to import"
    )
    export.add_argument("--mart", action="append", default=[], help="only this mart; repeatable")

    monitor = command("monitor", "compare a later book's claims with the published models")
    monitor.add_argument("book", type=Path, metavar="BOOK.yml", help="the later book's file")
    monitor.add_argument("--to", type=Path, help="every figure, as .parquet, .csv or .xlsx")

    verify = command("verify", "rebuild the published release and compare every mart")
    verify.add_argument("book", type=Path, nargs="?", metavar="BOOK.yml", help="if it has moved")

    diff = command("diff", "show what moved between two releases, and why")
    diff.add_argument("old", nargs="?", help="a release or a warehouse (default: the one before)")
    diff.add_argument("new", nargs="?", help="likewise (default: the current release)")
    diff.add_argument("--all", action="store_true", help="list every move, not only the largest")

    command("rollback", "republish the release before the current one")

    docs = command("docs", "write dbt's catalogue and lineage site")
    docs.add_argument("--to", type=Path, help="a folder or .html file (default: DIR/docs)")

    for each in (parser, *subparsers.choices.values()):
        each.add_argument(
            "--warehouse",
            type=Path,
            # Accepted before or after the command, so only the outer parser has the default.
            default=commands.DEFAULT_WAREHOUSE if each is parser else argparse.SUPPRESS,
            metavar="DIR",
            help=f"the warehouse folder (default: ./{commands.DEFAULT_WAREHOUSE})",
        )
    return parser


def _add_file_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how the file is written, where it does not show that itself")
    for key, meaning in FILE_FLAGS.items():
        action = "append" if key == "missing" else "store"
        flag = f"--{key.replace('_', '-')}"
        group.add_argument(flag, action=action, default=argparse.SUPPRESS, help=meaning)
