from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.engine import Engine
from quantariff.features.perils import learn_perils
from quantariff.features.rules import rules_from_table
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book, rules = read_fit_settings(dbt.ref("fit_settings")), dbt.ref("factor_rules")
    covers, losses = dbt.ref("training_covers"), dbt.ref("training_losses")
    return learn_perils(
        Engine(session),
        book,
        rules_from_table(rules.to_arrow_table()),
        covers,
        losses.filter("basis = 'per_claim'"),
        dbt.ref("risk_covers"),
    )
