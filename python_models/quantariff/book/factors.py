"""The names that a factor goes by inside the warehouse."""

from dataclasses import dataclass

from quantariff.book.schema import Book

# The fixed columns of marts.policies, and the segment that stands for the whole book.
RESERVED_NAMES = frozenset(
    {
        "policy_id",
        "exposure",
        "in_force_exposure",
        "claim_count",
        "claim_amount",
        "charged_premium",
        "policy_date",
        "is_modelled",
        "is_holdout",
        "portfolio",
    }
)
# A factor with more levels gets no total losses or thin segments, unless `segments` lists it.
MOST_DETAILED_LEVELS = 100
# The most that the number of thin-segment fits times the number of factors may come to.
THIN_FIT_BUDGET = 4000


@dataclass(frozen=True)
class FactorColumn:
    """`column` is an internal name such as `factor_3`, which keeps the user's names out of SQL."""

    column: str
    name: str
    published_name: str
    kind: str
    is_segment: bool
    # The actuary has fixed its relativities or its direction, so it may not match the data.
    is_imposed: bool = False


def factor_columns(book: Book) -> list[FactorColumn]:
    taken = {name.lower() for name in book.factors} | RESERVED_NAMES
    columns = []
    for position, (name, factor) in enumerate(book.factors.items(), start=1):
        published = name
        if name.lower() in RESERVED_NAMES:
            while published.lower() in taken:
                published += "_factor"
        is_segment = book.segments is None or name in book.segments
        roles = (is_segment, bool(factor.relativities or factor.monotone))
        columns.append(FactorColumn(f"factor_{position}", name, published, factor.kind, *roles))
    return columns
