"""Risk-loaded insurance premiums as a DuckDB warehouse."""

from quantariff.common.aliases import keep_released_names, keep_released_paths

__version__ = "0.1.0"

keep_released_paths()
keep_released_names(__name__)
