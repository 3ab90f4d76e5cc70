"""Which policies are held out, and the cross-validation fold of the rest."""

import ibis
import ibis.expr.types as ir

from quantariff.book.factors import factor_columns
from quantariff.book.schema import Book, Holdout
from quantariff.book.terms import term_columns, total_columns

FOLD_COUNT = 5
# Its multiples never come back to the same place in the unit interval.
GOLDEN_STEP = 0.6180339887498949
ABOUT_A_YEAR = 1.01


def split_key(policies: ir.Table, book: Book) -> ir.StringValue:
    """What decides a row's split: its group, its id or its content, but never its place."""
    row_key = _row_key(policies, book)
    return policies.group_id.coalesce(row_key) if book.has_groups else row_key


def with_split(policies: ir.Table, book: Book) -> ir.Table:
    keyed = policies.mutate(split_key=split_key(policies, book))
    return keyed.mutate(is_holdout=is_holdout(keyed, book.holdout, book.seed))


def training_rows(policies: ir.Table, book: Book) -> ir.Table:
    rows = with_split(policies, book)
    return rows.filter(~rows.is_holdout)


def _row_key(policies: ir.Table, book: Book) -> ir.StringValue:
    if book.risk_file.id:
        return policies.policy_id
    known = ["exposure", "policy_date", "holdout_label", *(f.column for f in factor_columns(book))]
    # Outcomes only number the rows that agree on all else, so a change of currency moves none.
    order = [policies[name] for name in ("claim_amount", "claim_count", "charged_premium")]
    order += [policies[name] for pair in total_columns(book).values() for name in pair]
    order += [policies[term.column] for term in term_columns(book)]
    # Identical rows can swap with no effect on a price, but a rebuild must number them alike.
    order.append(policies.policy_id.cast("int64"))
    window = ibis.window(group_by=[policies[name] for name in known], order_by=order)
    parts = ["|" + policies[name].cast("string").fill_null("") for name in known]
    return ibis.row_number().over(window).cast("string").concat(*parts)


def is_holdout(policies: ir.Table, holdout: Holdout, seed: int) -> ir.BooleanValue:
    if holdout.after is not None:
        held = policies.policy_date > holdout.after
    elif holdout.value is not None:
        label, value = policies.holdout_label, ibis.literal(holdout.value)
        same_number = label.try_cast("float64") == value.try_cast("float64")
        held = (label.lower() == value.lower()) | same_number
    else:
        held = uniform(policies.split_key, f"holdout:{seed}:") < holdout.fraction
    return held.fill_null(False)


def draw(policies: ir.Table, seed: int) -> ir.FloatingValue:
    """Gives a row its fold, and its place in the order in which fits see the rows."""
    return uniform(policies.split_key, f"fold:{seed}:")


def with_a_draw_for_each_year(policies: ir.Table, book: Book) -> ir.Table:
    """A group's further policy-years and risks get other draws in its fold.

    The rows of one policy-year and risk share a draw, so cutting a period in two changes neither
    the order of the claims nor what a count model sees.
    """
    side = [policies.split_key, policies.is_holdout]
    if book.has_periods:
        rows = policies.mutate(owner=policies.policy_number, year=policies.policy_year)
    else:
        years = policies.exposure.cast("decimal(38, 12)").sum()
        is_one_year = years.over(group_by=[*side, policies.risk_id]) <= ABOUT_A_YEAR
        rows = policies.mutate(owner=is_one_year.ifelse("", policies.policy_id), year=0)
    order = [rows.owner, rows.year, rows.risk_id]
    place = rows.risk_id.dense_rank().over(group_by=["split_key", "is_holdout"], order_by=order)
    moved = fold(rows.draw) + (rows.draw * FOLD_COUNT + place * GOLDEN_STEP) % 1
    return rows.mutate(draw=(place == 0).ifelse(rows.draw, moved / FOLD_COUNT))


def fold(drawn: ir.FloatingValue) -> ir.IntegerValue:
    return (drawn * FOLD_COUNT).floor().cast("int32")


def uniform(key: ir.StringValue, salt: str) -> ir.FloatingValue:
    """A number in [0, 1) that depends on the key alone. DuckDB's hash() changes by version."""
    digest = (salt + key).hexdigest("md5")
    return ("0x" + digest[:13]).cast("int64") / float(16**13)
