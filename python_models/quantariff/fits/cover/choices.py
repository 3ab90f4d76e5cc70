"""How those who choose one deductible or limit differ, beyond what the terms themselves explain."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from scipy import stats

from quantariff.estimators.means.net_slope import Slope, effects, poisson_slopes, shrunk
from quantariff.estimators.shared.base import Floats, inputs_of
from quantariff.fits.rows.inputs import Sample
from quantariff.losses.payments import Payments

TERMS = ("deductible", "policy_limit")
FIGURES = ("lower", "upper", "lowest", "highest", "usual", "exposure", "claims")
EFFECTS = ("cover", "frequency", "size")
BANDS = pa.list_(
    pa.struct({"term": pa.string()} | dict.fromkeys((*FIGURES, *EFFECTS), pa.float64()))
)
MOST_BANDS, FEWEST_CLAIMS = 6, 30
# The bands must differ by no more than this chance, and by this much on a log scale.
CHANCE, LEAST_GAP = 1e-3, 0.05
# Sizes are compared up to this quantile, so that no large claim decides.
TOP_LEVEL, MOST_RISKS, ROUNDS = 0.98, 2000, 6


@dataclass(frozen=True)
class Choices:
    """A row for each band of a term, from `lower` to under `upper`, with its `EFFECTS`.

    `frequency` multiplies the number of losses, and `size` each loss. `cover` is only shown: it is
    what the band's `usual` term would pay on all the risks.
    """

    bands: pd.DataFrame

    @classmethod
    def of(cls, bands: list[dict[str, object]]) -> Self:
        return cls(pd.DataFrame(bands, columns=["term", *FIGURES, *EFFECTS]))

    @classmethod
    def learn(cls, rows: Sample, reach: Floats) -> Self:
        """From training covers, of whose losses `reach` pass the deductible."""
        counts, years = rows["claim_count"].astype(float), rows["exposure"]
        found = cls.of([band for term in TERMS for band in _bands(term, rows[term], counts, years)])
        places = found.places(*(rows[term] for term in TERMS))
        factors = inputs_of(rows.X).to_pandas()
        for term, band in places.items():
            others = factors.assign(**{f" {name}": x for name, x in places.items() if name != term})
            found.bands.loc[np.unique(band), "frequency"] = _of_counts(rows, reach, band, others)
        return found

    def places(self, *terms: Floats) -> dict[str, NDArray[np.intp]]:
        """For each term that varies, the row of each value's band."""
        return {
            str(term): own.index.to_numpy()[
                np.searchsorted(own.lower[1:], terms[TERMS.index(term)], "right")
            ]
            for term, own in self.bands.groupby("term")
        }

    def effect(self, name: str, *terms: Floats) -> Floats:
        parts = (self.bands[name].to_numpy(float)[band] for band in self.places(*terms).values())
        return np.prod([np.ones(terms[0].size), *parts], axis=0)

    def applied(self, payments: Payments) -> Payments:
        if self.bands.empty:
            return payments
        terms = _terms(payments)
        return payments.scaled(self.effect("frequency", *terms), self.effect("size", *terms))

    def with_sizes(self, payments: Payments, years: Floats, claims: Sample) -> Self:
        """Adds `size` and `cover`. `payments` are the training risks', which have these years."""
        found = replace(self, bands=self.bands.copy())
        for term, band in self.places(*_terms(payments)).items():
            rows, before = np.unique(band), found.applied(payments)
            size = _of_sizes(before, claims, np.searchsorted(rows, band))
            found.bands.loc[rows, "size"] = size
            # Larger losses pass a deductible more often, and the number of claims was already met.
            old, new = (
                np.bincount(band, years * x.frequency) for x in (before, found.applied(payments))
            )
            found.bands.loc[rows, "frequency"] *= old[rows] / new[rows].clip(min=1e-300)
            some = slice(None, None, len(payments) // MOST_RISKS + 1)
            found.bands.loc[rows, "cover"] = [
                years[some] @ _with_term(payments[some], term, value).pure_premium
                for value in found.bands.usual[rows]
            ]
        return found


def _terms(payments: Payments) -> tuple[Floats, Floats]:
    return payments.entry + payments.smallest_deductible, payments.limit


def _with_term(payments: Payments, term: str, value: float) -> Payments:
    if term == TERMS[0]:
        return replace(payments, entry=np.full(len(payments), value - payments.smallest_deductible))
    return replace(payments, limit=np.full(len(payments), value))


def _bands(term: str, values: Floats, counts: Floats, years: Floats) -> list[dict[str, object]]:
    """Neighbouring values are joined until they have enough claims. Empty if all are one band."""
    sums = pd.DataFrame({"exposure": years, "claims": counts}).groupby(values).sum()
    enough = max(FEWEST_CLAIMS, sums.claims.sum() / MOST_BANDS * (len(sums) > MOST_BANDS))
    running, starts = np.r_[0, sums.claims.cumsum()], [0]
    for place in range(1, len(sums)):
        if running[starts[-1]] + enough <= running[place] <= running[-1] - FEWEST_CLAIMS:
            starts.append(place)
    seen = sums.index.to_numpy()
    finite = np.where(np.isinf(seen), 3 * seen[-2:][0], seen)
    cuts = [(finite[start - 1] + finite[start]) / 2 for start in starts[1:]]
    parts = (sums.iloc[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True))
    return [
        {"term": term, "lower": lower, "upper": upper, "usual": part.exposure.idxmax()}
        | {"lowest": part.index[0], "highest": part.index[-1]}
        | part.sum().to_dict()
        | dict.fromkeys(EFFECTS, 1.0)
        for part, lower, upper in zip(parts, [0, *cuts], [*cuts, np.inf], strict=True)
        if cuts
    ]


def _of_counts(rows: Sample, reach: Floats, band: NDArray[np.intp], others: pd.DataFrame) -> Floats:
    band, counts = band - band.min(), rows["claim_count"].astype(float)
    columns, clusters = np.eye(band.max() + 1)[band], pd.factorize(rows["group_draw"])[0]
    at_risk = rows["exposure"] * reach
    found = poisson_slopes(effects(others), columns[:, 1:], counts, at_risk, clusters)
    if found is None:
        return np.ones(columns.shape[1])
    # The share of losses under a deductible is itself known only from the claims on lower ones.
    claims, passing = counts @ columns, at_risk @ columns / (rows["exposure"] @ columns)
    unsure = (passing[0] / passing[1:] - 1).clip(min=0) / claims.cumsum()[:-1]
    logs, covariance = found[0], found[1] + np.diag(unsure)
    size = float(logs @ np.linalg.solve(covariance, logs))
    own = np.r_[1 / claims[0], (np.diag(covariance) - 1 / claims[0]).clip(min=1 / claims[1:])]
    return _if_clear(np.r_[0, logs], own, size, claims)


def _of_sizes(payments: Payments, claims: Sample, band: NDArray[np.intp]) -> Floats:
    """The scale of the losses at which each band's limited claims cost what they did."""
    size, claims = band.max() + 1, claims.where(claims["weight"] == 1)
    places, payments_of = payments.among(claims["risk_id"])
    claims, band = claims.take(places), band[np.searchsorted(payments.risk_id, payments_of.risk_id)]
    if (counts := np.bincount(band, minlength=size)).min() < FEWEST_CLAIMS:
        return np.ones(size)
    top = pd.Series(claims["amount"]).groupby(band).transform("quantile", TOP_LEVEL).to_numpy()
    cut = replace(payments_of, limit=np.minimum(payments_of.limit, top))
    actual = np.minimum(claims["amount"], cut.limit)

    def expected(logs: Floats) -> Floats:
        scaled = cut.scaled(loss=np.exp(logs)[band])
        return scaled.pure_premium / scaled.frequency.clip(min=1e-300)

    def log_sums(values: Floats) -> Floats:
        return np.log(np.bincount(band, values, size).clip(min=1e-300))

    logs = np.zeros(size)
    gaps, noise = log_sums(actual) - log_sums(expected(logs)), actual - expected(logs)
    variances = np.exp(log_sums(noise**2) - 2 * log_sums(actual))
    slopes = (log_sums(expected(logs + 0.1)) - log_sums(expected(logs))) / 0.1
    if slopes.min() < 0.1:
        return np.ones(size)
    clearness = ((gaps - np.average(gaps, weights=1 / variances)) ** 2 / variances).sum()
    for _ in range(ROUNDS if stats.chi2.sf(clearness, size - 1) < CHANCE else 0):
        logs = (logs + (log_sums(actual) - log_sums(expected(logs))) / slopes).clip(-2, 2)
    return _if_clear(logs, variances / slopes**2, clearness, counts.astype(float))


def _if_clear(logs: Floats, variances: Floats, chi_square: float, claims: Floats) -> Floats:
    """The relativities, shrunk and about 1, or else all 1."""
    if stats.chi2.sf(chi_square, logs.size - 1) >= CHANCE or np.ptp(logs) < LEAST_GAP:
        return np.ones(logs.size)
    drawn = np.array([each.value for each in shrunk([*map(Slope, logs, variances**0.5)])[0]])
    return np.exp(drawn - np.average(drawn, weights=claims)).round(10)
