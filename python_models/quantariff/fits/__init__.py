"""Fits and chooses each slot's models, and predicts from their stored form."""

from quantariff.common.aliases import keep_released_names

keep_released_names(__name__)
