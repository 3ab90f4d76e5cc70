import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.fitted.class_levels import risk_classes
from quantariff.fits.fitted.grids import severity_grids
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, policies = dbt.ref("curve_losses"), dbt.ref("training_policies")
    levels = dbt.ref("class_levels")

    def grids(risks: PerilRisks) -> pa.Table:
        classes = risk_classes(risks.book, risks, levels)
        return severity_grids(
            risks.book, risks.rows_in(losses), policies, classes, risks.peril.horizon
        )

    return perils.each(grids)
