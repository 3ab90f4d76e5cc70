"""Stretches of time with cover and next to no claims, which the claims file may not cover."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special, stats

from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.estimators.shared.base import Floats
from quantariff.features.dates import as_date
from quantariff.features.spans import months_of

# A gap has under this share of its claims, by no chance even if its true rate were a half, and
# lacks this share of all the claims.
THIN, CHANCE, MATERIAL = 0.15, 1e-4, 0.03
FEWEST_CLAIMS, MOST_NAMED = 20, 4
# A gap runs on into the next month while that many claims fail to come.
CLAIMS_MISSED = 7
Stretch = tuple[int, int]


def require_no_gap(by_peril: dict[str, pd.DataFrame], book: Book) -> None:
    """Each frame has a peril's `exposure` and `claims`, by day."""
    looked_at = {
        peril: days.assign(exposure=days.exposure * days.claims.sum() / days.exposure.sum())
        for peril, days in by_peril.items()
        if book.experience_of(peril).gaps == "stop" and days.exposure.any()
    }
    whole = sum(looked_at.values())
    for peril, days in [*looked_at.items(), *[(None, whole)] * (len(looked_at) > 1)]:
        if gaps := sorted(_gaps(days, book.is_by_loss_date)):
            others = [rows for name, rows in by_peril.items() if peril not in (name, None)]
            is_own = any(_goes_on(rows, gap) for rows in others for gap in gaps)
            raise InputError(_message(days, gaps, peril if is_own else None))


def _goes_on(days: pd.DataFrame, gap: Stretch) -> bool:
    shares = days.loc[gap[0] : gap[1]].sum() / days.sum()
    return bool(shares.claims > 2 * THIN * shares.exposure or not shares.exposure)


def _gaps(days: pd.DataFrame, is_daily: bool) -> Iterator[Stretch]:
    days = days[days.exposure > 0]
    # Claims that come in clusters are less evidence than their number.
    worth = (days.claims > 0).sum() / max(days.claims.sum(), 1) if is_daily else 1.0
    for _ in range(MOST_NAMED):
        month = months_of(days.index.to_numpy())
        if not (found := _emptiest(days.groupby(month).sum(), worth)):
            return
        is_in = (found[0] <= month) & (month <= found[1])
        # Each run of days with no claim, and the claims that it should have had.
        run = (days.claims > 0).cumsum().where(days.claims == 0)
        others = days[~is_in]
        missed = others.exposure.groupby(run).sum() * others.claims.sum() / others.exposure.sum()
        is_in |= run.isin(set(run[is_in]) & set(missed.index[missed > CLAIMS_MISSED])).to_numpy()
        yield days.index[is_in][0], days.index[is_in][-1]
        days = days[~is_in]


def _emptiest(months: pd.DataFrame, worth: float) -> Stretch | None:
    """The first and last month of the clearest gap, of all the stretches of months."""
    first, last = np.triu_indices(len(months))

    def within_and_without(values: pd.Series) -> tuple[Floats, Floats]:
        by_month = np.eye(12)[months.index % 12] * values.to_numpy()[:, None]
        running = np.vstack([np.zeros(12), by_month.cumsum(axis=0)])
        within = running[last + 1] - running[first]
        return within, running[-1] - within

    claims, other_claims = within_and_without(months.claims)
    years, other_years = within_and_without(months.exposure)
    count, rest, exposure = (x.sum(axis=1) for x in (claims, other_claims, years))
    rate = (rest / other_years.sum(axis=1).clip(min=1e-9)).clip(min=1e-9)
    # A season that has no claims in other years is no gap.
    seasonal = (other_claims + 1) / (other_years + 1 / rate[:, None])
    due = np.minimum((years * seasonal).sum(axis=1), exposure * rate)
    is_gap = (rest >= FEWEST_CLAIMS) & (count <= THIN * due) & (due >= MATERIAL * (due + rest))
    is_gap &= stats.poisson.cdf(count * worth, due * worth / 2) < CHANCE
    # The latest claims may only be late. So claims must resume, or else have stopped suddenly.
    after = (months.sum() - months.cumsum()).iloc[last]
    before = months.rolling(2, min_periods=1).sum().shift().iloc[first]
    resumes = after.claims.to_numpy() > 2 * THIN * rate * after.exposure.to_numpy()
    is_sudden = (count == 0) & ((before.claims / before.exposure).to_numpy() > rate / 2)
    is_gap &= np.where(last == len(months) - 1, is_sudden, resumes)
    if not is_gap.any():
        return None
    likelihood = special.xlogy(count, count / exposure) + special.xlogy(rest, rate)
    best = np.where(is_gap, likelihood, -np.inf).argmax()
    return months.index[first[best]], months.index[last[best]]


def _message(days: pd.DataFrame, gaps: list[Stretch], peril: str | None) -> str:
    covered, keys = days.index[days.exposure > 0], {}
    for first, last in gaps:
        if first == covered[0]:
            keys["start"] = str(as_date(last + 1))
        elif last == covered[-1]:
            keys["end"] = str(as_date(first - 1))
    inner = [f"[{as_date(a)}, {as_date(b)}]" for a, b in gaps if covered[0] < a and b < covered[-1]]
    keys |= {"exclude": f"[{', '.join(inner)}]"} if inner else {}
    inside = sum(days.loc[first:last].sum() for first, last in gaps)
    outside = days.sum() - inside
    due = inside.exposure * outside.claims / outside.exposure
    share = inside.exposure / days.exposure.sum()
    when = " and ".join(f"from {as_date(first)} to {as_date(last)}" for first, last in gaps)
    key, whose = (f"perils.{peril}.experience", f" of {peril}") if peril else ("experience", "")
    setting = ", ".join(f"{name}: {value}" for name, value in keys.items())
    return (
        f"The cover {when} has {inside.claims:,.0f} training claims{whose}, where about {due:,.0f} "
        f"were due. That would leave the prices{whose} {share:.0%} too low. If the claims file "
        f"does not cover that time, add {{{setting}}} to {key}. If it does, set {key}.gaps: keep."
    )
