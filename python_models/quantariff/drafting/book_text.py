"""Puts the guesses together as a commented book file."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from quantariff.book.files import DataFile
from quantariff.common.limits import MOST_FACTORS
from quantariff.common.text import printable
from quantariff.drafting import roles
from quantariff.drafting.factors import judge
from quantariff.drafting.profiles import FileProfile, Numbers
from quantariff.errors import InputError
from quantariff.readers import Kind
from quantariff.staging.sources import POLICY_ROLES, factor_kind

KINDS: dict[str, Kind] = POLICY_ROLES | {"amount": "number"}
WITHOUT = {
    "id": "no column identifies a row, so rows are numbered",
    "exposure": "none found, so every policy counts as one year. Correct this if it is wrong",
}
ENDING = """
# The defaults, to edit as needed:
# holdout: {fraction: 0.2}
# scenarios:
#   - {name: standard, tau: 0.99, target_loading: 0.10}
#   - {name: solvency, tau: 0.995, target_loading: 0.30}
"""


def draft_book(main: DataFile, claims: DataFile | None, folder: Path) -> str:
    """The text of a book file that will stand in `folder`."""
    risks = FileProfile(main)
    named: dict[str, str | None] = {}
    sections = []
    if claims is not None:
        losses = FileProfile(claims)
        claim_roles, named["id"], amounts = _claim_roles(risks, losses)
        sections = _section("claims", losses, claim_roles, folder)
    else:
        named["id"] = roles.guess("id", risks, [])
    for role in ("exposure", "claim_count", "amount", "charged_premium", "date"):
        key = "claim_amount" if role == "amount" else role
        named[key] = roles.guess(role, risks, list(filter(None, named.values())))

    section = "policies"
    if claims is None:
        amount = named["claim_amount"] = named["claim_amount"] or _lone_amount(risks, named)
        amounts = _numbers(risks, amount)
        if not named["exposure"] and np.mean(amounts > 0) > 0.9:
            section, date = "claims", roles.guess("claim_date", risks, [])
            named = {
                "id": named["id"] or roles.guess("claim_id", risks, [amount]),
                "amount": amount,
                "date": date,
            }

    factors, kinds = _factors(risks, set(named.values()), amounts)
    lines = [
        "# Drafted by `quantariff init`. Every column below is a guess: check it before you price.",
        f"name: {_scalar(re.sub(r'[.].*|[*?]', '', main.path.name) or 'book')}",
        *_section(section, risks, named, folder, kinds),
        *sections,
        *factors,
    ]
    return "\n".join(lines) + "\n" + ENDING


def _claim_roles(
    risks: FileProfile, losses: FileProfile
) -> tuple[dict[str, str | None], str, Numbers]:
    """The claims file's roles, the policies' id, and each policy's total."""
    if (link := roles.link(risks, losses)) is None:
        raise InputError(
            f"No column of {losses.file.path} matches a unique id in {risks.file.path}. Remove "
            "repeated policies, or write policies.id and claims.policy_id in a book file."
        )
    own_id, policy_id = link
    others = [name for name in losses.numbers if name != policy_id]
    amount = roles.guess("amount", losses, [policy_id]) or (others[0] if len(others) == 1 else None)
    if amount is None:
        raise InputError(
            f"No column of {losses.file.path} is named like an amount. Name it incurred."
        )
    named = {
        "policy_id": policy_id,
        "amount": amount,
        "id": roles.guess("claim_id", losses, [policy_id, amount]),
    }
    ids = [
        next(c.text for c in file.columns if c.name == name)
        for file, name in ((losses, policy_id), (risks, own_id))
    ]
    rows = pc.index_in(*ids).fill_null(risks.row_count).to_numpy()
    totals = np.bincount(rows, _numbers(losses, amount), risks.row_count + 1)[:-1].astype(float)
    return named | {"date": roles.guess("claim_date", losses, [])}, own_id, totals


def _lone_amount(risks: FileProfile, named: dict[str, str | None]) -> str:
    if amount := roles.lone_amount(risks, list(filter(None, named.values()))):
        return amount
    raise InputError(
        f"No column of {risks.file.path} looks like a claim amount. Pass the claims file as "
        "--claims, or name the column incurred."
    )


def _numbers(file: FileProfile, name: str) -> Numbers:
    values = file.numbers.get(name)
    return np.nan_to_num(
        file.read({name: "number"})[name].to_numpy(False) if values is None else values
    )


def _factors(
    risks: FileProfile, taken: set[str | None], amounts: Numbers
) -> tuple[list[str], dict[str, Kind]]:
    kept, kinds = list[str](), dict[str, Kind]()
    left_out = dict.fromkeys(risks.repeated_names, "two columns have this name")
    for column in (column for column in risks.columns if column.name not in taken):
        verdict = judge(column, risks, amounts)
        is_new = column.name.lower() not in map(str.lower, kinds)
        if verdict.kind and is_new and len(kept) < MOST_FACTORS:
            kept.append(f"  {_scalar(column.name)}: {verdict.kind}  # {verdict.reason}")
            kinds[column.name] = factor_kind(verdict.kind)
        else:
            left_out[column.name] = (
                "no room for it among the factors" if verdict.kind else verdict.reason
            )
    notes = [f"#   {printable(name)}: {reason}" for name, reason in left_out.items()]
    return ["", "factors:", *kept, *(["# Left out:"] if notes else []), *notes], kinds


def _section(
    name: str,
    file: FileProfile,
    named: dict[str, str | None],
    folder: Path,
    factors: dict[str, Kind] | None = None,
) -> list[str]:
    typed = {column: KINDS[role] for role, column in named.items() if column and role in KINDS}
    file.read(typed | (factors or {}))
    options = file.file.model_dump(exclude={"path"}, exclude_none=True)
    lines = [
        "",
        f"{name}:  # {file.row_count:,} rows",
        f"  path: {_scalar(_path_from(folder, file.file.path).as_posix())}",
    ]
    lines += [f"  {key}: {_scalar(value)}" for key, value in options.items()]
    for role, column in named.items():
        if column:
            lines.append(f"  {role}: {_scalar(column)}")
        elif name == "policies" and role in WITHOUT:
            lines.append(f"  # {role}: {WITHOUT[role]}")
    return lines


def _path_from(folder: Path, path: Path) -> Path:
    """Relative, so that the two can move together, unless they share no folder."""
    folder, path = folder.resolve(), path.parent.resolve() / path.name
    return Path(os.path.relpath(path, folder)) if folder.parts[:2] == path.parts[:2] else path


def _scalar(value: object) -> str:
    """YAML that reads back as exactly this. JSON is such YAML, once odd characters are escaped."""
    text = str(value)
    if re.fullmatch(r"[A-Za-z_./][\w./-]*", text, re.ASCII) and text.lower() != "null":
        return text
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(char if char.isprintable() else f"\\U{ord(char):08x}" for char in quoted)
