"""A book's experience by calendar quarter: as recorded, developed and trended."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyRelation

from quantariff.book import Book
from quantariff.estimators.shared.base import Floats
from quantariff.evidence.immaturity import is_immature
from quantariff.features.cleaning import risk_columns
from quantariff.features.development import APPLIED
from quantariff.features.maturity import Maturity
from quantariff.features.observing import Observation
from quantariff.features.rules import OBSERVED_RISK
from quantariff.features.spans import Spans, days_of, months_of
from quantariff.features.triangles import Days

SUMS = ("recorded_loss", "developed_loss", "trended_loss")
SCHEMA = pa.schema(
    {"period": pa.date32(), "basis": pa.string()}
    | dict.fromkeys(("exposure", "observed_exposure"), pa.float64())
    | {"claim_count": pa.int64()}
    | dict.fromkeys(("developed_claim_count", *SUMS), pa.float64())
    | dict.fromkeys(("expected_claims", "expected_loss"), pa.float64())
    | {"is_immature": pa.bool_()}
)
# Stands for the quarter of a row with no date.
UNDATED = -10_000
NEEDED = (
    "exposure",
    "observed_exposure",
    "policy_date",
    "usual_loss_date",
    "spans",
    "valuation_date",
)


@dataclass(frozen=True)
class Pieces:
    """The policies' exposure, cut where one quarter ends. With no periods, there are no `spans`."""

    row: Days
    quarter: Days
    exposure: Floats
    spans: Spans | None = None

    def weights(self, observation: Observation, peril: str, rows: pa.Table) -> Floats:
        """Each piece's means of the observation's three weights."""
        if (spans := self.spans) is None:
            return observation.shares(peril, rows)
        parts = observation.weights(peril, rows, spans.days)
        sums = [own[self.row] * [*map(spans.sums, days)] for own, days in parts]
        return np.sum(sums, axis=0) / spans.lengths

    def cost_known(self, maturity: Maturity) -> Floats:
        if self.spans is None:
            return np.ones(self.row.size)
        known = maturity.share_known(self.spans.days) / maturity.factor(
            "mean_claim", self.spans.days
        )
        return self.spans.sums(known) / self.spans.lengths


def experience(
    observation: Observation,
    policies: DuckDBPyRelation,
    rates: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    development: pa.Table,
) -> pa.Table:
    """A row a quarter. `policies` has spans and risks; `rates` a row a risk and covered peril."""
    book = observation.book
    table = by_quarter(observation, policies, rates, losses, Maturity(development))
    dated = table[table.index != UNDATED]
    step = max([1, *(len(run) // 3 for run in observation.maturity.rough_months(APPLIED)[-1:])])
    table["is_immature"] = table.index.isin(dated.index[is_immature(dated, book, step)])
    if not book.has_exposure_dates:
        table[["exposure", "observed_exposure", "expected_claims", "expected_loss"]] = np.nan
    table["period"] = [None if q == UNDATED else _first_days(q).item() for q in table.index]
    return pa.Table.from_pandas(table.astype({"claim_count": int}), SCHEMA, preserve_index=False)


def by_quarter(
    observation: Observation,
    policies: DuckDBPyRelation,
    rates: DuckDBPyRelation,
    losses: DuckDBPyRelation,
    indicated: Maturity,
    earning: tuple[str, ...] = (),
) -> pd.DataFrame:
    """The sums, by quarters since 1970. The columns `earning` are for a year of exposure.

    `unseen_loss` is how far its season, or a peril's own experience, puts it below an average.
    """
    book, risk_id = observation.book, OBSERVED_RISK if observation.book.has_controls else "risk_id"
    columns = ["policy_id", f"{risk_id} as risk_id", *NEEDED, *risk_columns(book), *earning]
    rows = policies.select(", ".join(columns)).order("policy_id").to_arrow_table()
    by_risk = rates.order("peril, risk_id").df()
    has_loss_dates = bool(book.claims and book.claims.date)
    has_time = book.has_exposure_dates or bool(earning)
    is_by_loss = has_loss_dates and (book.has_periods or not has_time)
    claims = _claims(losses, rows, by_risk, is_by_loss)
    pieces = _pieces(book, rows, is_by_loss) if has_time else _even_pieces(rows, claims)
    risk, observed = rows["risk_id"].to_numpy(), np.zeros(pieces.row.size)

    def summed(**values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values).groupby(pieces.quarter).sum()

    by_peril = []
    for peril, peril_rates in by_risk.groupby("peril"):
        piece_rates = peril_rates.set_index("risk_id").reindex(risk[pieces.row]).fillna(0)
        weight = piece_rates.claims_per_year.to_numpy() if has_time else 1.0
        count, cost = (
            pieces.exposure * weight,
            pieces.exposure * piece_rates.pure_premium.to_numpy(),
        )
        seen, known, levelled = pieces.weights(observation, str(peril), rows)
        observed += (count + 1e-300 * pieces.exposure) * levelled
        expected = summed(
            expected_claims=count * seen,
            reported_claims=count * known,
            known_claims=count * levelled,
            expected_loss=cost * seen,
            unseen_loss=cost * (1 - seen),
        )
        actual = claims[claims.peril == peril].drop(columns="peril").groupby("quarter").sum()
        totals = expected.join(actual, how="outer").fillna(0)
        grossed = (totals.expected_claims / totals.reported_claims).fillna(1)
        totals["developed_loss"] *= grossed
        totals["trended_loss"] *= (totals.expected_claims / totals.known_claims).fillna(1)
        by_peril.append(totals.assign(developed_claim_count=totals.claim_count * grossed))

    by_row = np.bincount(pieces.row, observed, len(rows)).clip(min=1e-320)
    observed = observed / by_row[pieces.row] * rows["observed_exposure"].to_numpy()[pieces.row]
    exposures = summed(
        exposure=pieces.exposure,
        observed_exposure=observed,
        indicated=pieces.exposure * pieces.cost_known(indicated),
        **{name: pieces.exposure * rows[name].to_numpy()[pieces.row] for name in earning},
    )
    table = pd.concat(by_peril).groupby(level=0).sum().join(exposures).fillna(0)
    table["basis"] = "accident" if is_by_loss else "underwriting"
    return table[(table.exposure > 0) | (table.claim_count > 0)]


def _claims(
    losses: DuckDBPyRelation, policies: pa.Table, rates: pd.DataFrame, is_by_loss: bool
) -> pd.DataFrame:
    figures = "claim_count, recorded_payment, developed_payment, amount"
    used = losses.filter("status = 'used'").select(f"policy_id, peril, loss_date, {figures}")
    table = used.order(", ".join(used.columns)).to_arrow_table()
    holders = policies.take(pc.index_in(table["policy_id"], policies["policy_id"]))
    frame = table.drop_columns(["policy_id", "loss_date"]).to_pandas()
    frame.columns = ["peril", "claim_count", *SUMS]
    usual = frame[["peril"]].assign(risk_id=holders["risk_id"].to_numpy()).merge(rates, how="left")
    size = np.log(frame.trended_loss / frame.claim_count / usual.mean_severity.clip(lower=1e-9))
    dates = table["loss_date"] if is_by_loss else holders["policy_date"]
    return frame.assign(quarter=_quarters(dates), sized=1, log_size=size, log_size_squared=size**2)


def _even_pieces(policies: pa.Table, claims: pd.DataFrame) -> Pieces:
    """Undated cover is taken as even, only to weigh the days of a quarter's development."""
    quarters = np.unique(claims.quarter[claims.quarter != UNDATED]).astype(np.int64)
    if not quarters.size:
        return Pieces(quarters, quarters, np.zeros(0))
    first, after = (_first_days(quarters + step).astype(np.int64) for step in (0, 1))
    latest = days_of(policies["valuation_date"].fill_null(int(after[-1])))[0]
    row = np.zeros(quarters.size, np.int64)
    last = np.minimum(after - 1, np.maximum(latest, first))
    return Pieces(row, quarters, np.ones(row.size), Spans(row, first, last, 1))


def _pieces(book: Book, policies: pa.Table, is_by_loss: bool) -> Pieces:
    exposure = policies["exposure"].to_numpy()
    if not book.has_periods:
        return Pieces(np.arange(exposure.size), _quarters(policies["policy_date"]), exposure)
    whole = Spans.of(policies["spans"])
    begins, ends = _quarter(whole.first), _quarter(whole.last)
    source = np.repeat(np.arange(begins.size), ends - begins + 1)
    quarter = begins[source] + np.arange(source.size) - np.searchsorted(source, source)
    first = np.maximum(whole.first[source], _first_days(quarter).astype(np.int64))
    last = np.minimum(whole.last[source], _first_days(quarter + 1).astype(np.int64) - 1)
    row, days = whole.row[source], last - first + 1
    if not is_by_loss:
        quarter = _quarters(policies["policy_date"])[row]
    earned = exposure[row] * days / np.bincount(row, days)[row]
    return Pieces(row, quarter, earned, Spans(row, first, last, whole.row_count))


def _quarters(dates: pa.ChunkedArray) -> Days:
    days = days_of(dates.cast(pa.int32()).fill_null(0))
    return np.where(dates.is_null().to_numpy(), UNDATED, _quarter(days))


def _quarter(days: Days) -> Days:
    return months_of(days) // 3


def _first_days(quarters: Days) -> np.typing.NDArray[np.datetime64]:
    return (3 * np.asarray(quarters)).astype("datetime64[M]").astype("datetime64[D]")
