"""What deserves a look in a book with dates: immature periods, open tails and trends."""

from collections.abc import Iterator

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.report.scan_cautions import is_a_real_change
from quantariff.report.stakes import Caution, Stakes
from quantariff.warehouse.reading import fetch_rows, mart_names

# The move, over a triangle's last year, that suggests more to come.
STILL_DEVELOPING = 0.03
ONE_CLAIMS_PART = 0.05
# A trend is reported when it exceeds this rate, this share of the book, and this many errors.
NOTABLE_RATE, NOTABLE_SHARE, ERRORS = 0.02, 0.005, 3
# The intervals and the predictive figures carry a trend's error, so only a large one is reported.
NOTABLE_PRICE_ERROR = 0.1
# Prices are usually wanted for this many years after the middle of the data.
USUAL_YEARS = 2
MEASURES = {
    "claim_count": "The number of claims",
    "share_not_nil": "The share of claims that cost something",
    "mean_claim": "The mean claim",
}
TRENDS = {
    "severity": ("The size of claims", "rate"),
    "frequency": ("The claim frequency", "frequency"),
}


def about_time(stakes: Stakes) -> Iterator[Caution]:
    # A warehouse of format 1 has none of these marts.
    if "trends" not in mart_names(stakes.connection):
        return
    immature = [*_about_immaturity(stakes)]
    yield from (*immature, *_about_factors(stakes))
    # Claims that are still to come look like a falling trend.
    yield from _about_trends(stakes, only_rises=bool(immature))


def _about_immaturity(stakes: Stakes) -> Iterator[Caution]:
    latest = """
        select min(period), sum(trended_loss order by period)
        from marts.experience_by_period where is_immature
    """
    [(since, loss)] = stakes.connection.sql(latest).fetchall()
    steps = stakes.rows("residual_scan", "is_found and kind = 'step' and ratio < 1")
    if since and not any(is_a_real_change(stakes, step) for step in steps):
        is_developed = len(stakes.connection.table("marts.development_factors")) > 0
        fix = "Check valuation_date and the factors" if is_developed else "Set development"
        yield Caution(
            stakes.as_expected(loss) / 2,
            f"The periods from {since} look immature{', even as developed' * is_developed}: their "
            f"claims are too few or too small, which makes every price too low. They hold "
            f"{stakes.of_losses(loss)} so far. {fix}, unless that is a real change. See "
            "marts.experience_by_period.",
        )


def _about_factors(stakes: Stakes) -> Iterator[Caution]:
    last_years = """
        from (
            from (from marts.development_factors union all by name select 1 as link_months)
            where source = 'chain_ladder' and measure <> 'claim_amount' and age_to_age is not null
            qualify age_months >= least(
                max(age_months + coalesce(link_months, 1)) over (partition by peril, measure) - 12,
                max(age_months) over (partition by peril, measure)
            )
        )
        qualify age_months = min(age_months) over (partition by peril, measure)
        order by abs(to_ultimate - 1) desc, peril, measure limit 1
    """
    for factor in fetch_rows(stakes.connection, last_years):
        if abs(move := factor["to_ultimate"] - 1) > STILL_DEVELOPING:
            amount = abs(move) * stakes.expected_in(peril=factor["peril"])
            yield Caution(
                amount,
                f"{MEASURES[factor['measure']]}{stakes.for_peril(factor['peril'])} still moves by "
                f"{move:+.0%} after {factor['age_months']} months, in the triangle's last year, "
                "and prices allow for nothing beyond it. One more such year would move them by "
                f"about {stakes.of_expected(amount)}. If more is to come, give your own factors "
                "under development.",
            )
    luckiest = """
        from marts.development_factors where measure = 'mean_claim' and age_to_age is not null
        order by largest_change desc, peril, age_months limit 1
    """
    for factor in fetch_rows(stakes.connection, luckiest):
        if (change := factor["largest_change"] or 0) > ONE_CLAIMS_PART:
            amount = change * stakes.expected_in(peril=factor["peril"])
            yield Caution(
                amount / 2,
                f"A single claim moves the development factor{stakes.for_peril(factor['peril'])} "
                f"at {factor['age_months']} months by {change:.0%}, and so every younger claim. "
                f"That is up to {stakes.of_expected(amount)}. If it was luck, give your own "
                "factors under development.",
            )


def _about_trends(stakes: Stakes, only_rises: bool) -> Iterator[Caution]:
    bent = {
        (row["peril"], row["measure"])
        for row in stakes.rows("residual_scan", "is_found and kind = 'step'")
    }
    known = "yearly_rate is not null"
    for trend in stakes.rows("peril_trends", known) or stakes.rows("trends"):
        rate, applied, error = trend["yearly_rate"], trend["applied_rate"], trend["std_error"]
        peril, (what, key) = trend.get("peril"), TRENDS[trend["measure"]]
        whose, cost = stakes.for_peril(peril), stakes.expected_in(peril=peril)
        key = f"perils.{peril}.inflation.{key}" if whose else f"inflation.{key}"
        estimate = f"{rate:+.1%} a year (standard error {error:.1%})"
        years = (
            abs((trend["trended_to"] - trend["mean_loss_date"]).days) / DAYS_IN_A_YEAR
            if trend["trended_to"]
            else USUAL_YEARS
        )
        if (peril, trend["measure"]) in bent or (only_rises and rate < applied):
            continue
        gap = abs(rate - applied)
        is_large = gap > NOTABLE_RATE and gap * cost > NOTABLE_SHARE * stakes.expected_loss
        if is_large and gap > ERRORS * error:
            used = f"{applied:+.1%}" if trend["trended_to"] else "no trend"
            yield Caution(
                years * gap * cost,
                f"{what}{whose} moves by {estimate}, but the prices allow for {used}. Each year of "
                f"that is worth {stakes.of_expected(gap * cost)}. If you expect it to last, set "
                f"{key} to match, or to estimate.",
            )
        elif trend["trended_to"] and rate == applied:
            amount = (spread := years * error / (1 + rate)) * cost
            if amount > NOTABLE_PRICE_ERROR * stakes.expected_loss:
                yield Caution(
                    amount,
                    f"{what}{whose} is estimated to move by {estimate}, which gives its prices a "
                    f"standard error of {spread:.0%}, or {stakes.yearly(amount)} on the book. If "
                    f"an index gives a firmer rate, set {key} to it.",
                )
