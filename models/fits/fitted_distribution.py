import pyarrow as pa

from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.slots import joining
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    fits = dbt.ref("fitted_frequency"), dbt.ref("fitted_mean_severity"), dbt.ref("fitted_severity")

    def fit(risks: PerilRisks) -> pa.Table:
        losses, covers = map(risks.rows_in, (dbt.ref("curve_losses"), dbt.ref("training_covers")))
        models = risks.models(*fits, grids=dbt.ref("severity_grids"))
        return joining.fit(risks.book, risks, losses, covers, models)

    return fit_or_keep(dbt, perils, fit)
