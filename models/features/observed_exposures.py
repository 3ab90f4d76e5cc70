from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.observing import OBSERVED, Observation, observed_exposures
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    if not book.weighs_exposure:
        return OBSERVED.empty_table()
    policies, losses = engine.table(dbt.ref("dated_policies")), engine.table(dbt.ref("losses"))
    levels = dbt.ref("seasons"), dbt.ref("trend_estimates"), dbt.ref("event_loads")
    observation = Observation.read(book, dbt.ref("development"), *levels)
    return observed_exposures(engine, policies, losses, observation)
