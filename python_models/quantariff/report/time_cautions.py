"""What deserves a look in a book with dates: immature periods, open tails and trends."""

from collections.abc import Iterator

from quantariff.common.days import DAYS_IN_A_YEAR
from quantariff.report.stakes import Stakes
from quantariff.warehouse.reading import fetch_rows, mart_names

# The move, over a triangle's last year, that suggests more to come.
STILL_DEVELOPING = 0.03
ONE_CLAIMS_PART = 0.05
# A trend is reported when it exceeds both this rate and this many standard errors.
NOTABLE_RATE, ERRORS = 0.02, 3
# The intervals and the predictive figures carry a trend's error, so only a large one is reported.
NOTABLE_PRICE_ERROR = 0.1
MEASURES = {
    "claim_count": "The number of claims",
    "share_not_nil": "The share of claims that cost something",
    "mean_claim": "The mean claim",
}


def about_time(stakes: Stakes) -> Iterator[str]:
    # A warehouse of format 1 has none of these marts.
    if "trends" in mart_names(stakes.connection):
        yield from _about_maturity(stakes)
        yield from _about_trends(stakes)


def _about_maturity(stakes: Stakes) -> Iterator[str]:
    connection = stakes.connection
    latest = """
        select min(period), sum(trended_loss order by period)
        from marts.experience_by_period where is_immature
    """
    [(since, loss)] = connection.sql(latest).fetchall()
    if since:
        is_developed = len(connection.table("marts.development_factors")) > 0
        fix = "Check valuation_date and the factors" if is_developed else "Set development"
        yield (
            f"The periods from {since} look immature{', even as developed' * is_developed}: their "
            f"claims are too few or too small, which makes every price too low. They hold "
            f"{stakes.of_losses(loss)} so far. {fix}, unless that is a real change. See "
            "marts.experience_by_period."
        )
    last_years = """
        from (
            from marts.development_factors
            where source = 'chain_ladder' and measure <> 'claim_amount' and age_to_age is not null
            qualify age_months > max(age_months) over (partition by peril, measure) - 12
        )
        qualify age_months = min(age_months) over (partition by peril, measure)
        order by abs(to_ultimate - 1) desc, peril, measure limit 1
    """
    for factor in fetch_rows(connection, last_years):
        if abs(move := factor["to_ultimate"] - 1) > STILL_DEVELOPING:
            whose = f" for {factor['peril']}" if factor["peril"] else ""
            yield (
                f"{MEASURES[factor['measure']]}{whose} still moves by {move:+.0%} after "
                f"{factor['age_months']} months, in the triangle's last year, and prices allow for "
                "nothing beyond it. One more such year would move them by about "
                f"{stakes.of_expected(abs(move) * stakes.expected_in(peril=factor['peril']))}. If "
                "more is to come, give your own factors under development."
            )
    luckiest = """
        from marts.development_factors where measure = 'mean_claim' and age_to_age is not null
        order by largest_change desc, peril, age_months limit 1
    """
    for factor in fetch_rows(connection, luckiest):
        if (change := factor["largest_change"] or 0) > ONE_CLAIMS_PART:
            whose = f" for {factor['peril']}" if factor["peril"] else ""
            yield (
                f"A single claim moves the development factor{whose} at {factor['age_months']} "
                f"months by {change:.0%}, and so every younger claim. That is up to "
                f"{stakes.of_expected(change * stakes.expected_in(peril=factor['peril']))}. If it "
                "was luck, give your own factors under development."
            )


def _about_trends(stakes: Stakes) -> Iterator[str]:
    for trend in fetch_rows(stakes.connection, "from marts.trends order by measure desc"):
        rate, applied, error = trend["yearly_rate"], trend["applied_rate"], trend["std_error"]
        estimate = f"{rate:+.1%} a year (standard error {error:.1%})"
        if abs(rate - applied) > max(NOTABLE_RATE, ERRORS * error):
            gap = abs(rate - applied) * stakes.expected_loss
            yearly = f"Each year of that is worth {stakes.of_expected(gap)}."
            if trend["measure"] == "frequency":
                yield (
                    f"The claim frequency moves by {estimate}, but prices are at its average over "
                    f"the data. {yearly} If you expect it to last, make the year a control."
                )
            else:
                used = f"{applied:+.1%}" if trend["trended_to"] else "none"
                yield (
                    f"The size of claims moves by {estimate}, but the prices' inflation is {used}. "
                    f"{yearly} Set inflation.rate to match, or to estimate."
                )
        elif trend["trended_to"] and rate == applied:
            years = abs((trend["trended_to"] - trend["mean_loss_date"]).days) / DAYS_IN_A_YEAR
            if (spread := years * error / (1 + rate)) > NOTABLE_PRICE_ERROR:
                yield (
                    f"Inflation is estimated at {estimate}, which gives every price a standard "
                    f"error of {spread:.0%}, or {stakes.yearly(spread * stakes.expected_loss)} on "
                    "the book. If an index gives a firmer rate, set inflation.rate to it."
                )
