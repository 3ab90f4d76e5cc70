from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.observing import Observation
from quantariff.features.trends import trends
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = engine.table(dbt.ref("dated_policies"))
    observation = Observation.read(book, dbt.ref("development"), dbt.ref("seasons"))
    return trends(engine, policies, engine.table(dbt.ref("developed_losses")), observation)
