from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.curve_losses import fit_law
from quantariff.fits.cover.perils import Perils
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    rows = dbt.ref("training_losses"), dbt.ref("training_covers")
    return fit_or_keep(dbt, perils, lambda risks: fit_law(risks, *map(risks.rows_in, rows)))
