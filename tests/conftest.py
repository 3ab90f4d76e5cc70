import os

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from hypothesis import settings

pytest.register_assert_rewrite("support")

from quantariff.builds.demo import write_demo_book  # noqa: E402
from support import (  # noqa: E402
    IS_PUBLIC,
    MAY_BUILD,
    Warehouse,
    controlled_book,
    quantariff,
    quantariff_here,
    write_book,
)
from support.odd_book import ODD_SETTINGS, odd_policies  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

SHARED_BUILDS = {"demo", "plain_demo", "odd_names", "controlled"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Orders the files so that neither worker waits for the other's build, or idles at the end."""
    needs = {}
    for item in items:
        if shared := SHARED_BUILDS.intersection(item.fixturenames):
            item.add_marker("build")
        if item.get_closest_marker("build"):
            needs.setdefault(item.path, set()).update(shared)
    starters = {
        next((path for path in needs if needs[path] == {name}), None) for name in SHARED_BUILDS
    }

    def place(item):
        """A file for each shared build, those with only their own, its readers, and the rest."""
        if item.path in starters:
            return 0
        return 3 if item.path not in needs else 2 if needs[item.path] else 1

    items.sort(key=place)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    for variable, mark in ((MAY_BUILD, "build"), (IS_PUBLIC, "public")):
        os.environ[variable] = "yes" if item.get_closest_marker(mark) else ""


def built_once(tmp_path_factory, name, build_in):
    """Shared between pytest's worker processes, since a build takes a while."""
    root = tmp_path_factory.getbasetemp()
    folder = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / name
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "output.txt").exists():
            folder.mkdir(exist_ok=True)
            result = build_in(folder)
            assert result.returncode == 0, result.stderr
            (folder / "output.txt").write_text(result.stdout)
    return Warehouse(folder / "warehouse", (folder / "output.txt").read_text())


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return built_once(tmp_path_factory, "demo", lambda folder: quantariff("demo", cwd=folder))


@pytest.fixture(scope="session")
def plain_demo(tmp_path_factory):
    """The demo's accidents, with no terms and no second peril."""

    def build_in(folder):
        book = write_demo_book(folder / "warehouse" / "demo", with_cover=False)
        return quantariff_here("build", book, cwd=folder)

    return built_once(tmp_path_factory, "plain demo", build_in)


@pytest.fixture(scope="session")
def odd_names(tmp_path_factory):
    """A book whose every name could be taken for code."""

    def build_in(folder):
        book = write_book(folder / "it's #1 {{ x }}", ODD_SETTINGS, policies=odd_policies())
        return quantariff_here("build", book, cwd=folder)

    return built_once(tmp_path_factory, "odd names", build_in)


@pytest.fixture(scope="session")
def controlled(tmp_path_factory):
    """A book with a known truth, and all that an actuary can impose on one."""

    def build_in(folder):
        book = write_book(folder, controlled_book.SETTINGS, policies=controlled_book.policies())
        return quantariff_here("build", book, cwd=folder)

    return built_once(tmp_path_factory, "controlled", build_in)


@pytest.fixture(scope="session")
def risks():
    random = np.random.default_rng(1)
    rows = 6000
    X = pd.DataFrame(
        {
            "zone": random.choice(list("abc"), rows, p=[0.2, 0.5, 0.3]),
            "age": random.uniform(18, 80, rows),
        }
    )
    signal = 0.5 * (X.zone == "a") - 0.01 * X.age
    exposure = random.uniform(0.1, 2, rows)
    return {
        "X": X,
        "exposure": exposure,
        "count": random.poisson(0.4 * np.exp(signal) * exposure),
        "log_median": (7 + 2 * signal).to_numpy(),
        "amount": np.exp(7 + 2 * signal + random.normal(0, 0.8, rows)).to_numpy(),
    }
