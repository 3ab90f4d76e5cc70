from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import Perils
from quantariff.fits.predictor import Predictor
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    return Predictor(perils, dbt.ref("fitted_frequency")).peril_frequencies(dbt.ref("risk_covers"))
