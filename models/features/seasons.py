from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.maturity import Maturity
from quantariff.features.seasons import seasons
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    return seasons(engine, policies, engine.table(dbt.ref("developed_losses")), maturity, book)
