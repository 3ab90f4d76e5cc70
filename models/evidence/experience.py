from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.experience import SCHEMA, experience
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    dbt.ref("with_dates")
    book = read_fit_settings(dbt.ref("fit_settings"))
    if not book.has_loss_dates:
        return SCHEMA.empty_table()
    spans = dbt.ref("dated_policies").select("policy_id, spans")
    risk = "observed_risk_id as risk_id" if book.has_controls else "risk_id"
    policies = dbt.ref("policy_exposures").select(f"policy_id, {risk}, exposure, policy_date")
    policies = policies.join(spans, "policy_id").cross(dbt.ref("valuation"))
    rates, factors = dbt.ref("risk_peril_losses"), dbt.ref("development").to_arrow_table()
    return experience(book, policies, rates, dbt.ref("losses"), factors)
