import pyarrow as pa

from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.fitted.grids import severity_grids
from quantariff.fits.slots import severity
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))

    def fit(risks: PerilRisks) -> pa.Table:
        losses, covers = risks.rows_in(dbt.ref("curve_losses")), dbt.ref("training_covers")
        # Only a total's grid needs the frequency, so a claim's curve need not wait for it.
        grids = severity_grids(risks.book, losses, covers, [], risks.peril.horizon)
        return severity.fit(risks.book, risks, losses, grids, "per_claim")

    return fit_or_keep(dbt, perils, fit)
