from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.fits.tariff import tabulating
from quantariff.fits.tariff.published import SCHEMA
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    scenario = dbt.ref("tariff_scenario")
    if not len(scenario):
        return SCHEMA.empty_table()
    risks = dbt.ref("factor_rules"), dbt.ref("risk_features"), dbt.ref("policy_exposures")
    models = dbt.ref("candidates"), dbt.ref("severity_grids")
    whole_book = dbt.ref("peril_experience").filter("segment = 'portfolio'")
    costs = whole_book.select("peril, training_expected")
    premiums = dbt.ref("risk_premiums").join(scenario, "scenario")
    return tabulating.fit(book, *risks, premiums, *models, costs)
