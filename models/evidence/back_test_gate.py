import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.verdicts import require_no_failure
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    [(checks,)] = dbt.ref("check_settings").fetchall()
    book = read_fit_settings(dbt.ref("fit_settings"))
    if checks == "stop":
        # A peril's own failure says most about the cause.
        require_no_failure(dbt.ref("peril_back_tests"), book)
        require_no_failure(dbt.ref("back_tests"), book)
    return pa.table({"checks": [checks]})
