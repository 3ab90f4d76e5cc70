from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.features.cleaning import clean_losses
from quantariff.features.engine import Engine
from quantariff.features.maturity import Maturity
from quantariff.features.trends import applied_rate
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    engine, book = Engine(session), read_fit_settings(dbt.ref("fit_settings"))
    policies = dbt.ref("dated_policies") if book.has_dates else dbt.ref("stg_policies")
    claims = dbt.ref("dated_claims") if book.has_dates else dbt.ref("stg_claims")
    maturity = Maturity.applied(dbt.ref("development").to_arrow_table())
    factors = maturity.by_day(engine, "mean_claim")
    rate = applied_rate(book, dbt.ref("trend_estimates").to_arrow_table())
    return engine.relation(
        clean_losses(engine.table(policies), engine.table(claims), book, factors, rate)
    )
