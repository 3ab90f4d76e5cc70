from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.suspects import checked_factors
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    policies = dbt.ref("training_policies").to_arrow_table()
    return checked_factors(policies, read_fit_settings(dbt.ref("fit_settings")))
