"""Searches the training rows for what the models missed: over time, terms and pairs of factors."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyRelation
from scipy import stats

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.estimators.shared.base import single_threaded
from quantariff.evidence.residuals import Miss, Residuals
from quantariff.features.development import APPLIED
from quantariff.features.observing import Observation
from quantariff.features.perils import rows_of
from quantariff.features.spans import days_of, months_of
from quantariff.fits.rows.inputs import in_risk_order

SCHEMA = pa.schema(
    dict.fromkeys(("peril", "measure", "kind", "segment", "level"), pa.string())
    | {"since": pa.date32(), "claims": pa.int64()}
    | dict.fromkeys(("ratio", "z", "p_value", "amount"), pa.float64())
    | {"is_found": pa.bool_()}
)
# A miss is found at this chance over the whole scan, this ratio, and this share of the book's cost.
CHANCE, RATIO, SHARE = 0.02, 1.1, 0.005
MOST_LEVELS, MOST_PAIRS = 30, 200
# Each family of tests has an equal part of the chance.
FAMILIES = {"step": "time", "period": "time", "term": "term", "pair": "pair"}


@dataclass(frozen=True)
class Training:
    covers: DuckDBPyRelation
    losses: DuckDBPyRelation
    dated_policies: DuckDBPyRelation
    rates: DuckDBPyRelation


@single_threaded
def residual_scan(
    observation: Observation, training: Training, risks: DuckDBPyRelation, terms: DuckDBPyRelation
) -> pa.Table:
    levels = _levels(risks, observation.book)
    chosen = {
        str(name): pd.Categorical(own.set_index("risk_id").level.reindex(range(len(risks))))
        for name, own in terms.df().groupby("segment")
    }
    rows, whole = [], 0.0
    for (peril,) in training.covers.select("peril").distinct().order("peril").fetchall():
        measures, cost = _residuals(
            observation, training, peril, [*levels.values(), *chosen.values()]
        )
        rough = observation.maturity.rough_months(APPLIED, peril)
        rows += [
            vars(miss) | {"peril": peril, "measure": measure, "amount": miss.share * cost}
            for measure, residuals in measures.items()
            for miss in (*residuals.over_time(rough), *_misses(residuals, levels, chosen))
        ]
        whole += cost
    if not rows:
        return SCHEMA.empty_table()
    found = pd.DataFrame(rows)
    family = found.kind.map(FAMILIES)
    # A step in size bends an estimate of inflation, so it has a part of its own.
    part = family.mask((found.kind == "step") & (found.measure == "severity"), "inflation")
    tries = found.tries.groupby(part).transform("sum") * part.nunique()
    found["p_value"] = (2 * stats.norm.sf(found.z.abs()) * tries).clip(upper=1)
    # A step and a period may be the same miss.
    rivals = [found.peril, found.measure, family, found.segment]
    is_clearest = found.z.abs().groupby(rivals).rank(method="first", ascending=False) == 1
    is_large = (np.abs(np.log(found.ratio)) > np.log(RATIO)) & (found.amount > SHARE * whole)
    found["is_found"] = is_clearest & is_large & (found.p_value < CHANCE)
    return pa.Table.from_pandas(found.round(9), SCHEMA, preserve_index=False)


def _misses(
    residuals: Residuals, levels: dict[str, pd.Categorical], terms: dict[str, pd.Categorical]
) -> Iterator[Miss]:
    for name, bands in terms.items():
        yield from residuals.over_term(name, bands)
    for pair in islice(combinations(levels, 2), MOST_PAIRS):
        yield from residuals.over_pair({name: levels[name] for name in pair})


def _residuals(
    observation: Observation, training: Training, peril: str, groupings: list[pd.Categorical]
) -> tuple[dict[str, Residuals], float]:
    """By measure, and the peril's expected loss on the whole of the experience."""
    book, rates = observation.book, rows_of(peril, training.rates).select("* exclude (peril)")
    covers = rows_of(peril, training.covers).join(rates, "risk_id").filter("claims_per_year > 0")
    if book.has_exposure_dates:
        dated = training.dated_policies.select(
            "policy_id, usual_loss_date, spans, exposure as earned"
        )
        covers = covers.join(dated, "policy_id")
    rows = covers.order("policy_id").to_arrow_table()
    used = rows_of(peril, training.losses).filter("status = 'used' and event is null")
    claims = used.join(covers.select("policy_id, risk_id, mean_severity"), "policy_id").select(
        "risk_id, claim_count, amount / claim_count as paid, mean_severity, deductible, "
        "loss_date, cover_date"
    )
    claims = claims.order("all").to_arrow_table()
    means = rows["exposure"].to_numpy() * rows["claims_per_year"].to_numpy()
    measures = {"severity": Residuals.of_sizes(claims, groupings)} if claims else {}
    if claims and not book.is_claims_only:
        months = _by_month(observation, peril, rows, claims) if book.has_exposure_dates else None
        measures["frequency"] = Residuals.of_counts(rows, means, months)
    cost = means @ rows["mean_severity"].to_numpy() / (1 - (book.holdout.fraction or 0))
    return measures, float(cost)


def _by_month(
    observation: Observation, peril: str, rows: pa.Table, claims: pa.Table
) -> pd.DataFrame:
    daily = observation.by_day(peril, rows, np.multiply(rows["earned"], rows["claims_per_year"]))
    due = daily.groupby(months_of(daily.index.to_numpy())).sum()
    dated = claims.select(["cover_date", "claim_count"]).drop_null()
    counts = dated["claim_count"].to_pandas().groupby(months_of(days_of(dated["cover_date"])))
    return pd.DataFrame({"actual": counts.sum(), "expected": due}).fillna(0)


def _levels(risks: DuckDBPyRelation, book: Book) -> dict[str, pd.Categorical]:
    """Each risk's level of each factor that has few enough."""
    columns = {each.published_name: f"{each.column}_level" for each in factor_columns(book)}
    table = in_risk_order(risks, list(columns.values()))
    coded = {
        name: table[column].dictionary_encode().to_pandas() for name, column in columns.items()
    }
    return {name: x.array for name, x in coded.items() if 1 < x.cat.categories.size <= MOST_LEVELS}
