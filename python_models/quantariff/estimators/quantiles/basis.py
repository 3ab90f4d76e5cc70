"""Functions of the level `t`, of which a parametric quantile function is a weighted sum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from scipy.special import ndtri, xlog1py

from quantariff.estimators.quantiles.check_loss import normal_density
from quantariff.estimators.shared.base import FitError, Floats

Family = Literal["legendre", "exponential", "normal"]
Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class BasisFunction:
    name: str
    value: Curve
    slope: Curve
    integral: Curve  # From 0 to t.
    first_moment: float  # The integral of t * value(t) from 0 to 1.


class Basis:
    """The constant 1, then each family's functions. Methods give one column a function."""

    def __init__(self, families: Sequence[Family], degree: int) -> None:
        self.functions = [_polynomial("1", Polynomial([1.0]))]
        for family in dict.fromkeys(families):
            if family == "legendre":
                self.functions += [_shifted_legendre(order) for order in range(1, degree + 1)]
            elif family in UNBOUNDED:
                self.functions.append(UNBOUNDED[family])
            else:
                raise FitError(f"Unknown basis {family!r}. Use legendre, exponential or normal.")
        if len(self.functions) == 1:
            raise FitError("The basis is empty. Use legendre, exponential or normal.")
        self.names = tuple(function.name for function in self.functions)
        self.first_moments = np.array([function.first_moment for function in self.functions])

    def value(self, t: Floats) -> Floats:
        return np.column_stack([function.value(t) for function in self.functions])

    def slope(self, t: Floats) -> Floats:
        return np.column_stack([function.slope(t) for function in self.functions])

    def integral(self, t: Floats) -> Floats:
        return np.column_stack([function.integral(t) for function in self.functions])


def _polynomial(name: str, polynomial: Polynomial) -> BasisFunction:
    first_moment = float((polynomial * Polynomial([0, 1])).integ()(1.0))
    return BasisFunction(name, polynomial, polynomial.deriv(), polynomial.integ(), first_moment)


def _shifted_legendre(order: int) -> BasisFunction:
    """The polynomial less its constant, so the first coefficient alone is the quantile at 0."""
    powers = Legendre.basis(order, domain=[0, 1]).convert(kind=Polynomial).coef
    return _polynomial(f"P{order}", Polynomial([0, *powers[1:]]))


UNBOUNDED = {
    "exponential": BasisFunction(
        name="-log(1 - t)",
        value=lambda t: -np.log1p(-t),
        slope=lambda t: 1 / (1 - t),
        integral=lambda t: t + xlog1py(1 - t, -t),
        first_moment=0.75,
    ),
    "normal": BasisFunction(
        name="normal quantile",
        value=ndtri,
        slope=lambda t: 1 / normal_density(ndtri(t)),
        integral=lambda t: -normal_density(ndtri(t)),
        first_moment=0.5 / np.sqrt(np.pi),
    ),
}
