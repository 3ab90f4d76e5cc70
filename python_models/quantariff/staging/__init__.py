"""A book as dbt first sees it: its raw tables, its settings and its identity."""
