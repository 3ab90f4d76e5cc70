from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.sensitivity import cap_sensitivity
from quantariff.fits.rows.inputs import Risks
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    dbt.ref("with_sensitivity")
    book = read_fit_settings(dbt.ref("fit_settings"))
    risks = Risks(dbt.ref("risk_features"), dbt.ref("factor_rules"))
    return cap_sensitivity(session, book, risks, dbt.ref("policy_exposures"), dbt.ref("losses"))
