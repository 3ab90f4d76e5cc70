"""Writes the zip of YAML files that Superset's importer reads."""

import json
import uuid
import zipfile
from pathlib import Path
from typing import Any

import yaml
from duckdb import DuckDBPyConnection

from quantariff.common.layout import DATABASE_NAME
from quantariff.errors import InputError
from quantariff.outputs.files import replacing
from quantariff.outputs.superset import datasets
from quantariff.outputs.superset.charts import COLOURS, Chart, chart_rows
from quantariff.outputs.superset.datasets import Dataset
from quantariff.outputs.superset.page import FILTERS, filter_settings, positions
from quantariff.warehouse.reading import mart_names, open_warehouse
from quantariff.warehouse.releases import RECORD_NAME

VERSION = {"version": "1.0.0"}
NEVER_CACHED = -1
HEADINGS = {"level": "Level"}
Config = dict[str, Any]


def export_superset(to: Path | str, warehouse: Path | str = "warehouse") -> list[str]:
    """Write a dashboard of the warehouse to a .zip file, for Superset to import.

    Returns the titles of the charts that were left out, because the book has no data for them.
    """
    to, warehouse = Path(to), Path(warehouse)
    if to.suffix.lower() != ".zip":
        raise InputError(f"Superset imports a .zip file, so {to} will not do. Rename it.")
    with open_warehouse(warehouse) as connection:
        bundle = _Bundle(connection, warehouse.absolute())
        files = bundle.files()
    with replacing(to) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, config in files.items():
            text = yaml.safe_dump(config | VERSION, sort_keys=False, allow_unicode=True)
            archive.writestr(zipfile.ZipInfo(f"quantariff/{name}.yaml"), text)
    return bundle.left_out


class _Bundle:
    def __init__(self, connection: DuckDBPyConnection, folder: Path) -> None:
        if "?" in str(folder):
            raise InputError(f"Superset cannot open a path with a ? in it. Rename {folder}.")
        self._connection, self._folder = connection, folder
        self._tag = self._uuid("database")[:8]
        self._marts = set(mart_names(connection))
        record = folder / RECORD_NAME
        release = datasets.release(record if record.exists() else None)
        rows = chart_rows(
            release, list(self._columns(release)), self._has_rows(datasets.DISLOCATION)
        )
        self.left_out = [chart.title for row in rows for chart in row if not self._has_data(chart)]
        drawn = ([chart for chart in row if chart.title not in self.left_out] for row in rows)
        self._rows = [row for row in drawn if row]
        self._charts = [chart for row in self._rows for chart in row]
        self._filters = [control for control in FILTERS if self._has_rows(control.dataset)]
        used = [chart.dataset for chart in self._charts]
        used += [control.dataset for control in self._filters]
        self._datasets = {dataset.name: self._dataset(dataset) for dataset in used}

    def files(self) -> dict[str, Config]:
        charts = {chart.title: self._chart(chart) for chart in self._charts}
        return {
            "metadata": {"type": "Dashboard"},
            "databases/warehouse": self._database(),
            **{f"datasets/{name}": config for name, config in self._datasets.items()},
            **{f"charts/{number}": config for number, config in enumerate(charts.values(), 1)},
            "dashboards/pricing": self._dashboard(
                {key: config["uuid"] for key, config in charts.items()}
            ),
        }

    def _has_data(self, chart: Chart) -> bool:
        return self._has_rows(chart.dataset) and self._has_rows(chart.needs or chart.dataset)

    def _has_rows(self, dataset: Dataset) -> bool:
        # Format 1 lacks some marts.
        is_there = dataset.marts <= self._marts
        return is_there and bool(self._connection.sql(dataset.sql).limit(1).fetchall())

    def _columns(self, dataset: Dataset) -> dict[str, str]:
        rows = self._connection.sql(dataset.sql)
        return dict(zip(rows.columns, map(str, rows.types), strict=True))

    def _uuid(self, of: object) -> str:
        """An id that is the same at each export of a warehouse, and differs between warehouses."""
        return str(uuid.uuid5(uuid.NAMESPACE_URL, json.dumps([str(self._folder), of])))

    def _identified(self, config: Config) -> Config:
        """Adds an id made from the content: Superset never updates an item whose id it knows."""
        return config | {"uuid": self._uuid(config)}

    def _database(self) -> Config:
        return {
            "database_name": f"Quantariff {self._tag}",
            "sqlalchemy_uri": f"duckdb:///{(self._folder / DATABASE_NAME).as_posix()}",
            "cache_timeout": NEVER_CACHED,
            "expose_in_sqllab": True,
            "allow_dml": False,
            "extra": {"engine_params": {"connect_args": {"read_only": True}}},
            "uuid": self._uuid("database"),
        }

    def _dataset(self, dataset: Dataset) -> Config:
        return self._identified(
            {
                # Superset's names are unique across its databases.
                "table_name": f"quantariff_{self._tag}_{dataset.name}",
                "schema": "marts",
                "sql": dataset.sql.strip(),
                "cache_timeout": NEVER_CACHED,
                "columns": [
                    {"column_name": name, "verbose_name": HEADINGS.get(name), "type": kind}
                    for name, kind in self._columns(dataset).items()
                ],
                "metrics": [
                    {"metric_name": name, "expression": formula}
                    for name, formula in dataset.metrics.items()
                ],
                "database_uuid": self._uuid("database"),
            }
        )

    def _chart(self, chart: Chart) -> Config:
        return self._identified(
            {
                "slice_name": chart.title,
                "description": chart.meaning,
                "viz_type": chart.settings["viz_type"],
                "params": chart.settings,
                "dataset_uuid": self._datasets[chart.dataset.name]["uuid"],
            }
        )

    def _dashboard(self, chart_uuids: dict[str, str]) -> Config:
        [(book,)] = self._connection.sql("select book_name from marts.build_info").fetchall()
        filters = []
        for control in self._filters:
            query = control.default_sql
            first = query and self._connection.sql(query).fetchall()[0][0]
            unaffected = [
                number
                for number, chart in enumerate(self._charts, 1)
                if control.column not in self._columns(chart.dataset)
            ]
            dataset_uuid = self._datasets[control.dataset.name]["uuid"]
            filters.append(filter_settings(control, dataset_uuid, first, unaffected))
        return {
            "dashboard_title": f"{book}: pricing",
            "slug": f"quantariff-{self._tag}",
            "published": True,
            "uuid": self._uuid("dashboard"),
            "position": positions(self._rows, chart_uuids),
            "metadata": {
                "native_filter_configuration": filters,
                "label_colors": COLOURS,
                "cross_filters_enabled": False,
            },
        }
