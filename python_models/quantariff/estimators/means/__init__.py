"""Models of a mean: claim frequency, the mean claim, and a policy's total loss."""

from quantariff.estimators.means.contracts import CountModel
from quantariff.estimators.means.response import Response

__all__ = ["CountModel", "Response"]
