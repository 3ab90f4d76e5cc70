from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.learning import learn_rules
from quantariff.features.rules import rules_to_table
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    dbt.ref("factor_doubts")
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    return rules_to_table(learn_rules(engine, engine.table(dbt.ref("training_policies")), book))
