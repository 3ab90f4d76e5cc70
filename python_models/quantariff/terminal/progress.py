"""Progress on standard error: a bar on a terminal, and a line for each stage in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from quantariff.builds.dbt_process import Step

# By dbt node where that node is slow, and otherwise by its layer.
STAGES = {
    "staging": "Reading the files",
    "features": "Cleaning and building features",
    "fitted_frequency": "Fitting claim frequency",
    "fitted_mean_severity": "Fitting mean severity",
    "fitted_claim_curves": "Fitting severity curves and tails",
    "predicted_severity": "Predicting each risk's curve",
    "fitted_thin_segments": "Refitting thin segments",
    "segment_back_tests": "Back-testing the distribution",
    "solved_scenarios": "Solving the scenarios",
    "tariff_cells": "Turning the premiums into tables",
    "segment_tail_sums": "Rolling up VaR and TVaR",
    "ilf_curves": "Computing increased limits factors",
    "loss_distributions": "Computing the total loss",
    "feeds": "Writing the feeds",
    "report": "Writing the report",
}
STARTING = "Starting dbt"


@contextmanager
def show_progress() -> Iterator[Callable[[Step], None]]:
    if not sys.stderr.isatty():
        yield _line_printer()
        return
    columns = (SpinnerColumn(), BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(STARTING, total=None)

        def update(step: Step) -> None:
            label = _stage(step) or (
                "Testing" if step.layer == "tests" else f"Building {step.name}"
            )
            progress.update(task, description=label, completed=step.index - 1, total=step.total)

        yield update


@contextmanager
def show_row_progress() -> Iterator[Callable[[int, int], None]]:
    if not sys.stderr.isatty():
        yield lambda done, total: print(f"{done:,} of {total:,} rows", file=sys.stderr, flush=True)
        return
    with Progress(console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("Pricing", total=None)
        yield lambda done, total: progress.update(task, completed=done, total=total)


def _stage(step: Step) -> str | None:
    return STAGES.get(step.name) or STAGES.get(step.layer)


def _line_printer() -> Callable[[Step], None]:
    started, announced = time.monotonic(), set()

    def announce(step: Step) -> None:
        if (stage := _stage(step)) and stage not in announced:
            announced.add(stage)
            print(f"{time.monotonic() - started:4.0f} s  {stage}", file=sys.stderr, flush=True)

    return announce
