from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.cleaning import clean_policies
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = dbt.ref("dated_policies") if book.has_dates else dbt.ref("stg_policies")
    losses = engine.table(dbt.ref("losses"))
    observed = engine.table(dbt.ref("observed_exposures")) if book.weighs_exposure else None
    return engine.relation(clean_policies(engine.table(policies), losses, book, observed))
