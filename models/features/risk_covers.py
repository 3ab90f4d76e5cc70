import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.covers import risk_covers
from quantariff.features.engine import Engine
from quantariff.features.perils import peril_names
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies, names = (
        engine.table(dbt.ref("policy_exposures")),
        peril_names(book, dbt.ref("losses")),
    )
    covers = risk_covers(policies, engine.table(pa.table({"peril": names})), book)
    return engine.relation(covers)
