"""A throwaway warehouse, built by the installed command."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

import duckdb
import pandas as pd
import yaml


class Product:
    def __init__(self, settings: dict[str, Any], **tables: pd.DataFrame) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        folder = Path(self._scratch.name)
        for name, table in tables.items():
            table.to_parquet(folder / f"{name}.parquet")
        (folder / "book.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
        command = [sys.executable, "-m", "quantariff", "build", "book.yml"]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if result.returncode:
            raise RuntimeError(result.stderr)
        self._connection = duckdb.connect(
            folder / "warehouse" / "quantariff.duckdb", read_only=True
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._connection.close()
        self._scratch.cleanup()

    def query(self, sql: str) -> pd.DataFrame:
        return self._connection.sql(sql).df()

    def severity_at(self, level: float, basis: str) -> pd.DataFrame:
        return self.query(f"from marts.severity_at({level}) where basis = '{basis}'").set_index(
            "policy_id"
        )
