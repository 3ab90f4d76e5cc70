"""Runs dbt on a book, and publishes the result with its feeds and report."""
