from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.tail_intervals import cover_intervals, tail_intervals
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book, totals = read_fit_settings(dbt.ref("fit_settings")), dbt.ref("portfolio_risk")
    asked = totals.filter("segment = 'portfolio'"), dbt.ref("policy_limits"), book.curve.max_shape
    losses, covers = dbt.ref("curve_losses"), dbt.ref("training_covers")
    if payments := read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids")):
        return cover_intervals(payments, dbt.ref("risk_totals"), losses, covers, *asked)
    return tail_intervals(dbt.ref("risk_claim_curves"), losses, covers, *asked)
