from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.thresholds import threshold_shapes


def model(dbt: Dbt, session: Session) -> Result:
    return threshold_shapes(dbt.ref("holdout_thresholds"))
