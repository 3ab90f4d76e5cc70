"""One small book, and the many ways in which strangers export it."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest
import yaml

from quantariff.book import load_book
from quantariff.book.files import DataFile
from quantariff.book.questions import KEY
from quantariff.drafting import draft_book
from quantariff.drafting.trial import try_out

RATES = {"Coast": 0.55, "Hills": 0.12}


@dataclass(frozen=True)
class SmallBook:
    policies: pd.DataFrame
    claims: pd.DataFrame

    def totals(self, claims=None, suffix=""):
        claims = self.claims if claims is None else claims
        sums = claims.groupby("policy_id").incurred.agg(["size", "sum"]).round(2)
        sums = sums.reindex(self.policies.policy_id, fill_value=0).reset_index(drop=True)
        return sums.set_axis([f"claim_count{suffix}", f"incurred{suffix}"], axis=1)

    @property
    def with_totals(self):
        return self.policies.join(self.totals())

    @property
    def claims_alone(self):
        return self.claims.merge(self.policies)[["region", "incurred"]]


@cache
def small_book(seed=0, count=1500):
    random = np.random.default_rng(seed)
    policies = pd.DataFrame({"policy_id": np.arange(count) + 1})
    policies["exposure"] = random.uniform(0.1, 1.3, count).clip(max=1).round(2)
    policies["region"] = random.choice(list(RATES), count)
    claims = policies.loc[
        policies.index.repeat(random.poisson(policies.region.map(RATES) * policies.exposure))
    ]
    amounts = random.lognormal(7.2, 0.8, len(claims)).round(2)
    return SmallBook(
        policies, claims[["policy_id"]].reset_index(drop=True).assign(incurred=amounts)
    )


def saved(folder, **tables):
    for name, rows in tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    return [folder / f"{name}.csv" for name in tables]


class Drafted:
    """A draft as it is read back from its file."""

    def __init__(self, folder, main, claims=None):
        self.path = folder / "draft.yml"
        self.text = draft_book(DataFile(path=main), claims and DataFile(path=claims), folder)
        self.path.write_text(self.text, encoding="utf-8")
        asked = yaml.safe_load(self.text).get(KEY, [])
        self.questions = [one["question"] for one in asked]
        self.reading_counts = [len(one["readings"]) for one in asked]

    def book(self, *answers):
        text = self.text
        for answer in answers:
            text = text.replace("    answer:\n", f"    answer: {answer}\n", 1)
        self.path.write_text(text, encoding="utf-8")
        return load_book(self.path)

    def assert_reads(self, truth, *answers, factors=("region",), rounding=1e-9):
        """The claims, their total and each region's yearly loss, against the frames themselves."""
        book = self.book(*answers)
        _, cleaned = try_out(book)
        assert set(book.factors) == set(factors)
        rows = cleaned.to_pandas()
        assert rows.paid_claim_count.sum() == len(truth.claims)
        region = f"factor_{list(book.factors).index(factors[0]) + 1}"
        found = rows.groupby(region)[["claim_amount", "exposure"]].sum()
        right = truth.with_totals.groupby("region")[["incurred", "exposure"]].sum()
        assert found.claim_amount.tolist() == pytest.approx(right.incurred.tolist(), rel=rounding)
        if not book.is_claims_only:
            assert found.exposure.tolist() == pytest.approx(right.exposure.tolist(), rel=0.005)
        return book
