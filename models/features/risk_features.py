from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.rules import risk_features, rules_from_table


def model(dbt: Dbt, session: Session) -> Result:
    engine, rules = Engine(session), rules_from_table(dbt.ref("factor_rules").to_arrow_table())
    policies = engine.table(dbt.ref("policy_exposures"))
    return engine.relation(risk_features(policies, rules).order_by("risk_id"))
