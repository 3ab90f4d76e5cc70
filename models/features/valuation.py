from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.dates import valuation
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies, claims = engine.table(dbt.ref("stg_policies")), engine.table(dbt.ref("stg_claims"))
    return valuation(engine, policies, claims, book)
