import pyarrow as pa

from quantariff.builds.keeping import fit_or_keep
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.cover.perils import PerilRisks, Perils
from quantariff.fits.slots import thin_segments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    tables = dbt.ref("thin_segment_losses"), dbt.ref("segment_claims")

    def fit(risks: PerilRisks) -> pa.Table:
        return thin_segments.fit(risks.book, risks, *map(risks.rows_in, tables))

    return fit_or_keep(dbt, perils, fit)
