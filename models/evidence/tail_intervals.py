from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.book_laws import BookLaws
from quantariff.evidence.tail_intervals import tail_intervals
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    laws = BookLaws(
        read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids")),
        dbt.ref("risk_claim_curves"),
        dbt.ref("risk_totals"),
        dbt.ref("curve_losses"),
        dbt.ref("training_covers"),
        book.curve.max_shape,
    )
    totals = dbt.ref("portfolio_risk").filter("segment = 'portfolio'")
    limits, layers = dbt.ref("policy_limits"), dbt.ref("layer_settings")
    return tail_intervals(laws, totals, limits, layers, dbt.ref("observed_claims"))
