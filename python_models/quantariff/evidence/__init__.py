"""Judges the stored models on the holdout. Nothing here feeds a published fit or a choice."""

from quantariff.common.aliases import keep_released_names

keep_released_names(__name__)
