from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.events import LOADS, event_loads
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    if not book.weighs_exposure:
        return LOADS.empty_table()
    policies, losses = engine.table(dbt.ref("dated_policies")), engine.table(dbt.ref("losses"))
    return event_loads(engine, policies, losses, book)
