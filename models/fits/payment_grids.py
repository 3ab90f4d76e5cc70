from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.paid import RiskIds, payment_grids
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    payments = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    if not payments:
        return dbt.ref("severity_grids").to_arrow_table()
    risks, policies = RiskIds(dbt.ref("risk_features")), dbt.ref("training_policies")
    return payment_grids(book, risks, payments, policies, dbt.ref("fitted_frequency"))
