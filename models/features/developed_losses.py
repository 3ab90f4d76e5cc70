from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.dates import valuation_date
from quantariff.features.engine import Engine
from quantariff.features.growth import developed_losses
from quantariff.features.maturity import Maturity
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    claims = engine.table(dbt.ref("dated_claims"))
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    valuation = valuation_date(dbt.ref("valuation"))
    return engine.relation(developed_losses(engine, policies, claims, maturity, book, valuation))
