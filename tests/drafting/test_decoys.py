"""However a known book is disguised, its draft is right, or asks and offers the right reading."""

import os
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
import pytest

from quantariff.errors import InputError
from support.exports import Drafted, saved, small_book

NAMES = {
    "policy_id": "policy_id PolicyNo POLNUM id IDpol Vertragsnummer contract_ref key v1",
    "exposure": "exposure Expo EARNED_YEARS duration policy_years Jahreseinheiten exp weight v2",
    "claim_count": "claim_count ClaimNb numclaims n_claims Claims antskad Schadenanzahl freq v3",
    "incurred": "incurred ClaimAmount claimcst0 Loss total_paid Schadenaufwand cost montant v4",
}
UNITS = {"months": 12, "days": 365.25}
SEEDS = int(os.environ.get("QUANTARIFF_DECOY_SEEDS", "40"))


def true_factors(random, count):
    """Known when a risk is quoted, and named or shaped like something else."""
    prior = random.poisson(0.3, count)
    return {
        "driving_exp": random.integers(1, 30, count),
        "years_licensed": random.integers(1, 12, count),
        "pol_duration": random.integers(1, 25, count),
        "vehicle_value": random.lognormal(9.5, 0.5, count).round(),
        "sum_insured": random.lognormal(12, 1, count).round(-3),
        "prior_claims": prior,
        "prior_claim_amount": random.gamma(prior + 1e-9, 900).round(2),
        "loan_amount": random.lognormal(8, 1, count).round(2) * (random.random(count) < 0.2),
        "num_drivers": random.integers(1, 4, count),
        "credit_score": random.beta(4, 2, count).round(3),
        "mileage_limit": random.choice([8000, 12000, 20000], count),
        "agent_id": random.integers(100, 112, count),
    }


def no_factors(random, totals):
    count, paid = len(totals), totals.incurred
    return {
        "Unnamed: 0": np.arange(count),
        "row": np.arange(count) + 1,
        "quote_ref": random.permutation(10**6)[:count] + 10**7,
        "x9": random.permutation(10**6)[:count] + 10**7,
        "entered": random.integers(44_000, 45_500, count),
        "annual_premium": random.lognormal(6.3, 0.3, count).round(2),
        "incurred_2030": (paid * random.uniform(1.1, 1.4, count)).round(2),
        "capped_loss": paid.clip(upper=2500),
        "ALAE": (paid * random.lognormal(-2, 1, count)).round(2),
        "handler": np.where(paid > 0, random.choice(["Desk 1", "Desk 2"], count), None),
        "z": (paid > 0) * 1,
        "pure_premium": (paid / totals.exposure).round(2),
        "windscreen_claims": random.binomial(totals.claim_count, 0.4),
    }


def beside_claims(random, claims):
    count, paid = len(claims), claims.incurred
    return {
        "id": np.arange(count) + 1,
        "claim_no": random.permutation(1400)[:count] + 1,
        "adjuster_id": random.integers(1, 60, count),
        "legal_fees": (paid * random.lognormal(-2, 1, count)).round(2),
        "indexed_amount": (paid * 1.2).round(2),
        "claimant_age": random.integers(18, 90, count),
        "days_to_settle": random.integers(1, 900, count),
    }


def disguised(seed):
    random, truth = np.random.default_rng(seed), small_book(seed % 5)
    unit = str(random.choice([*UNITS, "", "", ""]))

    def some(columns):
        return {name: values for name, values in columns.items() if random.random() < 0.3}

    def renamed(rows):
        names = {name: random.choice(NAMES[name].split()) for name in rows if name in NAMES}
        names = {old: new for old, new in names.items() if new not in rows or new == old}
        if "exposure" in names and unit:
            rows = rows.assign(exposure=(rows.exposure * UNITS[unit]).round(1))
            names["exposure"] += random.choice([f"_{unit}", ""])
        return rows.rename(columns=names).iloc[:, random.permutation(rows.shape[1])]

    totals = truth.with_totals.sample(frac=1, random_state=seed, ignore_index=True)
    factors = some(true_factors(random, len(totals)))
    policies = totals.assign(**factors, **some(no_factors(random, totals)))
    if random.random() < 0.5:
        return truth, unit, ["region", *factors], {"policies": renamed(policies)}
    claims = truth.claims.sample(frac=1, random_state=seed, ignore_index=True)
    claims = claims.assign(**some(beside_claims(random, claims)))
    policies = policies.drop(columns=["incurred", "claim_count"][: random.integers(1, 3)])
    return (
        truth,
        unit,
        ["region", *factors],
        {"policies": renamed(policies), "claims": renamed(claims)},
    )


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_draft_is_right_or_asks(tmp_path, seed):
    truth, unit, factors, tables = disguised(seed)
    draft = Drafted(tmp_path, *saved(tmp_path, **tables))
    # With no question there is one way to answer, which must then be right.
    for answers in product(*(range(1, count + 1) for count in draft.reading_counts)):
        with suppress(AssertionError, InputError, ValueError):
            draft.assert_reads(truth, *answers, factors=factors)
            break
    else:
        pytest.fail(f"No reading of this draft is right:\n{draft.text}")
    # Asking is not a way out: with names that say what they are, nothing is left to ask.
    names = pd.Index([name for rows in tables.values() for name in rows])
    is_vague = names.str.fullmatch(r"(v\d|weight|duration|exp|key)(_.*)?").any()
    is_unit_hidden = unit and not names.str.endswith(unit).any()
    assert is_vague or is_unit_hidden or not draft.questions
