from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.fits.cover.perils import Perils
from quantariff.fits.slots import thin_segments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    fitted, thinnest = dbt.ref("fitted_thin_segments"), dbt.ref("thinnest_segments")
    robust = perils.each(
        lambda risks: thin_segments.predict(risks.rows_in(fitted), risks, risks.rows_in(thinnest))
    )
    if payments := read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids")):
        return thin_segments.as_payments(robust, payments, book.thin_segments.alphas)
    return robust.drop_columns("peril")
