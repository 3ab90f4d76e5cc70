"""A warehouse's total loss by simulation, which shares no code with the transform."""

import numpy as np


def members(level):
    levels = "features.segment_levels using (segment_id)"
    return f"from features.segment_members join {levels} where level = '{level}'"


def claim_sampler(warehouse, level="all"):
    """The expected number of claims, and a function that draws claims at given uniform numbers."""
    risks = warehouse.frame(
        f"""
        select knots, tail_scale, tail_shape, expected_claims from pricing.risk_claim_curves
        semi join ({members(level)}) using (risk_id)
        order by risk_id
        """
    )
    levels = np.array(
        warehouse.value("select levels from fits.severity_grids where basis = 'per_claim'")
    )
    knots, weight = np.stack(risks.knots), risks.expected_claims.to_numpy()
    scale, shape = risks.tail_scale.to_numpy(), risks.tail_shape.to_numpy()

    def draw(random, survival):
        risk = random.choice(weight.size, survival.size, p=weight / weight.sum())
        place = np.interp(1 - survival, levels, np.arange(levels.size))
        piece = np.minimum(place.astype(int), levels.size - 2)
        body = knots[risk, piece] + (place - piece) * (knots[risk, piece + 1] - knots[risk, piece])
        odds = np.maximum((1 - levels[-1]) / survival, 1)
        return body + scale[risk] / shape[risk] * (odds ** shape[risk] - 1)

    return weight.sum(), draw


def row_counts(warehouse, level):
    rows = warehouse.frame(
        f"""
        select exposure * frequency as mean, dispersion * pow(exposure, -fading) as spread
        from features.policy_exposures join fits.predicted_frequency using (risk_id)
        semi join ({members(level)}) using (risk_id)
        where exposure > 0 order by policy_id
        """
    )
    return rows["mean"].to_numpy(), rows.spread.to_numpy()


def strata(random, count):
    """Uniform numbers, in which the few claims that decide a quantile have their true number."""
    return (random.permutation(count) + 0.5) / count


def simulated_totals(warehouse, level, years):
    random = np.random.default_rng(0)
    expected, draw = claim_sampler(warehouse, level)
    means, spread = row_counts(warehouse, level)
    # Each row has a gamma factor of its own.
    rates = (
        expected
        if not spread.any()
        else random.gamma(1 / spread, spread, (years, means.size)) @ means
    )
    year = np.repeat(np.arange(years), random.poisson(rates, years))
    return np.bincount(year, draw(random, strata(random, year.size)), years)


def heavy_tailed_quantile(warehouse, alpha, years=3_000_000):
    """For a large book: the rarest claims one by one, and the sum of the rest as normal."""
    random = np.random.default_rng(0)
    expected, draw = claim_sampler(warehouse)
    rare = 4 / expected
    survival = np.geomspace(rare, 1, 2_000_001)
    ordinary, shares = draw(random, np.sqrt(survival[1:] * survival[:-1])), np.diff(survival)
    mean, variance = (expected * shares @ ordinary**power for power in (1, 2))
    year = np.repeat(np.arange(years), random.poisson(4, years))
    totals = np.bincount(year, draw(random, rare * strata(random, year.size)), years)
    totals += random.normal(mean, np.sqrt(variance), years)
    return np.quantile(totals, alpha)
