from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.by_peril import all_scores
from quantariff.fits.cover.paid import RiskIds
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.fits.cover.perils import Perils
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    risks, grids = RiskIds(dbt.ref("risk_features")), dbt.ref("severity_grids")
    payments = read_payments(dbt.ref("balanced_losses"), grids)
    held = dbt.ref("holdout_covers"), dbt.ref("holdout_policies"), dbt.ref("holdout_losses")
    return all_scores(perils, payments, risks, dbt.ref("candidates"), grids, *held)
