import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.fitted.class_levels import risk_classes
from quantariff.fits.fitted.grids import severity_grids
from quantariff.fits.fitted.store import PIECES
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    losses, policies = dbt.ref("curve_losses"), dbt.ref("training_policies")
    levels = dbt.ref("class_levels")
    curves = dbt.ref("fitted_claim_curves").filter(f"slot = '{PIECES}'")

    def grids(risks: PerilRisks) -> pa.Table:
        classes = risk_classes(risks.book, risks, levels)
        pieces = risks.models(curves).parts(PIECES).get("per_claim")
        further = pieces.levels_ if pieces else ()
        rows = risks.rows_in(losses)
        return severity_grids(risks.book, rows, policies, classes, risks.peril.horizon, further)

    return perils.each(grids)
