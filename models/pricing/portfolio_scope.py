from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.maturity import Maturity
from quantariff.features.portfolio import portfolio_scope
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    [(in_force, years)] = dbt.ref("portfolio_settings").fetchall()
    policies = dbt.ref("dated_policies") if book.has_dates else dbt.ref("stg_policies")
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    return portfolio_scope(book, in_force, years, policies, dbt.ref("losses"), maturity)
