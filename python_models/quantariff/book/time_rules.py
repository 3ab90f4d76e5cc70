"""Checks the keys of a book that has periods, development, inflation or events."""

from collections.abc import Iterator

from quantariff.book.development import CHAIN_LADDER
from quantariff.book.experience import AUTO
from quantariff.book.keys import BookKeys


def check_time(book: BookKeys) -> None:
    """Raises ValueError for the first fault."""
    for fault in (*_of_periods(book), *_of_dates(book), *_of_development(book), *_of_levels(book)):
        raise ValueError(fault)


def _of_periods(book: BookKeys) -> Iterator[str]:
    policies = book.risk_file
    if (policies.start is None) != (policies.end is None):
        yield "a period needs both ends. Set policies.start and policies.end, or neither."
    if policies.end_is_exclusive and not policies.end:
        yield "policies.end_is_exclusive has no end to describe. Set policies.end, or remove it."
    if policies.exposure_unit != "years" and not policies.exposure:
        yield "policies.exposure_unit describes a column. Set policies.exposure, or remove it."


def _of_dates(book: BookKeys) -> Iterator[str]:
    claims = book.claims
    if claims and claims.as_at and not claims.id:
        yield "claims.as_at needs to know which rows are one claim. Set claims.id."
    if claims and claims.as_at and claims.repeated_ids == "add_up":
        yield (
            "snapshots are values, not payments to add up. If the rows are payments, replace "
            "claims.repeated_ids with increments: true."
        )
    if claims and (claims.increments or claims.absent) and not claims.as_at:
        key = "increments" if claims.increments else "absent"
        yield f"claims.{key} describes dated rows. Set claims.as_at, or remove it."
    if claims and claims.increments and (claims.absent == "nil" or claims.repeated_ids != "stop"):
        key = "absent" if claims.absent == "nil" else "repeated_ids"
        yield f"with claims.increments, every row is a movement that counts. Remove claims.{key}."
    if claims and claims.event and not claims.date:
        yield "claims.event needs each claim's loss date. Set claims.date."
    if (book.inflation or book.development.is_on) and not book.has_loss_dates:
        key = "inflation" if book.inflation else "development"
        yield f"{key} needs a date. Set claims.date, or policies.date."
    if book.valuation_date and not book.has_dates:
        yield "valuation_date has no dates to apply to. Set policies.start and end, or claims.date."
    if book.inflation and book.is_claims_only and book.has_deductibles:
        yield (
            "inflation lifts unclaimed losses over a deductible, which a claims-only book cannot "
            "count. Add the policies, or remove inflation."
        )


def _of_development(book: BookKeys) -> Iterator[str]:
    claims, (counts, amounts) = book.claims, (book.development.counts, book.development.amounts)
    has_snapshots = bool(claims and claims.as_at)
    if CHAIN_LADDER in (counts, amounts) and not (claims and claims.date):
        yield "chain_ladder needs each claim's loss date. Set claims.date, or give the factors."
    if counts == CHAIN_LADDER and not (has_snapshots or (claims and claims.report_date)):
        yield "chain_ladder needs claims.report_date or claims.as_at. Set one, or give the factors."
    if amounts == CHAIN_LADDER != counts and not has_snapshots:
        yield "chain_ladder needs snapshots for the amounts. Set claims.as_at, or give the factors."
    if counts != "none" and not (book.has_periods or book.is_claims_only):
        yield (
            "developing the counts needs to know when each policy was on cover. Set policies.start "
            "and policies.end, or develop only the amounts, as in {amounts: chain_ladder}."
        )


def _of_levels(book: BookKeys) -> Iterator[str]:
    def named(key: str) -> list[str]:
        listed = book.perils.items()
        return [f"perils.{name}.{key}" for name, own in listed if getattr(own, key) is not None]

    for key in named("inflation") if not book.inflation else ():
        yield f"{key} needs the day whose prices are wanted. Set the book's inflation too."
    trends = map(book.inflation_of, [None, *book.perils])
    if any(trend and trend.frequency for trend in trends) and not book.has_exposure_dates:
        yield "inflation.frequency needs dated policies. Set policies.start and end, or remove it."
    windows = named("experience")
    windows += ["experience"] * bool(book.experience.left_out and not book.is_claims_only)
    for key in windows if not book.has_exposure_dates else ():
        yield f"{key} needs dated policies. Set policies.start and end, or remove it."
    if book.experience.left_out and not book.has_loss_dates:
        yield "experience needs a date. Set claims.date."
    loads = named("event_load") + ["events.load"] * (book.events.load != AUTO)
    for key in loads if not book.weighs_exposure else ():
        yield f"{key} needs policies and dates. Add the policies and claims.date, or remove it."
