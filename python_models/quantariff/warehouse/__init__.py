"""A published warehouse: reading it, its releases, and what differs between two."""

from quantariff.common.aliases import keep_released_names

keep_released_names(__name__)
