"""Where the charts stand on the dashboard, and the filters beside them."""

from dataclasses import dataclass
from typing import Any

from quantariff.outputs.superset import datasets
from quantariff.outputs.superset.charts import Chart
from quantariff.outputs.superset.datasets import PLACE, Dataset

GRID_COLUMNS = 12
CLEAR, WHITE = ({"background": f"BACKGROUND_{name}"} for name in ("TRANSPARENT", "WHITE"))


@dataclass(frozen=True)
class Filter:
    title: str
    dataset: Dataset
    column: str
    # Selects the initial value. Without this query, the filter is optional and takes several.
    default_sql: str | None = None


FILTERS = (
    Filter(
        "Segment",
        datasets.SEGMENTS,
        "segment",
        f"""
        select segment from marts.segment_tail_risk group by segment
        order by segment = 'portfolio', count(distinct level) > {datasets.MOST_LEVELS_DRAWN},
            count(distinct level) desc, segment
        """,
    ),
    Filter("Levels", datasets.SEGMENTS, "level"),
    Filter(
        "Scenario",
        datasets.BOOK,
        "scenario",
        "select scenario from marts.scenarios order by tau, scenario",
    ),
    Filter(
        "Confidence level of one claim",
        datasets.LARGE_CLAIMS,
        "alpha",
        "select alpha from marts.segment_tail_risk order by abs(alpha - 0.99), alpha",
    ),
)


def positions(rows: list[list[Chart]], uuids: dict[str, str]) -> dict[str, Any]:
    """Superset's tree of the page. A chart's id is its place among `uuids`, which are by title."""
    above = ["ROOT_ID", "GRID_ID"]
    names = [f"ROW-{number}" for number in range(len(rows))]
    nodes = [_node("ROOT", above[0], [], above[1:]), _node("GRID", above[1], above[:1], names)]
    for name, row in zip(names, rows, strict=True):
        ids = [list(uuids).index(chart.title) + 1 for chart in row]
        nodes.append(_node("ROW", name, above, [f"COLUMN-{number}" for number in ids], **CLEAR))
        for number, chart in zip(ids, row, strict=True):
            width = round(GRID_COLUMNS * chart.share / sum(peer.share for peer in row))
            nodes += _column(chart, number, uuids[chart.title], width, [*above, name])
    return {"DASHBOARD_VERSION_KEY": "v2"} | {node["id"]: node for node in nodes}


def _column(
    chart: Chart, number: int, uuid: str, width: int, above: list[str]
) -> list[dict[str, Any]]:
    """A chart with its meaning under it, since Superset 6.1 does not draw a chart's description."""
    name = f"COLUMN-{number}"
    parts: dict[str, dict[str, Any]] = {
        "CHART": {"chartId": number, "uuid": uuid, "height": chart.height},
    }
    if chart.meaning:
        parts["MARKDOWN"] = {"code": chart.meaning, "height": 10 if width > 4 else 12}
    nodes = [
        _node(kind, f"{kind}-{number}", [*above, name], [], width=width, **meta)
        for kind, meta in parts.items()
    ]
    below = [node["id"] for node in nodes]
    return [_node("COLUMN", name, above, below, width=width, **WHITE), *nodes]


def _node(kind: str, name: str, above: list[str], below: list[str], **meta: Any) -> dict[str, Any]:
    return {"type": kind, "id": name, "parents": above, "children": below, "meta": meta}


def filter_settings(
    control: Filter, dataset_uuid: str, default: Any, unaffected: list[int]
) -> dict[str, Any]:
    is_required = control.default_sql is not None
    chosen = {
        "extraFormData": {"filters": [{"col": control.column, "op": "IN", "val": [default]}]},
        "filterState": {"value": [default]},
    }
    return {
        "id": f"NATIVE_FILTER-{control.column}",
        "type": "NATIVE_FILTER",
        "filterType": "filter_select",
        "name": control.title,
        "targets": [{"datasetUuid": dataset_uuid, "column": {"name": control.column}}],
        "controlValues": {
            "enableEmptyFilter": is_required,
            "multiSelect": not is_required,
            "searchAllOptions": not is_required,
            "creatable": False,
            "sortAscending": True,
        },
        "sortMetric": None if is_required else PLACE,
        "cascadeParentIds": [] if is_required else ["NATIVE_FILTER-segment"],
        "defaultDataMask": chosen if is_required else {"extraFormData": {}, "filterState": {}},
        "scope": {"rootPath": ["ROOT_ID"], "excluded": unaffected},
    }
