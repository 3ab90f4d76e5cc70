"""A dashboard of one warehouse, as a bundle that Apache Superset imports."""

from quantariff.outputs.superset.bundle import export_superset

__all__ = ["export_superset"]
