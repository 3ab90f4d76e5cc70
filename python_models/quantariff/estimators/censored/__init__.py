"""Losses that are seen only above a deductible, and only up to a limit."""
