from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.dates import valuation_date
from quantariff.features.engine import Engine
from quantariff.features.periods import dated_policies
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies, claims = engine.table(dbt.ref("stg_policies")), engine.table(dbt.ref("stg_claims"))
    policies = policies if book.has_dates else policies.limit(0)
    dated = dated_policies(engine, policies, claims, book, valuation_date(dbt.ref("valuation")))
    return engine.relation(dated)
