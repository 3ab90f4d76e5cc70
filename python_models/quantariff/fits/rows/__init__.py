"""The rows that a fit sees, and what is put back where totals or terms hide a claim."""
