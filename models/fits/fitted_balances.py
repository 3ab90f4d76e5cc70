from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover import balancing
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.fits.cover.perils import Perils
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    payments = read_payments(dbt.ref("predicted_losses"), dbt.ref("severity_grids"))
    covers, losses = dbt.ref("training_covers"), dbt.ref("training_losses")
    return perils.each(
        lambda risks: balancing.fit(
            risks, payments.get(risks.peril.name), risks.rows_in(covers), risks.rows_in(losses)
        )
    )
