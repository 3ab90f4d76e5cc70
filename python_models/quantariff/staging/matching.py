"""Matches claims to policies by id, and stops where too few match."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.errors import InputError
from quantariff.readers.columns import Values


@dataclass(frozen=True)
class Match:
    """The share of the claims whose id is a policy's, and what to say if that is too low."""

    share: float
    fault: str

    @property
    def rounded_down(self) -> float:
        return int(100 * self.share) / 100


def plain_ids(ids: Values) -> Values:
    """The ids, with each whole number as a spreadsheet would leave it: 12 for 0012 or 12.0."""
    # Twice, since neighbouring parts of an id share the bar between them.
    for _ in range(1 + bool(pc.any(pc.match_substring(ids, "|")).as_py())):
        ids = pc.replace_substring_regex(ids, r"(^|\|)0*(\d+)(?:\.0+)?(\||$)", r"\1\2\3")
    return ids


def as_policies_write_them(ids: Values, policy_ids: Values) -> Values:
    """Respells an unmatched id as a policy's id, if exactly one policy's is the same number."""
    is_known = pc.is_in(ids, policy_ids)
    if pc.all(pc.or_(is_known, ids.is_null())).as_py():
        return ids
    known = pc.unique(policy_ids).drop_null()
    plain = plain_ids(known)
    counts = pc.value_counts(plain)
    is_alone = pc.is_in(plain, counts.field("values").filter(pc.equal(counts.field("counts"), 1)))
    meant = known.filter(is_alone).take(pc.index_in(plain_ids(ids), plain.filter(is_alone)))
    return pc.if_else(is_known, ids, pc.coalesce(meant, ids))


def matched_claims(claims: pa.Table, policy_ids: Values, book: Book) -> pa.Table:
    """The raw claims, with the policies' spelling of each id."""
    if not book.has_claim_rows:
        return claims
    ids = as_policies_write_them(claims["policy_id"], policy_ids)
    return claims.set_column(claims.column_names.index("policy_id"), "policy_id", ids)


def match_of(claims: pa.Table, policy_ids: Values, book: Book) -> Match:
    """How well the paid claims in the raw table match the policies."""
    ids = claims.filter((pc.field("amount") > 0) & ~pc.field("is_skipped"))["policy_id"]
    lost = ids.filter(pc.invert(pc.is_in(ids, policy_ids.drop_null())))
    if not (book.policies and book.claims and lost):
        return Match(1.0, "")
    share = 1 - len(lost) / len(ids)
    theirs, ours = (
        repr(filled[0].as_py()) if (filled := column.drop_null()) else "no id"
        for column in (lost, policy_ids)
    )
    return Match(
        share,
        f"Only {int(100 * share)}% of the {len(ids):,} paid claims match a policy, so every price "
        f"would be too low. {book.claims.path.name} has {theirs}, which matches none, and "
        f"{book.policies.path.name} has ids such as {ours}.",
    )


def require_a_good_match(claims: pa.Table, policy_ids: Values, book: Book) -> None:
    match = match_of(claims, policy_ids, book)
    if match.share < book.cleaning.min_match_rate:
        raise InputError(
            f"{match.fault} Correct policies.id or claims.policy_id. If the other claims are not "
            f"this book's, set cleaning.min_match_rate to {match.rounded_down:g}."
        )
