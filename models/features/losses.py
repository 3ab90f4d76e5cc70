from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.cleaning import clean_losses
from quantariff.features.engine import Engine
from quantariff.features.trends import trended_losses
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    if not book.has_dates:
        policies, claims = dbt.ref("stg_policies"), dbt.ref("stg_claims")
        return engine.relation(clean_losses(engine.table(policies), engine.table(claims), book))
    dated = engine.table(dbt.ref("dated_policies"))
    developed = engine.table(dbt.ref("developed_losses"))
    found = dbt.ref("trend_estimates").to_arrow_table()
    return engine.relation(trended_losses(engine, dated, developed, found, book))
