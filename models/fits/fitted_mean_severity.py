import pyarrow as pa

from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.slots import mean_severity
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    curves, grids = dbt.ref("fitted_severity"), dbt.ref("severity_grids")

    def fit(risks: PerilRisks) -> pa.Table:
        return mean_severity.fit(
            risks.book,
            risks,
            losses=risks.to_fit(dbt.ref("training_losses")),
            policies=risks.rows_in(dbt.ref("training_covers")),
            frequencies=risks.rows_in(dbt.ref("peril_frequency")),
            earlier=risks.models(dbt.ref("fitted_frequency"), curves, grids=grids),
            curve_losses=risks.rows_in(dbt.ref("curve_losses")),
            curve_fits=risks.rows_in(curves),
        )

    return fit_or_keep(dbt, perils, fit)
