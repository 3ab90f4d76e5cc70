"""A built warehouse's yearly curves, against a plain FFT of each risk's own claim curve.

python benchmarks/yearly_curves.py WAREHOUSE [WAREHOUSE ...]
"""

import sys
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
from scipy import stats

from quantariff.estimators.shared.base import Floats

LEVELS = [0.9, 0.95, 0.975, 0.99, 0.995]
RISKS, POINTS = 500, 2**16
SAMPLE = f"""
    select min(policy_id) as policy_id, risk_id from features.policy_exposures
    group by risk_id order by md5(risk_id::varchar) limit {RISKS}
"""
MEANS = """
    select basis, max(abs(
        limited_mean * if(basis = 'per_claim', frequency, 1 - no_claim_prob) / pure_premium - 1
    ))
    from marts.limited_mean_at('inf') join marts.policy_expected_loss using (policy_id)
    group by basis order by basis
"""


def direct_quantiles(risk: Any, top: float) -> Floats:
    """Claims are rounded to a fine grid. It shares no code with the product."""
    edges = (np.arange(POINTS) + 0.5) * top / POINTS
    tail = stats.genpareto.cdf(edges, risk.tail_shape, risk.threshold, risk.tail_scale + 1e-12)
    below = np.interp(edges, risk.knots, risk.levels) + (1 - risk.tail_start) * tail
    below[edges >= risk.max_amount] = 1
    damping = np.exp(-10 * np.arange(POINTS) / POINTS)
    exponent = risk.frequency * (np.fft.rfft(np.diff(below, prepend=0) * damping, 2 * POINTS) - 1)
    spread = risk.dispersion
    transform = (1 - spread * exponent) ** (-1 / spread) if spread else np.exp(exponent)
    total = (np.fft.irfft(transform)[:POINTS] / damping).cumsum()
    return np.interp(risk.no_claim_prob + (1 - risk.no_claim_prob) * np.array(LEVELS), total, edges)


def measure(warehouse: Path) -> str:
    with duckdb.connect((warehouse / "quantariff.duckdb").resolve(), read_only=True) as connection:
        risks = connection.sql(
            f"""
            from ({SAMPLE}) join pricing.risk_claim_curves using (risk_id)
            join pricing.risk_expected_loss using (risk_id) order by policy_id
            """
        ).df()
        published = [
            connection.sql(
                f"""
                select quantile from marts.severity_at({level})
                semi join ({SAMPLE}) using (policy_id)
                where basis = 'per_policy' order by policy_id
                """
            ).fetchnumpy()["quantile"]
            for level in LEVELS
        ]
        means = connection.sql(MEANS).fetchall()
    pairs = zip(risks.itertuples(), np.transpose(published), strict=True)
    errors = np.abs([own / direct_quantiles(risk, 1.5 * own[-1]) - 1 for risk, own in pairs])
    gaps = ", ".join(f"{basis} {gap:.0e}" for basis, gap in means)
    return f"mean error {errors.mean():.2%}, worst {errors.max():.2%}; means off by {gaps}"


if __name__ == "__main__":
    for folder in sys.argv[1:]:
        print(f"{folder}: {measure(Path(folder))}", flush=True)
