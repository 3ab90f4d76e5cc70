import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")

from support import Warehouse, quantariff  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    result = quantariff("demo", cwd=folder)
    assert result.returncode == 0, result.stderr
    return Warehouse(folder / "warehouse", result.stdout)
