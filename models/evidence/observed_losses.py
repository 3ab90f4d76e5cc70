from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.product_limit import SCHEMA, observed_losses
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    if not read_fit_settings(dbt.ref("fit_settings")).cuts_losses:
        return SCHEMA.empty_table()
    perils = read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids"))
    rows = dbt.ref("observed_claims"), dbt.ref("segment_members"), dbt.ref("risk_portfolio")
    limits, periods = dbt.ref("policy_limits"), dbt.ref("return_periods")
    asked = (
        table.order(name).fetchnumpy()[name]
        for table, name in ((limits, "policy_limit"), (periods, "return_period"))
    )
    return observed_losses(perils, *rows, *asked)
