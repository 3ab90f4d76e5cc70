"""The `quantariff` command. Imports sit inside the commands, so that each starts quickly."""

import argparse
import io
import os
import shlex
import shutil
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from quantariff import __version__
from quantariff.errors import BuildError, InputError

DEFAULT_WAREHOUSE = Path("warehouse")
DEMO_QUERIES = (
    "from marts.policy_premiums where policy_id = 'P0000001'",
    "select policy_limit, ilf from marts.ilf_curves where segment = 'portfolio'",
    "select region, avg(premium) from marts.premiums_at(0.995, 0.02) "
    "join marts.policies using (policy_id) group by all order by all",
)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Unwinds like Ctrl-C, so that dbt is stopped and the half-built file removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        options.run(options)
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
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    demo = commands.add_parser("demo", help="generate a synthetic book and price it")
    demo.set_defaults(run=_demo)

    build = commands.add_parser("build", help="price a book, test the result and publish it")
    build.add_argument("book", type=Path, metavar="BOOK.yml", help="the book file")
    build.set_defaults(run=lambda options: _build(options.book, options.warehouse))

    query = commands.add_parser("query", help="run a read-only SQL query")
    query.add_argument("sql", metavar="SQL", help='for example "from marts.scenarios"')
    query.add_argument("--format", choices=("table", "csv", "json"), default="table")
    query.set_defaults(run=_query)

    for each in (parser, *commands.choices.values()):
        each.add_argument(
            "--warehouse",
            type=Path,
            # Accepted before or after the command, so only the outer parser has the default.
            default=DEFAULT_WAREHOUSE if each is parser else argparse.SUPPRESS,
            metavar="DIR",
            help=f"the warehouse folder (default: ./{DEFAULT_WAREHOUSE})",
        )
    return parser


def _build(book: Path, warehouse: Path) -> None:
    started = time.monotonic()
    from quantariff.terminal.progress import show_progress
    from quantariff.terminal.summary import summarise
    from quantariff.warehouse.building import build
    from quantariff.warehouse.reading import open_warehouse

    with show_progress() as on_step:
        published = build(book, warehouse, on_step)
    with open_warehouse(warehouse) as connection:
        print(f"\n{summarise(connection)}\n")
    print(f"Published {published} in {time.monotonic() - started:.0f} s.")


def _demo(options: argparse.Namespace) -> None:
    from quantariff.demo import DEMO_NAME, write_demo_book
    from quantariff.warehouse.building import writing_to
    from quantariff.warehouse.reading import published_book_name

    warehouse = options.warehouse
    if (name := published_book_name(warehouse)) not in (None, DEMO_NAME):
        raise InputError(
            f"{warehouse} holds the book {name!r}, which the demo would replace. "
            "Pass another folder as --warehouse."
        )
    with writing_to(warehouse):
        book = write_demo_book(warehouse / "demo")
    _build(book, warehouse)

    folder = "" if warehouse == DEFAULT_WAREHOUSE else f" --warehouse {shlex.quote(str(warehouse))}"
    print("\nTry next:")
    for sql in DEMO_QUERIES:
        print(f'  {_own_command()} query{folder} "{sql}"')
    print(f"To price your own files, copy and edit {book}.")


def _query(options: argparse.Namespace) -> None:
    from quantariff.terminal.results import WRITERS
    from quantariff.warehouse.reading import open_warehouse, run_query

    with open_warehouse(options.warehouse) as connection:
        WRITERS[options.format](run_query(connection, options.sql), sys.stdout)


def _own_command() -> str:
    """How to run this program again: `make demo` leaves it off the PATH."""
    script = Path(sys.argv[0])
    if shutil.which("quantariff") or script.stem != "quantariff":
        return "quantariff"
    is_nearby = Path.cwd() in script.parent.parents
    return shlex.quote(str(script.relative_to(Path.cwd()) if is_nearby else script))
