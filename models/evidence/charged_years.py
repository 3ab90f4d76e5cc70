from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.indication import charged_years
from quantariff.features.observing import Observation
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    dbt.ref("with_charges")
    book = read_fit_settings(dbt.ref("fit_settings"))
    charges = dbt.ref("portfolio").select("* exclude (risk_id, draw)")
    policies = dbt.ref("policy_exposures").join(charges, "policy_id")
    spans = dbt.ref("dated_policies").select("policy_id, usual_loss_date, spans")
    policies = policies.join(spans, "policy_id", how="left").cross(dbt.ref("valuation"))
    levels = dbt.ref("seasons"), dbt.ref("trend_estimates"), dbt.ref("event_loads")
    observation = Observation.read(book, dbt.ref("development"), *levels)
    return charged_years(observation, policies, dbt.ref("risk_peril_losses"), dbt.ref("losses"))
