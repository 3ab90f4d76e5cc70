"""The observed limited means and exceedances of a loss, where terms have cut the claims."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation
from numpy.typing import NDArray
from scipy import sparse

from quantariff.estimators.shared.base import Floats, chunks, side_by_side, single_threaded
from quantariff.fits.choosing.records import NUMBER, TEXT
from quantariff.losses.payments import Payments
from quantariff.losses.segments import segment_weights

SCHEMA = pa.schema(
    {"segment_id": pa.int32(), "figure": TEXT}
    | dict.fromkeys(("parameter", "amount", "observed"), NUMBER)
    | dict.fromkeys(("above", "claims"), pa.int64())
)
AMOUNTS_TO_MIX, CHUNK_RISKS = 120, 1024


@dataclass(frozen=True)
class ProductLimit:
    """Kaplan and Meier's estimate, with each claim at risk only from its deductible on.

    `numbers` are of the losses above 0 and then above each amount, counting those that were never
    claimed. They are NaN where the claims cannot tell.
    """

    amounts: Floats
    numbers: Floats

    @classmethod
    def of(
        cls, losses: Floats, deductibles: Floats, is_censored: NDArray[np.bool_], smallest: float
    ) -> Self:
        amounts, place = np.unique(losses, return_inverse=True)
        ended = np.r_[0, np.bincount(place).cumsum()[:-1]]
        at_risk = np.searchsorted(np.sort(deductibles), amounts) - ended
        survival = np.r_[1, (1 - np.bincount(place, ~is_censored) / at_risk).cumprod()]
        on_entry = survival[np.searchsorted(amounts, deductibles, side="right")]
        is_known = on_entry.all() and deductibles.min() <= smallest
        numbers = survival * (1 / on_entry).sum() if is_known else survival * np.nan
        numbers[-1] = np.nan if numbers[-1] else 0
        return cls(amounts, numbers)

    def number_above(self, amounts: Floats) -> Floats:
        return self.numbers[np.searchsorted(self.amounts, amounts, side="right")]

    def limited_total(self, limits: Floats) -> Floats:
        widths = np.diff(np.minimum(np.r_[0, self.amounts, np.inf], limits[:, None]), axis=1)
        return np.where(widths > 0, widths * self.numbers, 0).sum(axis=1)


@single_threaded
def observed_losses(
    perils: dict[str, Payments],
    claims: DuckDBPyRelation,
    members: DuckDBPyRelation,
    totals: DuckDBPyRelation,
    limits: Floats,
    return_periods: Floats,
) -> pa.Table:
    """By segment: the total limited to each limit, and the share above each fitted quantile.

    Each peril is estimated alone, since perils differ in both their terms and their sizes of loss.
    """
    years = totals.order("risk_id").select("exposure").fetchnumpy()["exposure"]
    quantiles = _loss_quantiles(perils, segment_weights(members, years), 1 / return_periods)
    joined = claims.join(members, "risk_id").order(
        "segment_id, peril, loss, deductible, is_censored"
    )
    seen = joined.to_arrow_table().to_pandas()
    by_segment: dict[Any, pd.DataFrame] = dict(iter(seen.groupby("segment_id")))
    rows: list[dict[str, Any]] = []
    for segment in sorted(quantiles.keys() | by_segment.keys()):
        # A level that has left the portfolio has no quantiles.
        key, amounts = {"segment_id": segment}, quantiles.get(segment, np.zeros(0))
        points = [
            key | {"figure": "exceedance", "parameter": period, "amount": amount}
            for period, amount in zip(return_periods, amounts, strict=False)
        ]
        if (in_segment := by_segment.get(segment)) is not None:
            estimates = [
                ProductLimit.of(
                    group["loss"].to_numpy(),
                    group["deductible"].to_numpy(),
                    group["is_censored"].to_numpy(),
                    perils[str(peril)].smallest_deductible,
                )
                for peril, group in in_segment.groupby("peril")
            ]
            above = sum(estimate.number_above(amounts * (1 + 1e-7)) for estimate in estimates)
            shares = above / sum(estimate.numbers[0] for estimate in estimates)
            for point, share in zip(points, shares, strict=True):
                count = int((in_segment["loss"] > point["amount"] * (1 + 1e-7)).sum())
                point |= {"observed": _known(share), "above": count, "claims": len(in_segment)}
            limited = np.sum([estimate.limited_total(limits) for estimate in estimates], axis=0)
            points += [
                key | {"figure": "limited_loss", "parameter": limit, "observed": _known(total)}
                for limit, total in zip(limits, limited, strict=True)
            ]
        rows += points
    return pa.Table.from_pylist(rows, SCHEMA)


def _known(figure: float) -> float | None:
    return None if np.isnan(figure) else figure


def _loss_quantiles(
    perils: dict[str, Payments], weights: sparse.csr_matrix, chances: Floats
) -> dict[int, Floats]:
    """By segment, the amounts that a loss before the terms exceeds with these chances."""
    ground_up = [payments.before_terms() for payments in perils.values()]
    ends = np.vstack([peril.quantiles(np.array([0.2, 1 - chances.min()])) for peril in ground_up])
    low, high = ends[:, 0].min() / 1.001, ends[:, 1].max() * 1.001
    amounts = np.r_[0, np.geomspace(low, high, AMOUNTS_TO_MIX)]
    batches = [peril[rows] for peril in ground_up for rows in chunks(len(peril), CHUNK_RISKS)]
    above = side_by_side(lambda p: weights[p.risk_id].T @ p.number_above(amounts[None]), batches)
    numbers = np.sum(above, axis=0)
    hazards = {
        int(row): -np.log((numbers[row, 1:] / numbers[row, 0]).clip(min=1e-300))
        for row in np.flatnonzero(numbers[:, 0])
    }
    return {
        row: np.exp(np.interp(-np.log(chances), hazard, np.log(amounts[1:])))
        for row, hazard in hazards.items()
    }
