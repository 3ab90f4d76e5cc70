"""Differences in a linear predictor, with confidence intervals: what a rating table is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa
from scipy import sparse, stats

from quantariff.estimators.shared.base import Floats
from quantariff.estimators.shared.inference import CONFIDENCE


@dataclass(frozen=True)
class Contrasts:
    """On the link's scale. An interval is the estimate plus and minus its margin."""

    estimate: Floats
    margin: Floats

    @classmethod
    def of(
        cls,
        matrix_of: Callable[[pa.Table], sparse.spmatrix],
        rows: pa.Table,
        base: pa.Table | None,
        coefficients: Floats,
        covariance: Floats,
        freedom: float = np.inf,
    ) -> Self:
        """Each row's linear predictor, less that of the single row of `base` if it is given."""
        matrix = sparse.csr_matrix(matrix_of(rows))
        if base is not None:
            matrix -= sparse.csr_matrix(matrix_of(base))[np.zeros(rows.num_rows, int)]
        variance = np.ravel(matrix.multiply(matrix @ covariance).sum(axis=1))
        spread = stats.t(freedom).ppf((1 + CONFIDENCE) / 2)
        return cls(matrix @ coefficients, spread * np.sqrt(variance.clip(min=0)))
