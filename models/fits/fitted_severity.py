import pyarrow as pa

from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.slots import severity
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    claim_curves = dbt.ref("fitted_claim_curves").to_arrow_table()
    if "per_policy" not in book.fitted_bases:
        return claim_curves
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))

    def fit(risks: PerilRisks) -> pa.Table:
        losses, grids = map(risks.rows_in, (dbt.ref("curve_losses"), dbt.ref("severity_grids")))
        return severity.fit(risks.book, risks, losses, grids, "per_policy")

    return pa.concat_tables([claim_curves, fit_or_keep(dbt, perils, fit)])
