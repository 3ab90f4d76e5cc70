from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.losses.segments import claim_mixtures


def model(dbt: Dbt, session: Session) -> Result:
    curves, grids = dbt.ref("predicted_severity"), dbt.ref("published_grids")
    claims, members = dbt.ref("risk_claims"), dbt.ref("detailed_members")
    return claim_mixtures(curves, grids, claims, members, dbt.ref("training_losses"))
