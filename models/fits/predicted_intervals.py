from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import Perils
from quantariff.fits.predictor import Predictor
from quantariff.fits.slots import intervals
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    predictor = Predictor(perils, dbt.ref("candidates"), dbt.ref("severity_grids"))
    paid = predictor.paid(dbt.ref("balanced_losses"), dbt.ref("payment_grids"))
    return intervals.predict(dbt.ref("fitted_intervals"), paid.risks, paid.models)
