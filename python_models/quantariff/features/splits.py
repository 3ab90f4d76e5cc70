"""Which policies are held out, and the cross-validation fold of the rest."""

import ibis
import ibis.expr.types as ir

from quantariff.book.schema import Holdout

FOLD_COUNT = 5


def is_holdout(policies: ir.Table, holdout: Holdout, seed: int) -> ir.BooleanValue:
    if holdout.after is not None:
        held = policies.policy_date > holdout.after
    elif holdout.value is not None:
        label, value = policies.holdout_label, ibis.literal(holdout.value)
        same_number = label.try_cast("float64") == value.try_cast("float64")
        held = (label.lower() == value.lower()) | same_number
    else:
        held = _uniform(policies.policy_id, f"holdout:{seed}:") < holdout.fraction
    return held.fill_null(False)


def fold(policies: ir.Table, seed: int) -> ir.IntegerValue:
    return (_uniform(policies.policy_id, f"fold:{seed}:") * FOLD_COUNT).floor().cast("int32")


def _uniform(key: ir.StringValue, salt: str) -> ir.FloatingValue:
    """A number in [0, 1) that depends on the key alone. DuckDB's hash() changes by version."""
    digest = (salt + key).hexdigest("md5")
    return ("0x" + digest[:8]).cast("int64") / float(16**8)
