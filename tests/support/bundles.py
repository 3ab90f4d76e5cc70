"""Reads a Superset bundle, and runs a chart's query as Superset would put it together."""

import zipfile

import duckdb
import sqlalchemy
import yaml

from quantariff.outputs.superset import export_superset


class Dashboard:
    def __init__(self, path):
        with zipfile.ZipFile(path) as archive:
            files = {name: yaml.safe_load(archive.read(name)) for name in archive.namelist()}

        def of(kind):
            return [one for name, one in files.items() if f"/{kind}/" in name]

        [self.database], [self.page] = of("databases"), of("dashboards")
        self.datasets = {one["uuid"]: one for one in of("datasets")}
        self.charts = {one["slice_name"]: one for one in of("charts")}
        self.filters = self.page["metadata"]["native_filter_configuration"]

    def rows(self, title, **chosen):
        """With the filters as they open, but for those given. None clears one."""
        chart = self.charts[title]
        dataset, settings = self.datasets[chart["dataset_uuid"]], chart["params"]
        [number] = [
            node["meta"]["chartId"]
            for node in self.page["position"].values()
            if node != "v2" and node["meta"].get("uuid") == chart["uuid"]
        ]
        conditions, values = ["true"], []
        for one in self.filters:
            column = one["targets"][0]["column"]["name"]
            value = chosen.get(column, one["defaultDataMask"]["filterState"].get("value"))
            if value and number not in one["scope"]["excluded"]:
                conditions.append(f"list_contains(?, {column})")
                values.append(value)
        metrics = {one["metric_name"]: one["expression"] for one in dataset["metrics"]}
        keys = [settings["x_axis"]] if "x_axis" in settings else settings.get("groupby", [])
        shown = [f'"{name}"' for name in settings.get("all_columns", keys)]
        shown += [metrics[name] for name in settings.get("metrics", [])]
        shown += [metrics[settings["metric"]]] if "metric" in settings else []
        sql = f"select {', '.join(shown)} from ({dataset['sql']}) where {' and '.join(conditions)}"
        if keys:
            direction = "desc" if settings["order_desc"] else "asc"
            sql += (
                f" group by 1 order by {metrics[settings['timeseries_limit_metric']]} {direction}"
            )
        url = sqlalchemy.make_url(self.database["sqlalchemy_uri"])
        options = self.database["extra"]["engine_params"]["connect_args"]
        with duckdb.connect(url.database, **options) as connection:
            return connection.execute(
                f"{sql} limit {settings.get('row_limit', 1)}", values
            ).fetchall()


def exported(folder, tmp_path):
    left_out = export_superset(tmp_path / "bundle.zip", folder)
    return Dashboard(tmp_path / "bundle.zip"), left_out
