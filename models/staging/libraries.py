import pyarrow as pa

from quantariff.builds.libraries import load_for_fitting, most_claims
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    claims = most_claims(book, dbt.ref("raw_policies"), dbt.ref("raw_claims"))
    return pa.table({"module": load_for_fitting(book, claims)})
