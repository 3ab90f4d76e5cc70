"""Models of an amount's quantiles."""

from quantariff.estimators.quantiles.contracts import DEFAULT_LEVELS, QuantileModel
from quantariff.estimators.quantiles.pinball import pinball_loss, pinball_losses

__all__ = ["DEFAULT_LEVELS", "QuantileModel", "pinball_loss", "pinball_losses"]
