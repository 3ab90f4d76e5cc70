from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.book_laws import BookLaws
from quantariff.evidence.level_errors import Restating
from quantariff.evidence.tail_intervals import Year, tail_intervals
from quantariff.features.observing import Observation
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    laws = BookLaws(
        read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids")),
        dbt.ref("risk_claim_curves"),
        dbt.ref("risk_totals"),
        dbt.ref("risk_portfolio"),
        dbt.ref("curve_losses"),
        dbt.ref("training_covers"),
        book.curve.max_shape,
    )
    used = dbt.ref("losses").filter("status = 'used'")
    training = used.join(dbt.ref("training_policies").select("policy_id"), "policy_id")
    known = dbt.ref("seasons"), dbt.ref("trend_estimates"), dbt.ref("event_loads")
    restating = Restating(Observation.read(book, dbt.ref("development"), *known), training)
    levels = dbt.ref("portfolio_levels").cross(dbt.ref("portfolio_scope"))
    asked = levels.filter("return_period is null and has_frequency").order("probability")
    segments = dbt.ref("segment_means").join(dbt.ref("segment_shocks"), "segment_id")
    year = Year(segments, asked.select("probability").fetchnumpy()["probability"])
    limits, layers = dbt.ref("policy_limits"), dbt.ref("layer_settings")
    return tail_intervals(laws, restating, year, limits, layers, dbt.ref("observed_claims"))
