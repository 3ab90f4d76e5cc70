"""The chain ladder on a history of claims: each measure's links, and its factors to ultimate."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from quantariff.book.development import CHAIN_LADDER, LARGEST_FACTOR
from quantariff.estimators.shared.base import Floats
from quantariff.features.history import History, period_start
from quantariff.features.triangles import (
    FEWEST_CLAIMS,
    Calendar,
    Triangle,
    as_dates,
    mean_links,
    mean_log_links,
    paired_log_links,
)

COUNTS = ("claim_count", "share_not_nil")
AMOUNTS = ("claim_amount", "mean_claim", "geometric_mean_claim")
Row = dict[str, Any]


@dataclass(frozen=True)
class Links:
    """By age, over one step of a calendar. A ratio is NaN where too few claims are behind it."""

    calendar: Calendar
    ratios: Floats
    variances: Floats
    claims: Floats
    # The most that one claim moves a ratio.
    largest: Floats

    @classmethod
    def of(
        cls, calendar: Calendar, ratios: Floats, variances: Floats, known: Triangle, largest: Floats
    ) -> Self:
        claims = known.claims_behind()
        ratios = np.where(claims * calendar.step >= FEWEST_CLAIMS, ratios, np.nan)
        return cls(calendar, ratios, variances.clip(0, 1), claims, largest)

    def or_else(self, wider: Self) -> Self:
        """With the links of a wider group of claims, at the ages where these are too few."""
        ages = np.flatnonzero(np.isfinite(self.ratios))
        merged = {name: getattr(wider, name).copy() for name in list(vars(self))[1:]}
        for name, values in merged.items():
            values[ages] = getattr(self, name)[ages]
        return replace(self, **merged)


def links(history: History, reports: Calendar, snapshots: list[Calendar]) -> dict[str, list[Links]]:
    """By measure, the links over each wait between valuations."""
    found: dict[str, list[Links]] = {}
    for calendar in snapshots:
        for measure, own in _of_valuations(history, calendar).items():
            found.setdefault(measure, []).append(own)
    is_counted = history["is_current"] & history["has_report"]
    # With snapshots, the claims that turn out nil have a separate factor.
    told = history.where(is_counted if snapshots else is_counted & (history["amount"] > 0))
    if count := told["claim"].size:
        known = Triangle.of_changes(reports, told.origin, told["reported"], np.ones(count))
        if np.isfinite((own := _of_counts(reports, known)).ratios).any():
            found["claim_count"] = [own]
    return {
        name: steps for name, steps in found.items() if np.isfinite([x.ratios for x in steps]).any()
    }


def _of_counts(calendar: Calendar, known: Triangle) -> Links:
    ratios = known.links()
    return Links.of(calendar, ratios, known.link_variances(known), known, ratios * np.nan)


def _of_valuations(history: History, calendar: Calendar) -> dict[str, Links]:
    dates, amount, is_first = (
        (history.origin, history["valued"]),
        history["amount"],
        history.is_first,
    )

    def triangles(periods: Calendar, *changes: NDArray[Any]) -> list[Triangle]:
        return [Triangle.of_changes(periods, *dates, change) for change in changes]

    changes, pays = history.changes(amount), history.changes((amount > 0) * 1.0)
    known, total, paying = triangles(calendar, is_first * 1.0, changes, pays)
    sums, counts, first, arrived = triangles(
        calendar.monthly, changes, pays, is_first * changes, is_first * pays
    )
    is_whole, logs = np.isfinite(history["loss"]), np.log(history["loss"])
    if history.has_terms:
        # The terms hide other losses at each age, so only those that show at both are compared.
        entries = history.changes(is_whole * 1.0)
        grown = np.nan_to_num(~is_first * history.changes(logs))
        growth = paired_log_links(*triangles(calendar, grown, entries, entries < 0))
    else:
        [log_sums] = triangles(calendar.monthly, history.changes(np.nan_to_num(logs)))
        growth = mean_log_links(log_sums, counts, calendar.months)
    moves, turns = triangles(calendar, ~is_first * changes**2, ~is_first * pays**2)
    largest = total.largest_parts(calendar.age(*dates)[~is_first], changes[~is_first])
    of_amounts = (total.link_variances(moves), known, largest)
    of_nils = (paying.link_variances(turns), known, largest * np.nan)
    ratios = (
        total.links(),
        mean_links(sums, counts, first, arrived, calendar.months),
        growth,
    )
    return {
        "claim_count": _of_counts(calendar, known),
        "share_not_nil": Links.of(calendar, paying.links() / known.links(), *of_nils),
    } | {name: Links.of(calendar, x, *of_amounts) for name, x in zip(AMOUNTS, ratios, strict=True)}


def factor_rows(measure: str, steps: list[Links], months: int) -> list[Row]:
    """A row for each age. Losses that are dated to periods of `months` share their period's."""
    calendar, size = steps[0].calendar, steps[0].ratios.size
    factors, variances, claims = _to_ultimate(steps)
    # An age shows its link over the most usual wait that it has one for.
    shown = np.isfinite([each.ratios for each in steps]).argmax(axis=0)
    waits = np.array([each.calendar.step for each in steps])[shown]
    ratios = factors[:size] / factors[np.arange(size) + waits].clip(min=1e-300)
    ends = calendar.ends(size)
    firsts, lasts, factors = ends[1:] + 1, ends[:-1], factors[:size]
    if months > 1:
        firsts, after = (period_start(days, months, 1) for days in (firsts - 1, lasts))
        lasts = np.minimum(after - 1, calendar.last_day)
        if measure == COUNTS[0]:
            # The rest of the latest period is still to be earned, not to be reported.
            factors = factors * (lasts + 1 - firsts) / (after - firsts).clip(min=1)
    largest = np.max([each.largest for each in steps], axis=0)
    return [
        {
            "measure": measure,
            "source": CHAIN_LADDER,
            "age_months": (age + 1) * calendar.months,
            "first_loss_date": as_dates(firsts[age]),
            "last_loss_date": as_dates(lasts[age]),
            "link_months": waits[age] * calendar.months,
            "age_to_age": ratios[age] if claims[age] else None,
            "to_ultimate": np.clip(factors[age], 1 / LARGEST_FACTOR, LARGEST_FACTOR),
            "std_error": variances[age] ** 0.5,
            "claims": round(max(claims[age], steps[0].claims[age])),
            "largest_change": None if np.isnan(largest[age]) else largest[age],
        }
        for age in np.flatnonzero(firsts <= lasts)
    ]


def _to_ultimate(steps: list[Links]) -> tuple[Floats, Floats, Floats]:
    """Each age's factor, the variance of its log, and the claims behind its links.

    Where valuations are unevenly spaced, an age has a link over each wait. Each leads to another
    age's factor, and they count by their claims. An age with no link takes the next one's factor.
    """
    waits = np.array([each.calendar.step for each in steps])
    ratios, spreads, claims = (
        np.array([getattr(each, name) for each in steps]).T
        for name in ("ratios", "variances", "claims")
    )
    claims, ratios = np.where(np.isnan(ratios), 0, claims), np.nan_to_num(ratios)
    factors = np.ones(len(ratios) + waits.max())
    variances = 0 * factors
    for age in reversed(range(len(ratios))):
        factors[age], variances[age] = factors[age + 1], variances[age + 1]
        if total := claims[age].sum():
            factors[age] = claims[age] / total @ (ratios[age] * factors[age + waits])
            variances[age] = claims[age] / total @ (spreads[age] + variances[age + waits])
    return factors, variances, claims.sum(axis=1)
