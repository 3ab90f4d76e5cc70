from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.training import losses_by_basis
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies, losses = engine.table(dbt.ref("holdout_policies")), engine.table(dbt.ref("losses"))
    return engine.relation(losses_by_basis(policies, losses, book))
