"""The losses that the severity curves are fitted on, and the law that completes them."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.censored.loss_law import CensoredLossLaw, can_fit
from quantariff.estimators.means.gam import GammaGAM
from quantariff.estimators.means.single_claims import as_single_claims
from quantariff.estimators.shared import storage
from quantariff.fits.choosing.task import naming_the_model
from quantariff.fits.cover.choices import BANDS, Choices
from quantariff.fits.cover.perils import PerilRisks
from quantariff.fits.rows.inputs import Risks, Sample
from quantariff.fits.rows.several_claims import as_any_claim, may_differ

# With fewer single claims than this, and than this share of the totals, other totals stand in.
ENOUGH_CLAIMS, ENOUGH_SHARE = 1000, 0.75
MOST_CLAIMS_FOR_A_LAW = 60_000
LAW_SCHEMA = pa.schema({"state": pa.string(), "choices": BANDS})


def curve_losses(book: Book, risks: Risks, losses: DuckDBPyRelation) -> pa.Table:
    """Each row is one loss. `claims_behind` is above 1 where it stands for an average."""
    samples = risks.samples_by_basis(losses)
    tables = []
    for basis in book.fitted_bases:
        if book.has_cover and isinstance(risks, PerilRisks):
            rows = risks.completion.for_curves(_covered_singles(risks, samples[basis]))
            behind = rows["weight"] * ~rows["is_drawn"]
        else:
            rows = _as_singles(samples[basis], book.cleaning.claim_cap or np.inf)
            behind = rows["weight"]
        tables.append(rows.with_columns(weight=np.ones_like(behind), claims_behind=behind).outcomes)
    return pa.concat_tables(tables)


def fit_law(risks: PerilRisks, losses: DuckDBPyRelation, covers: DuckDBPyRelation) -> pa.Table:
    """One row: the loss law, and how the number of losses differs with the terms that are chosen.

    There is no law if the terms hid nothing, or too few claims are uncut.
    """
    peril, law, choices = risks.peril, None, Choices.of([])
    is_truncated = peril.largest_deductible > peril.smallest_deductible
    may_be_cut = risks.book.cuts_losses and peril.claims
    if may_be_cut and (is_truncated or len(losses.filter("is_censored"))):
        rows = _covered_singles(risks, risks.sample(losses))
        rows = rows.where(np.arange(len(rows)) < MOST_CLAIMS_FOR_A_LAW)
        deductible, is_censored = rows["deductible"], rows["is_censored"]
        whole = rows["over_deductible"] + deductible
        if can_fit(whole[~is_censored]):
            with naming_the_model("The allowance for deductibles and limits"):
                law = CensoredLossLaw().fit(rows.X, whole, deductible, is_censored)
    if may_be_cut and not (peril.is_simple or risks.book.is_claims_only):
        columns = "policy_id, draw, group_draw, risk_id, exposure, claim_count"
        rows = risks.sample(covers.select(f"{columns}, deductible, policy_limit"))
        completion = replace(risks.completion, law=law)
        choices = Choices.learn(rows, completion.reach(rows.X, rows["deductible"]))
    row = {"state": law and storage.to_json(law), "choices": choices.bands.to_dict("records")}
    return pa.Table.from_pylist([row], LAW_SCHEMA)


def _covered_singles(risks: PerilRisks, rows: Sample) -> Sample:
    if risks.peril.is_simple:
        return rows
    if not risks.book.cuts_losses and _has_enough_singles(rows) and may_differ(rows):
        with naming_the_model("The size of a claim, in totals of several,"):
            means = GammaGAM().fit(rows.X, rows["amount"], rows["weight"], rows["fold"])
        return as_any_claim(rows, means.out_of_fold_)
    rows = _as_singles(rows, np.inf)
    stands_in, most = (rows["weight"] > 1) & ~rows["is_censored"], rows["policy_limit"]
    paid = np.where(stands_in, np.minimum(rows["amount"], most), rows["over_deductible"])
    is_censored = np.where(stands_in, rows["amount"] >= most, rows["is_censored"])
    return rows.with_columns(over_deductible=paid, is_censored=is_censored)


def _has_enough_singles(rows: Sample) -> bool:
    return bool((rows["weight"] == 1).sum() >= min(ENOUGH_CLAIMS, ENOUGH_SHARE * len(rows)))


def _as_singles(rows: Sample, cap: float) -> Sample:
    counts = rows["weight"]
    if _has_enough_singles(rows):
        return rows.where(counts == 1)
    with naming_the_model("The size of a claim, from totals of several,"):
        amounts = as_single_claims(rows.X, rows["amount"], counts.astype(float), rows["fold"])
    # The fewer claims a total has, the more it shows of one claim's shape.
    most = np.sort(counts)[:ENOUGH_CLAIMS][-1]
    return rows.with_columns(amount=np.minimum(amounts, cap)).where(counts <= most)
