"""What the dashboard reads. Each query runs when a page is opened, on the current release."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from quantariff.common.text import quote_text

MOST_LEVELS_DRAWN = 25
PLACE = "Place"
# Levels keep their order, but those beyond the largest few go last, where a chart's row limit cuts.
WITH_PLACES = f"""
with places as (
    select
        factor as segment,
        level,
        level_order + case
            when row_number() over (partition by factor order by sum(exposure) desc, level)
                > {MOST_LEVELS_DRAWN} then 1000000 else 0
        end as place
    from marts.one_ways
    group by factor, level, level_order
)"""
PLACED = "left join places using (segment, level)"
BY_PLACE = {PLACE: "min(coalesce(place, 2000000))"}


@dataclass(frozen=True)
class Dataset:
    name: str
    sql: str
    # The book is repeated for each value of these columns, so a filter must choose a single value.
    choices: tuple[str, ...] = ()
    formulas: dict[str, str] = field(default_factory=dict)

    @property
    def marts(self) -> set[str]:
        return set(re.findall(r"(?:from|join) marts\.(\w+)", self.sql))

    @property
    def metrics(self) -> dict[str, str]:
        """The formulas, null where a filter was left off, so that no sum counts the book twice."""
        chosen = " and ".join(f"count(distinct {column}) = 1" for column in self.choices)
        return {
            name: f"case when {chosen} then {formula} end" if chosen else formula
            for name, formula in self.formulas.items()
        }


def _ratio(top: str, bottom: str) -> str:
    return f"sum({top}) / nullif(sum({bottom}), 0)"


def release(record: Path | None) -> Dataset:
    """The release. Its number and date are in its record, as a rebuild must not change a mart."""
    columns = 'book_name as "Book", currency as "Currency", build_id as "Build"'
    if record is None:
        return Dataset("release", f"select {columns} from marts.build_info")
    return Dataset(
        "release",
        f"""
select
    cast(cast(split_part(name, '-', 1) as integer) as varchar) as "Release",
    replace(substr(published_at, 1, 16), 'T', ' ') || ' UTC' as "Published",
    {columns}
from marts.build_info
left join (
    select
        json_extract_string(content, 'name') as name,
        json_extract_string(content, 'published_at') as published_at,
        json_extract_string(content, 'build_id') as build_id
    from read_text({quote_text(re.sub(r"[*?[]", lambda sign: f"[{sign[0]}]", str(record)))})
) as record using (build_id)""",
    )


BOOK = Dataset(
    "book",
    """
select scenario, premium, tariff_expected_loss as expected_loss, confidence
from marts.implied_confidence
where segment = 'portfolio' and scenario <> '(charged)'""",
    ("scenario",),
    {
        "Technical premium": "sum(premium)",
        "Expected loss": "sum(expected_loss)",
        "Loading": f"{_ratio('premium', 'expected_loss')} - 1",
        # Never rounded to a certainty.
        "Confidence": "least(min(confidence), 0.999)",
    },
)
BACK_TESTS = Dataset(
    "back_tests",
    """
select status from marts.back_tests
union all
select status from marts.peril_back_tests""",
    formulas={"Not passed": "count(case when status <> 'pass' then 1 end)"},
)
SEGMENTS = Dataset(
    "segments",
    f"""{WITH_PLACES}
select distinct segment, level, place
from marts.segment_tail_risk
{PLACED}""",
    formulas=BY_PLACE,
)
PREMIUMS = Dataset(
    "premiums",
    f"""{WITH_PLACES}
select
    segment, level, place, scenario, own.exposure, own.claim_count, own.expected_loss,
    own.actual_loss, own.premium,
    own.exposure * charges.charged_premium / nullif(charges.exposure, 0) as charged_premium,
    charges.rebased_change
from marts.segment_premiums as own
left join marts.segment_dislocation as charges using (segment, level, scenario)
{PLACED}""",
    ("segment", "scenario"),
    {
        "Exposure": "sum(exposure)",
        "Claims": "sum(claim_count)",
        "Pure premium": _ratio("expected_loss", "exposure"),
        "Technical premium": _ratio("premium", "exposure"),
        "Charged premium": _ratio("charged_premium", "exposure"),
        "Expected / charged": _ratio("expected_loss", "charged_premium"),
        "Reported / charged": _ratio("actual_loss", "charged_premium"),
        "Expected / technical": _ratio("expected_loss", "premium"),
        "Reported / technical": _ratio("actual_loss", "premium"),
        "Change": _ratio("rebased_change * charged_premium", "charged_premium"),
    }
    | BY_PLACE,
)
EXPERIENCE = Dataset(
    "experience",
    f"""{WITH_PLACES}
select segment, level, place, is_holdout, actual_loss, expected_loss
from (
    select factor as segment, level, "sample" = 'holdout' as is_holdout, actual_loss, expected_loss
    from marts.one_ways
) as one_ways
{PLACED}""",
    ("segment",),
    {
        name: _ratio(*(f"case when {rows} then {kind}_loss end" for kind in ("actual", "expected")))
        for name, rows in {"Training rows": "not is_holdout", "Holdout": "is_holdout"}.items()
    }
    | BY_PLACE,
)
ILFS = Dataset(
    "ilfs",
    f"""{WITH_PLACES}
select segment, level, place, policy_limit, limited_loss, basic_limited_loss
from marts.ilf_curves
{PLACED}""",
    ("segment", "policy_limit"),
    {"ILF": _ratio("limited_loss", "basic_limited_loss"), "Limit": "min(policy_limit)"},
)
LARGE_CLAIMS = Dataset(
    "large_claims",
    f"""{WITH_PLACES}
select segment, level, place, alpha, weight, weighted_var, weighted_tvar
from marts.segment_tail_risk
{PLACED}
where basis = 'per_claim'""",
    ("segment", "alpha"),
    {"VaR": _ratio("weighted_var", "weight"), "TVaR": _ratio("weighted_tvar", "weight")} | BY_PLACE,
)
TOTAL_LOSS = Dataset(
    "total_loss",
    """
select
    alpha as "Confidence level", var as "VaR", tvar as "TVaR", margin as "VaR above expected loss"
from marts.portfolio_risk
where segment = 'portfolio'""",
)
PERILS = Dataset(
    "perils",
    "select segment, level, peril, expected_loss, actual_loss from marts.segment_peril_losses",
    ("segment",),
    {"Expected loss": "sum(expected_loss)", "Reported loss": "sum(actual_loss)"},
)
DISLOCATION = Dataset(
    "dislocation",
    "select scenario, band, band_order, policy_count from marts.dislocation where is_rebased",
    ("scenario",),
    {"Policies": "sum(policy_count)", PLACE: "min(band_order)"},
)
