"""dbt's lineage, and a key for each node that changes whenever what it builds could.

A settings model is keyed by its rows. Any other node is keyed by its code and its refs' keys.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any
from uuid import uuid4

import duckdb
import jinja2
import pyarrow as pa

from quantariff.errors import BuildError
from quantariff.staging.identity import hash_text

ROOT, SETTINGS = "book_settings", "settings"
# These start the key of a node that is left out of the build, and of one that is always built.
SKIPPED, UNKNOWN = "skipped ", "unknown "
# What dbt knows of a node's code: its file, and its entry in a YAML file.
CODE = ("raw_code", "checksum", "config", "description", "columns", "test_metadata")
# A node with one of these has an input that no key can follow. dbt hashes a large seed's path.
OUTSIDE_INPUT = re.compile(r"env_var|environ|getenv|run_started_at|invocation_id|'name': 'path'")


@dataclass(frozen=True)
class Node:
    """A model, seed or test. `layer` is a model's first folder.

    `code` is a hash of its code, or a new one each time if it reads outside the lineage.
    """

    name: str
    layer: str
    refs: list[str]
    code: str
    reads_outside: bool
    definition: dict[str, Any]

    @property
    def label(self) -> str:
        """What it leaves in the database, such as `view marts.policies`."""
        materialized, schema = self.definition["config"]["materialized"], self.definition["schema"]
        return f"{materialized} {schema}.{self.name}"

    @property
    def is_python(self) -> bool:
        return self.definition.get("language") == "python"

    @property
    def has_contract(self) -> bool:
        return bool(self.definition["config"].get("contract", {}).get("enforced"))


def read_lineage(manifest: Path, shared_code: str) -> dict[str, Node]:
    """By name, each node after all that it refs. `shared_code` is a part of every node's."""
    project = json.loads(manifest.read_bytes())
    entries, nodes = project["nodes"], {}
    for entry in entries.values():
        if entry["resource_type"] in ("model", "seed", "snapshot", "test"):
            ids = entry["depends_on"].get("nodes", [])
            code = repr([*map(entry.get, CODE), *_macros_in(entry, project["macros"]).values()])
            reads_outside = bool(entry.get("sources") or OUTSIDE_INPUT.search(code))
            nodes[entry["name"]] = Node(
                name=entry["name"],
                layer=entry["fqn"][1] if entry["resource_type"] == "model" else "",
                refs=sorted(entries[id]["name"] for id in ids if id in entries),
                code=hash_text(shared_code + code + uuid4().hex * reads_outside)[:16],
                reads_outside=reads_outside,
                definition=entry,
            )
    order = TopologicalSorter({name: node.refs for name, node in nodes.items()}).static_order()
    return {name: nodes[name] for name in order}


def node_keys(nodes: Mapping[str, Node], settings: pa.Table, versions: str) -> dict[str, str]:
    """By label. `settings` is the row of book_settings, and `versions` the libraries'.

    A settings model with no rows is skipped, and so is whatever refs a skipped model. A model with
    a contract ends that chain, since an empty stand-in can take its place.
    """
    keys, absent = dict[str, str](), set[str]()
    with duckdb.connect() as connection:
        connection.register(ROOT, settings)
        for name, node in nodes.items():
            if name == ROOT or node.layer == SETTINGS:
                inputs: list[Any] = _settings_rows(connection, node)
                is_skipped = not inputs
            else:
                inputs = [keys[ref] for ref in node.refs]
                is_skipped = not absent.isdisjoint(node.refs)
            key = hash_text(repr([versions, node.code, inputs]))[:16]
            keys[name] = SKIPPED + node.code if is_skipped else UNKNOWN * node.reads_outside + key
            if is_skipped and not node.has_contract:
                absent.add(name)
    return {nodes[name].label: key for name, key in keys.items()}


def name_in(label: str) -> str:
    return label.partition(".")[2]


def _macros_in(entry: dict[str, Any], macros: dict[str, Any]) -> dict[str, str]:
    """The text of each macro that it calls, however indirectly, bar dbt's own."""
    called, waiting = {}, list(entry["depends_on"]["macros"])
    while waiting:
        if (id := waiting.pop()) not in called and not id.startswith("macro.dbt"):
            called[id] = macros[id]["macro_sql"]
            waiting += macros[id]["depends_on"]["macros"]
    return dict(sorted(called.items()))


def _settings_rows(connection: duckdb.DuckDBPyConnection, node: Node) -> list[Any]:
    if node.name == ROOT:
        return connection.table(ROOT).fetchall()
    template = jinja2.Template(node.definition["raw_code"], undefined=jinja2.StrictUndefined)
    try:
        return connection.sql(template.render(ref=str)).fetchall()
    except (jinja2.TemplateError, duckdb.Error) as cause:
        raise BuildError(
            f"{node.definition['original_file_path']} must be plain SQL on ref('{ROOT}'), with no "
            f"macro: {str(cause).splitlines()[0]}"
        ) from None
