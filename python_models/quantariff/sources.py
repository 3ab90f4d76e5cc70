"""Maps a book's files to raw tables whose column names are ours and whose values are text."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from quantariff.book import Book
from quantariff.book.factors import factor_columns
from quantariff.readers import locate_columns, read_text_columns

POLICY_ROLES = ("exposure", "claim_count", "claim_amount", "charged_premium", "date")
ID_SEPARATOR = "|"


@dataclass(frozen=True)
class Role:
    """A raw column: the book-file key that sets it, and the file's columns (maybe none)."""

    key: str
    columns: list[str]


@dataclass(frozen=True)
class Source:
    path: Path | None
    roles: dict[str, Role]

    def check(self) -> None:
        """Raise InputError if the file or a column is missing. Reads only the header."""
        if self.path is not None:
            locate_columns(self.path, self._wanted())

    def read(self) -> pa.Table:
        """`source_row` from 1, then every role: null throughout where the book sets none."""
        text = read_text_columns(self.path, self._wanted()) if self.path else pa.table({})
        raw = {"source_row": pa.array(np.arange(1, text.num_rows + 1))}
        for name, role in self.roles.items():
            parts = [text[column] for column in role.columns]
            raw[name] = _joined(parts) if parts else pa.nulls(text.num_rows, pa.string())
        return pa.table(raw)

    def _wanted(self) -> dict[str, str]:
        return {column: role.key for role in self.roles.values() for column in role.columns}


def policy_source(book: Book) -> Source:
    file, section = book.risk_file, "claims" if book.is_claims_only else "policies"
    roles = {"policy_id": Role(f"{section}.id", file.id or [])}
    for name in POLICY_ROLES:
        key = "amount" if book.is_claims_only and name == "claim_amount" else name
        roles[name] = _optional(f"{section}.{key}", getattr(file, name))
    roles["holdout_label"] = _optional("holdout.column", book.holdout.column)
    for factor in factor_columns(book):
        roles[factor.column] = Role("factors", [factor.name])
    return Source(file.path, roles)


def claim_source(book: Book) -> Source:
    """The claims file of a two-file book. The other shapes keep their amounts on the risks."""
    claims = book.claims if book.has_claim_rows else None
    roles = {
        "claim_id": Role("claims.id", (claims and claims.id) or []),
        "policy_id": Role("claims.policy_id", (claims and claims.policy_id) or []),
        "amount": _optional("claims.amount", claims.amount if claims else None),
    }
    return Source(claims.path if claims else None, roles)


def _optional(key: str, column: str | None) -> Role:
    return Role(key, [column] if column else [])


def _joined(parts: list[pa.ChunkedArray]) -> pa.ChunkedArray:
    if len(parts) == 1:
        return parts[0]
    # Escaped, so that ("a|b", "c") and ("a", "b|c") stay two ids.
    escaped = [pc.replace_substring_regex(part, r"([\\|])", r"\\\1") for part in parts]
    return pc.binary_join_element_wise(*escaped, ID_SEPARATOR)
