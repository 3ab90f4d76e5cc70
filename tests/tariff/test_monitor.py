"""A later book against the published models."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from quantariff.evidence.comparisons import Comparison
from quantariff.monitoring import monitor
from quantariff.monitoring.experience import Experience
from quantariff.monitoring.judging import judged
from quantariff.monitoring.published import Published
from support import assert_refused, controlled_book, quantariff_here, write_book
from support.warm import warm_starts

LATER = {"policies": controlled_book.SETTINGS["policies"]}


def test_a_shift_in_one_segment_is_found_and_nothing_is_published(controlled, tmp_path):
    rows = controlled_book.policies(seed=2, years=[2025], shift=1.15).drop(columns="year")
    rows = rows.astype({"region": float})
    before = {path: path.stat().st_mtime_ns for path in controlled.folder.rglob("*")}
    book, to = write_book(tmp_path, LATER, policies=rows), tmp_path / "found.csv"
    result = quantariff_here("monitor", book, "--warehouse", controlled.folder, "--to", to)
    assert result.returncode == 0, result.stderr
    assert before == {path: path.stat().st_mtime_ns for path in controlled.folder.rglob("*")}
    found = pd.read_csv(to).query("check_name == 'claim_count' and segment == 'region'")
    assert found.has_moved.tolist() == [False, True, False]
    assert found.actual.tolist() == rows.groupby("region").claims.sum().tolist()
    assert abs(found.actual_over_expected - [1, 1.15, 1]).lt(2.5 * found.std_error).all()
    assert "region 2: claim count is +1" in result.stdout


def test_a_books_own_policies_meet_its_own_figures_over_perils_and_terms(demo):
    with warm_starts():
        found = monitor(demo.folder / "demo" / "book.yml", demo.folder)
    assert found.findings.to_pylist() == []
    checks = found.checks.to_pandas().set_index(["check_name", "segment", "level"])
    own = demo.frame(
        "select factor, level, sum(expected_loss) as expected, sum(actual_loss) as actual "
        "from marts.one_ways group by all"
    ).set_index(["factor", "level"])
    losses = checks.loc["loss"].reindex(own.index)[["expected", "actual"]]
    assert losses.to_numpy() == pytest.approx(own.to_numpy(), rel=1e-6)
    assert checks.actual["claims_above_0.9", "portfolio", "all"] == pytest.approx(0.1, abs=0.01)


def test_a_later_book_that_cannot_be_compared_is_refused(controlled, demo, tmp_path):
    book = write_book(tmp_path, LATER, policies=controlled_book.policies(100).drop(columns="power"))
    assert_refused(
        quantariff_here("monitor", book, "--warehouse", controlled.folder), "no column 'power'"
    )
    assert_refused(
        quantariff_here("monitor", book, "--warehouse", demo.folder), "differs", "perils"
    )


def simulated(seed, shift=1.0, share=0.1, level=1.0):
    """The verdicts on ten zones, priced at their own training rates. The first may have moved."""
    random, zones = np.random.default_rng(seed), pd.Index(list("abcdefghij"), name="level")
    years = random.multinomial(50_000, [0.1] * 10) * 1.0
    earlier = pd.DataFrame({"exposure": years, "claims": random.poisson(years / 2) * 1.0}, zones)
    earlier["loss"] = [random.lognormal(0, 1.2, int(count)).sum() for count in earlier.claims]
    whole = earlier.sum().to_frame("all").T.rename_axis("level")
    levels = pd.concat({"portfolio": whole, "zone": earlier}, names=["segment"]).assign(
        level_order=1
    )
    zone = random.choice(10, 50_000, p=[share, *[(1 - share) / 9] * 9])
    counts = random.poisson(0.5 * level * np.where(zone == 0, shift, 1))
    rows, rates = np.arange(zone.size), earlier.to_numpy()[zone] / years[zone, None]
    paid = np.bincount(np.repeat(rows, counts), random.lognormal(0, 1.2, counts.sum()), rows.size)
    later = Experience(
        pa.table({"exposure": np.ones(rows.size)}),
        {"zone": pa.chunked_array([zones[zone]])},
        [
            Comparison("claim_count", "total", rows, counts, rates[:, 1], rates[:, 1]),
            Comparison("loss", "total", rows, paid, rates[:, 2]),
        ],
    )
    return judged(later, Published(levels, np.exp(1.5 * 1.2**2), 1.0))


def test_it_is_quiet_without_a_shift_and_its_errors_are_the_true_ones():
    runs = [simulated(seed) for seed in range(60)]
    assert sum(run.has_moved.any() for run in runs) <= 5
    assert pd.concat(runs).groupby("check_name").z.std().to_numpy() == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize(
    ("change", "check"), [({"shift": 1.15}, "claim_count"), ({"share": 0.115}, "exposure_share")]
)
def test_it_finds_a_shift_of_15_percent(change, check):
    runs = pd.concat(simulated(seed, **change) for seed in range(20))
    assert runs[(runs.check_name == check) & (runs.level == "a")].has_moved.sum() >= 18


def test_a_shift_of_the_whole_book_is_reported_once_and_not_for_each_segment():
    runs = pd.concat(simulated(seed, shift=1.2, level=1.25) for seed in range(20))
    moved = runs[runs.check_name == "claim_count"].groupby("level").has_moved.sum()
    assert moved["all"] == 20 and moved["a"] >= 19
    assert moved.drop(["all", "a"]).sum() <= 2
    assert runs[runs.check_name == "mean_claim"].has_moved.sum() <= 2
