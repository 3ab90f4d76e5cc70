import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.importance import factor_importance
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"), dbt.ref("fitted_laws"))
    fits, grids = dbt.ref("candidates"), dbt.ref("severity_grids")
    covers, losses = dbt.ref("holdout_covers"), dbt.ref("holdout_losses")

    def shuffled(risks: PerilRisks) -> pa.Table:
        return factor_importance(
            risks.models(fits, grids=grids), risks, risks.rows_in(covers), risks.rows_in(losses)
        )

    return perils.each(shuffled)
