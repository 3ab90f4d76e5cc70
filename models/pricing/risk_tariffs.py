from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.rules import rules_from_table
from quantariff.fits.tariff.published import PREDICTED_SCHEMA, PublishedTariff
from quantariff.fits.tariff.rating_inputs import RatingInputs
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    cells = dbt.ref("tariff_cells")
    if not len(cells):
        return PREDICTED_SCHEMA.empty_table()
    rules = rules_from_table(dbt.ref("factor_rules").to_arrow_table())
    inputs = RatingInputs.of(read_fit_settings(dbt.ref("fit_settings")), rules)
    tariff = PublishedTariff.read(cells, inputs)
    return tariff.predict(inputs.table(dbt.ref("risk_features"), dbt.ref("policy_exposures")))
