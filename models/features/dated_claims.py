from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.dated_claims import dated_claims
from quantariff.features.dates import valuation_date
from quantariff.features.engine import Engine
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    claims, policies = engine.table(dbt.ref("stg_claims")), engine.table(dbt.ref("dated_policies"))
    claims = claims if book.has_dates else claims.limit(0)
    dated = dated_claims(engine, claims, policies, book, valuation_date(dbt.ref("valuation")))
    return engine.relation(dated)
