from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.dates import valuation_date
from quantariff.features.development import development
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    claims = engine.table(dbt.ref("dated_claims"))
    return development(engine, policies, claims, book, valuation_date(dbt.ref("valuation")))
