"""Each later policy's outcomes, beside what the published distribution expects of them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.book.terms import term_columns
from quantariff.errors import InputError
from quantariff.estimators.shared.base import Floats
from quantariff.evidence import comparisons
from quantariff.evidence.comparisons import Comparison
from quantariff.features.rules import FLAGS, CategoricalRule, rules_from_table
from quantariff.fits.rows.inputs import Sample
from quantariff.readers.levels import KnownLevels
from quantariff.scoring import Tariff
from quantariff.scoring.steps import QuotedRisks

CLAIMS, LOSS = "claim_count", "loss"
MOST_HIDDEN = 0.1


@dataclass(frozen=True)
class Experience:
    """Each comparison's `risk_id` is a place among `policies`."""

    # With the exposure, the flags, and each factor's level under its published name.
    policies: pa.Table
    levels: dict[str, pa.ChunkedArray]
    comparisons: list[Comparison]
    # For a year of exposure, by the published models.
    pure_premium: float = 1.0


def experience(tariff: Tariff, later: Book, source: duckdb.DuckDBPyConnection) -> Experience:
    """Actual beside expected for each later policy. `source` has the later book's features."""
    policies = source.table("features.policy_exposures")
    modelled = policies.filter("is_modelled and observed_exposure > 0")
    rows = modelled.order("policy_id").to_arrow_table().combine_chunks()
    if not rows.num_rows:
        raise InputError("The later book has no exposure. Check its exposure column and dates.")
    named = {factor.name: factor for factor in factor_columns(tariff.book)}
    risks = tariff.steps.risks(_quotes(tariff, later, rows), len(rows))
    priced, expected = (
        table.take(risks.risk_id) for table in (risks.features, tariff.steps.expected_losses(risks))
    )
    years = rows["observed_exposure"].to_numpy()
    claims, loss = (years * expected[key].to_numpy() for key in ("claims_per_year", "pure_premium"))
    # Format 2 divides 0 by 0 for a risk that is covered for nothing.
    claims = np.where(loss > 0, claims, 0)
    if later.weighs_perils:
        claims, loss = _over_perils(risks, tariff.steps.peril_payments(risks), source, rows)
    places, counts = np.arange(len(rows)), rows["paid_claim_count"].to_numpy()
    variance = claims + claims**2 * risks.predicted.paid.models.distribution.law.dispersion
    checks = [
        Comparison(CLAIMS, "total", places, counts, claims, variance),
        Comparison(LOSS, "total", places, rows["claim_amount"].to_numpy(), loss),
    ]
    for check in _quantiles(risks, rows, _single_claims(source, later, rows)):
        # A curve rounds the corner at a limit, where many claims lie, so it has some leeway.
        checks.append(replace(check, ranges=(check.ranges or [])[later.cuts_losses :]))
    levels = {named[n].published_name: priced[f"{named[n].column}_level"] for n in later.factors}
    flags = priced.select(FLAGS).append_column("exposure", rows["exposure"])
    cost = np.average(expected["pure_premium"].to_numpy(), weights=rows["exposure"].to_numpy())
    return Experience(flags, levels, checks, float(cost))


def _quotes(tariff: Tariff, later: Book, rows: pa.Table) -> dict[str, pa.Array]:
    """The policies as quotes, in the published book's column names and spelling of levels."""
    columns = {term.column: rows[term.column].chunk(0) for term in term_columns(later)}
    factors = {factor.name: rows[factor.column].chunk(0) for factor in factor_columns(later)}
    for rule in rules_from_table(tariff.tables["features.factor_rules"]):
        if (values := factors.get(rule.name)) is not None and isinstance(rule, CategoricalRule):
            coded = values.dictionary_encode()
            known = KnownLevels(frozenset(rule.seen_levels))
            values = known.as_known(coded.dictionary).take(coded.indices)
        columns |= {} if values is None else {rule.column: values}
    return columns


def _over_perils(
    risks: QuotedRisks, payments: pa.Table, source: duckdb.DuckDBPyConnection, rows: pa.Table
) -> tuple[Floats, Floats]:
    """Each policy's expected claims and loss to date, by each peril's share reported so far."""
    places = {
        "place": np.arange(len(rows)),
        "risk_id": risks.risk_id,
        "id": rows["policy_id"],
        "usual": rows["observed_exposure"],
    }
    source.register("later", pa.table(places))
    source.register("paid", payments)
    sums = source.sql(
        """
        select
            coalesce(sum(coalesce(observed, usual) * payments order by paid.peril), 0) as claims,
            coalesce(sum(coalesce(observed, usual) * cost order by paid.peril), 0) as loss
        from later
        left join paid using (risk_id)
        left join features.observed_exposures as seen
            on id = seen.policy_id and paid.peril = seen.peril
        group by place order by place
        """
    ).fetchnumpy()
    return sums["claims"], sums["loss"]


def _single_claims(source: duckdb.DuckDBPyConnection, later: Book, rows: pa.Table) -> pa.Table:
    """The claims of known size. None where totals hide so many that the rest are no fair mix."""
    used = source.table("features.losses").filter("status = 'used'").order("policy_id, amount")
    claims = used.select("policy_id, claim_count, amount").to_arrow_table()
    counts = claims["claim_count"].to_numpy()
    places = pc.index_in(claims["policy_id"], rows["policy_id"])
    is_fair = not (later.has_perils and counts[counts > 1].sum() > MOST_HIDDEN * counts.sum())
    kept = pa.table({"risk_id": places, "amount": claims["amount"]})
    return kept.filter((counts == 1) & is_fair).drop_null()


def _quantiles(risks: QuotedRisks, rows: pa.Table, claims: pa.Table) -> Iterator[Comparison]:
    paid, ids = risks.predicted.paid, risks.risk_id
    distribution = paid.models.distribution
    if claims.num_rows:
        X = paid.risks.X.take(ids[claims["risk_id"].to_numpy()])
        yield from comparisons.of_quantiles("claims", Sample(X, claims), distribution.claims(X))
    if (places := np.flatnonzero(rows["claim_amount"].to_numpy() > 0)).size:
        totals = pa.table({"risk_id": places, "amount": rows["claim_amount"].take(places)})
        X, years = paid.risks.X.take(ids[places]), rows["observed_exposure"].to_numpy()[places]
        severities = distribution.row_totals(X, years)
        yield from comparisons.of_quantiles("totals", Sample(X, totals), severities)
