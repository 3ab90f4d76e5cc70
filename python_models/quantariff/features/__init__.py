"""Cleaning, splits and rating features, as Ibis expressions that run in DuckDB."""
