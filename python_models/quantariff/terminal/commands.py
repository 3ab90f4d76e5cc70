"""One function a command. Imports sit inside them, so that each starts quickly."""

import shlex
import shutil
import sys
import time
from argparse import Namespace
from pathlib import Path

from quantariff.errors import BuildError, InputError

DEFAULT_WAREHOUSE = Path("warehouse")
DEMO_QUERIES = (
    "from marts.policy_premiums where policy_id = 'P0000001'",
    "select policy_limit, ilf from marts.ilf_curves where segment = 'portfolio'",
    "select region, avg(premium) from marts.premiums_at(0.995, 0.02) "
    "join marts.policies using (policy_id) group by all order by all",
)


def demo(options: Namespace) -> None:
    from quantariff.builds.demo import DEMO_NAME, write_demo_book
    from quantariff.warehouse.reading import published_book_name
    from quantariff.warehouse.workspace import workspace

    warehouse = options.warehouse
    if (name := published_book_name(warehouse)) not in (None, DEMO_NAME):
        raise InputError(
            f"{warehouse} holds the book {name!r}, which the demo would replace. "
            "Pass another folder as --warehouse."
        )
    with workspace(warehouse):
        book = write_demo_book(warehouse / "demo")
    build(Namespace(book=book, warehouse=warehouse, refit=False))

    folder = "" if warehouse == DEFAULT_WAREHOUSE else f" --warehouse {shlex.quote(str(warehouse))}"
    print("\nTry next:")
    for sql in DEMO_QUERIES:
        print(f'  {_program()} query{folder} "{sql}"')
    print(f"To price your own files, start with `{_program()} init FILE`.")


def init(options: Namespace) -> None:
    from quantariff.book.loading import data_file
    from quantariff.common.text import printable
    from quantariff.drafting.book_text import book_text
    from quantariff.drafting.draft import Draft
    from quantariff.outputs.files import replacing

    if options.to.exists():
        raise InputError(f"{options.to} exists already. Move it, or pass another name as --to.")
    where = {"sheet": options.claims_sheet, "table": options.claims_table}
    claims = data_file(options.claims, options.file_options | where) if options.claims else None
    draft = Draft(data_file(options.file, options.file_options), claims)
    text = book_text(draft, options.to.parent)
    with replacing(options.to) as partial:
        partial.write_text(text, encoding="utf-8")
    print(f"{text}\nAs read: {draft.best.summary}.")
    for question in draft.questions:
        print(printable(f"Open question: {question.text}"))
    step = "Set each answer at its end" if draft.questions else "Check it"
    print(f"Wrote {options.to}. {step}, then run:")
    print(f"  {_program()} build {shlex.quote(str(options.to))}")


def build(options: Namespace) -> None:
    started = time.monotonic()
    from quantariff.builds import building
    from quantariff.common.layout import REPORT_NAME
    from quantariff.terminal.progress import show_progress
    from quantariff.terminal.summary import describe_reuse, summarise
    from quantariff.warehouse.reading import open_warehouse

    with show_progress() as on_step:
        published = building.build(options.book, options.warehouse, on_step, not options.refit)
    with open_warehouse(options.warehouse) as connection:
        print(f"\n{summarise(connection)}\n")
    if reuse := describe_reuse(options.warehouse):
        print(reuse)
    print(f"Published {published} and its feeds in {time.monotonic() - started:.0f} s.")
    print(f"The report is {options.warehouse / REPORT_NAME}.")


def query(options: Namespace) -> None:
    from quantariff.terminal.results import WRITERS
    from quantariff.warehouse.reading import open_warehouse, run_query

    with open_warehouse(options.warehouse) as connection:
        WRITERS[options.format](run_query(connection, options.sql), sys.stdout)


def score(options: Namespace) -> None:
    started = time.monotonic()
    from quantariff import scoring
    from quantariff.terminal.progress import show_row_progress
    from quantariff.terminal.summary import describe_scoring

    arguments = (options.file, options.to, options.warehouse, options.id)
    if options.engine == "spark":
        from quantariff.scoring.spark import score_on_spark

        scored = score_on_spark(*arguments, options.master or "local[*]", **options.file_options)
    elif options.master:
        raise InputError("--master is for Spark. Add --engine spark, or remove it.")
    else:
        with show_row_progress() as on_progress:
            scored = scoring.score(*arguments, on_progress, **options.file_options)
    print(describe_scoring(scored, options.to, time.monotonic() - started))


def export(options: Namespace) -> None:
    folder, bundle = (getattr(options, name, None) for name in ("tariff", "superset"))
    if options.to is None and (options.mart or (folder is None and bundle is None)):
        raise InputError(
            "Say where to export. Give --to for the marts, --tariff for the tariff, or --superset "
            "for a dashboard."
        )
    if bundle is not None:
        from quantariff.outputs.superset import export_superset

        if left_out := export_superset(bundle, options.warehouse):
            print(f"This book has no data for these charts: {'; '.join(left_out)}.")
        print(f"Wrote {bundle}, for Superset to import.")
    if folder is not None:
        from quantariff.outputs.tariff_files import export_tariff

        export_tariff(folder, options.warehouse)
        print(f"Wrote tariff.sql, tariff.xlsx and the CSV tables to {folder}.")
    if options.to is not None:
        from quantariff.outputs import export as exporting

        exporting.export(options.to, options.warehouse, options.mart, print)
        print(f"Wrote {options.to}.")


def monitor(options: Namespace) -> None:
    from quantariff import monitoring
    from quantariff.outputs.files import require_known_suffix, write_table
    from quantariff.terminal.monitoring import describe_monitoring

    if options.to:
        require_known_suffix(options.to)
    monitored = monitoring.monitor(options.book, options.warehouse)
    print(describe_monitoring(monitored))
    if options.to:
        write_table(options.to, monitored.checks.schema, [monitored.checks], "monitor")
        print(f"Wrote {options.to}.")


def verify(options: Namespace) -> None:
    from quantariff.builds import verifying
    from quantariff.common.text import printable
    from quantariff.terminal.progress import show_progress

    with show_progress() as on_step:
        result = verifying.verify(
            options.warehouse, options.book, on_step, lambda change: print(printable(change))
        )
    if not result.is_proved:
        faults = {
            "A rebuild differs in": result.differing_marts,
            "Edited since it was published": result.edited_files,
        }
        described = (f"{fault}: {', '.join(names)}." for fault, names in faults.items() if names)
        raise BuildError(f"Not verified. {' '.join(described)}")
    despite = ", despite the changes above" if result.changes else ""
    print(f"Verified build {result.build_id}: a full refit gives identical marts{despite}.")


def diff(options: Namespace) -> None:
    from quantariff.terminal.differences import describe_difference
    from quantariff.warehouse import history

    difference = history.diff(options.warehouse, options.old, options.new)
    print(describe_difference(difference, options.all))


def rollback(options: Namespace) -> None:
    from quantariff.warehouse import history

    print(f"Republished release {history.rollback(options.warehouse)}.")


def docs(options: Namespace) -> None:
    from quantariff.builds.catalogue import write_catalogue

    print(f"Wrote {write_catalogue(options.warehouse, options.to)}. Open it in a browser.")


def _program() -> str:
    """How to run this program again: `make demo` leaves it off the PATH."""
    script = Path(sys.argv[0])
    if shutil.which("quantariff") or script.stem != "quantariff":
        return "quantariff"
    is_nearby = Path.cwd() in script.parent.parents
    return shlex.quote(str(script.relative_to(Path.cwd()) if is_nearby else script))
