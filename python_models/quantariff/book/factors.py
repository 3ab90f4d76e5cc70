"""The names that a factor goes by inside the warehouse."""

from dataclasses import dataclass

from quantariff.book.schema import Book

# The fixed columns of marts.policies, and the segment that stands for the whole book.
RESERVED_NAMES = frozenset(
    {
        "policy_id",
        "exposure",
        "claim_count",
        "claim_amount",
        "charged_premium",
        "policy_date",
        "is_modelled",
        "is_holdout",
        "portfolio",
    }
)
# Unless it is listed under `segments`, a factor with more gets no total losses or thin segments.
MOST_DETAILED_LEVELS = 100
# Nor do the thin segments' fits, times the factors that each is fitted on, come to more than this.
THIN_FIT_BUDGET = 4000


@dataclass(frozen=True)
class FactorColumn:
    """`column` is ours (`factor_3`), so that no name of the user's has to pass through SQL."""

    column: str
    name: str
    published_name: str
    kind: str
    is_segment: bool
    # Its effect is the actuary's choice, which the data need not bear out.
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
