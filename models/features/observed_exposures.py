from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.maturity import OBSERVED, Maturity, observed_exposures
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    if not read_fit_settings(dbt.ref("fit_settings")).develops_exposure:
        return OBSERVED.empty_table()
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    policies = dbt.ref("dated_policies").select("policy_id, exposure, spans").order("policy_id")
    return observed_exposures(policies.to_arrow_table(), maturity)
