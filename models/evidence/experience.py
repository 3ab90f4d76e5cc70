from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.experience import SCHEMA, experience
from quantariff.features.observing import Observation
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    dbt.ref("with_dates")
    book = read_fit_settings(dbt.ref("fit_settings"))
    if not book.has_loss_dates:
        return SCHEMA.empty_table()
    levels = dbt.ref("seasons"), dbt.ref("trend_estimates"), dbt.ref("event_loads")
    observation = Observation.read(book, dbt.ref("development"), *levels)
    spans = dbt.ref("dated_policies").select("policy_id, usual_loss_date, spans")
    policies = dbt.ref("policy_exposures").join(spans, "policy_id").cross(dbt.ref("valuation"))
    rates, factors = dbt.ref("risk_peril_losses"), dbt.ref("development").to_arrow_table()
    return experience(observation, policies, rates, dbt.ref("losses"), factors)
