import pyarrow as pa

from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.verdicts import require_no_failure


def model(dbt: Dbt, session: Session) -> Result:
    [(checks,)] = dbt.ref("check_settings").fetchall()
    if checks == "stop":
        # A peril's own failure says most about the cause.
        require_no_failure(dbt.ref("peril_back_tests"))
        require_no_failure(dbt.ref("back_tests"))
    return pa.table({"checks": [checks]})
