"""Prices quotes from the exported files, with no help from Quantariff."""

import os
import shutil
import sqlite3
import subprocess

import duckdb
import openpyxl
import pandas as pd
import pytest


def by_sql(folder, quotes):
    """In DuckDB and in SQLite, in the order of the quotes."""
    query = f"select * from ({(folder / 'tariff.sql').read_text()}) order by place"
    quotes = quotes.assign(place=range(len(quotes)))
    with duckdb.connect() as connection:
        connection.register("quotes", quotes)
        first = connection.sql(query).df()
    with sqlite3.connect(":memory:") as connection:
        quotes.to_sql("quotes", connection, index=False)
        second = pd.read_sql(query, connection)
    connection.close()
    for priced in (first, second):
        assert list(priced) == [*quotes, "tariff_premium"]
    return [priced.tariff_premium.to_numpy(float) for priced in (first, second)]


def by_workbook(folder, quotes):
    """Typed over the examples. Saving drops the stored results, so LibreOffice must calculate."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs LibreOffice")
    workbook = openpyxl.load_workbook(folder / "tariff.xlsx")
    sheet = workbook["quote"]
    for heading in (cell for cell in sheet[1] if cell.value in quotes):
        for row, value in enumerate(quotes[heading.value].tolist(), start=2):
            cell = sheet.cell(row, heading.column)
            cell.value = None if pd.isna(value) else value
            if isinstance(value, str):
                cell.data_type = "s"
    workbook.save(folder / "typed.xlsx")
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", folder / "calculated", folder / "typed.xlsx"]
    subprocess.run(command, check=True, capture_output=True)
    return pd.read_excel(folder / "calculated" / "typed.xlsx", "quote", engine="openpyxl")[
        : len(quotes)
    ]
