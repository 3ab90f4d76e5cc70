from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.curve_losses import curve_losses
from quantariff.fits.cover.perils import Perils
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    losses = dbt.ref("training_losses")
    return perils.each(lambda risks: curve_losses(risks.book, risks, risks.to_fit(losses)))
