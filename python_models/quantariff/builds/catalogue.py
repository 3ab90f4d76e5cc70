"""dbt's catalogue and lineage site, for a published warehouse."""

import shutil
from pathlib import Path

from quantariff.builds.dbt_process import run_dbt
from quantariff.common.layout import DATABASE_NAME, project_folder
from quantariff.outputs.files import replacing
from quantariff.warehouse.reading import open_warehouse
from quantariff.warehouse.workspace import workspace

DEFAULT_SITE = Path("docs", "index.html")


def write_catalogue(warehouse: Path | str = "warehouse", to: Path | str | None = None) -> Path:
    """One page that opens with no server. `to` is that page, or a folder for it."""
    warehouse = Path(warehouse)
    page = Path(to) if to else warehouse / DEFAULT_SITE
    page = page if page.suffix == ".html" else page / DEFAULT_SITE.name
    with open_warehouse(warehouse), workspace(warehouse) as scratch:
        # dbt opens its database for writing, so it gets a copy.
        shutil.copyfile(warehouse / DATABASE_NAME, scratch / DATABASE_NAME)
        command = ["docs", "generate", "--static"]
        run_dbt(command, project_folder(), None, scratch)
        with replacing(page) as partial:
            shutil.copyfile(scratch / "target" / "static_index.html", partial)
    return page
