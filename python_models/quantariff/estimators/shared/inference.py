"""Standard errors, p-values, confidence bands and Wald tests of a linear model's coefficients."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse, stats

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.design import Design, Term

INTERCEPT = Term("(intercept)")
CONFIDENCE = 0.95


@dataclass(frozen=True)
class Inference:
    """A fit's coefficients in natural units: intercept, then terms, once for each basis function.

    A variance is NaN where it cannot be estimated. `is_derived` marks a parametric model's
    coefficients evaluated at one level.
    """

    design: Design
    estimate: Floats
    covariance: Floats
    quantile_level: float | None = None
    basis_functions: tuple[str | None, ...] = (None,)
    residual_freedom: float = np.inf
    is_derived: bool = False

    @classmethod
    def of(cls, design: Design, solution: Floats, covariance: Floats, **details: Any) -> Self:
        """Converts coefficients on the design's standardised matrix to natural units."""
        copies = solution.size // (len(design.terms) + 1)
        transform = design.to_natural_units()
        if copies > 1:
            transform = sparse.block_diag([transform] * copies, format="csr")
        return cls(design, transform @ solution, transform @ (transform @ covariance).T, **details)

    def coefficients(self, logged: Collection[str] = ()) -> list[dict[str, Any]]:
        """One record a coefficient. A term that was left out has estimate 0 and says why.

        `logged` names the factors whose coefficients are per unit of a logarithm.
        """
        variance = self.covariance.diagonal()
        error = np.sqrt(np.where(variance > 0, variance, np.nan))
        reference = stats.t(self.residual_freedom)
        margin = reference.ppf((1 + CONFIDENCE) / 2) * error
        figures = {
            "estimate": self.estimate,
            "std_error": error,
            "p_value": 2 * reference.sf(np.abs(self.estimate) / error),
            "lower_bound": self.estimate - margin,
            "upper_bound": self.estimate + margin,
        }
        records = [
            self._record(term, function, "estimated", logged)
            | {name: _finite(values[index]) for name, values in figures.items()}
            for index, (function, term) in enumerate(self._labels())
        ]
        left_out = {"too_thin": self.design.thin_terms, "redundant": self.design.redundant_terms}
        return records + [
            self._record(term, function, status, logged) | {"estimate": 0.0}
            for function in self.basis_functions
            for status, terms in left_out.items()
            for term in terms
        ]

    def wald_tests(self) -> list[dict[str, Any]]:
        """Whether a factor's coefficients are all 0, and whether a basis function's are."""
        groups: dict[tuple[str, str], list[int]] = {}
        for index, (function, term) in enumerate(self._labels()):
            if self.is_derived or not self.covariance[index, index] > 0:
                continue
            if term is not INTERCEPT:
                groups.setdefault(("factor", term.factor), []).append(index)
            if function is not None:
                groups.setdefault(("basis_function", function), []).append(index)
        return [
            {"quantile_level": self.quantile_level, "kind": kind, "term": name}
            | self._wald(indices)
            for (kind, name), indices in groups.items()
        ]

    def _wald(self, indices: list[int]) -> dict[str, Any]:
        error = np.sqrt(self.covariance.diagonal()[indices])
        correlation = self.covariance[np.ix_(indices, indices)] / np.outer(error, error)
        z = self.estimate[indices] / error
        solved, _, rank, _ = np.linalg.lstsq(correlation, z, rcond=1e-10)
        statistic = float(z @ solved)
        p_value = float(stats.chi2.sf(statistic, rank))
        return {"statistic": statistic, "degrees_of_freedom": int(rank), "p_value": p_value}

    def _labels(self) -> list[tuple[str | None, Term]]:
        terms = [INTERCEPT, *self.design.terms]
        return [(function, term) for function in self.basis_functions for term in terms]

    def _record(
        self, term: Term, function: str | None, status: str, logged: Collection[str]
    ) -> dict[str, Any]:
        return {
            "factor": term.factor,
            "level": _level(term, logged),
            "base_level": None if term.level is None else self.design.base_levels[term.factor],
            "basis_function": function,
            "quantile_level": self.quantile_level,
            "status": status,
            "is_derived": self.is_derived,
        }


def sandwich(bread: Floats, meat: Floats) -> Floats:
    inverse = np.linalg.pinv(bread, hermitian=True)
    return inverse @ meat @ inverse


def _level(term: Term, logged: Collection[str]) -> str | None:
    if term is INTERCEPT or term.level is not None:
        return term.level
    if term.factor in logged:
        return "(log)"
    # A number may have any name, and its row must still differ from the intercept's.
    return "(slope)" if term.factor == INTERCEPT.factor else None


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
