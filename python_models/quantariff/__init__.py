"""Risk-loaded insurance premiums as a DuckDB warehouse."""

__version__ = "0.1.0"
