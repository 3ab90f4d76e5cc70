"""Fits a slot's candidates, chooses among them, and lays them out as rows of a fitted table."""
