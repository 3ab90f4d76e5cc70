from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.residual_scan import Training, residual_scan
from quantariff.features.observing import Observation
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    levels = dbt.ref("seasons"), dbt.ref("trend_estimates"), dbt.ref("event_loads")
    observation = Observation.read(book, dbt.ref("development"), *levels)
    rows = dbt.ref("training_covers"), dbt.ref("losses"), dbt.ref("dated_policies")
    training = Training(*rows, dbt.ref("risk_peril_losses"))
    return residual_scan(observation, training, dbt.ref("risk_features"), dbt.ref("term_members"))
