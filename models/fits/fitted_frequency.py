from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import Perils
from quantariff.fits.slots import frequency
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    covers = dbt.ref("training_covers")
    return fit_or_keep(
        dbt, perils, lambda risks: frequency.fit(risks.book, risks, risks.to_fit(covers))
    )
