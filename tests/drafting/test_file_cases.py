"""Exports that once gave a plausible wrong price. Each draft is read against the book's truth."""

import csv
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from quantariff.book.files import DataFile
from quantariff.drafting.draft import Draft
from quantariff.errors import InputError
from support import build, quantariff_here
from support.exports import Drafted, saved, small_book

BOOK = small_book()
POLICIES, CLAIMS, TOTALS = BOOK.policies, BOOK.claims, BOOK.with_totals
NUMBERED = CLAIMS.assign(claim_no=[f"K{number}" for number in CLAIMS.index])
PERILS = np.random.default_rng(2).choice(["theft", "glass", "fire"], len(CLAIMS))


def in_stages(shares, name, first_year=2022):
    return pd.concat(
        NUMBERED.assign(**{name: f"{year}-12-31"}, incurred=(CLAIMS.incurred * share).round(8))
        for year, share in enumerate(shares, start=first_year)
    )


def by_peril(count, amount):
    parts = [
        BOOK.totals(CLAIMS[name == PERILS]).set_axis([count % name, amount % name], axis=1)
        for name in sorted(set(PERILS))
    ]
    return POLICIES.join(parts)


def dated(rows, **ends):
    start = pd.Timestamp("2023-01-01") + pd.to_timedelta(rows.policy_id % 300, "D")
    length = pd.to_timedelta((rows.exposure * 365.25).round(), "D")
    first, last = ends.items()
    dates = {first[0]: start, last[0]: start + length - pd.Timedelta(days=1)}
    return rows.drop(columns="exposure").assign(
        **{name: ends[name](one) for name, one in dates.items()}
    )


def serial(days):
    return (days - pd.Timestamp("1899-12-30")).dt.days


TABLES = {
    "both files have an id": {
        "policies": POLICIES.rename(columns={"policy_id": "id"}),
        "claims": CLAIMS.sample(frac=1, random_state=0).assign(id=np.arange(len(CLAIMS)) + 1),
    },
    "a row index in both files": {
        "policies": POLICIES.assign(policy_id=POLICIES.policy_id + 10**5).reset_index(),
        "claims": CLAIMS.assign(policy_id=CLAIMS.policy_id + 10**5).reset_index(),
    },
    "ids as floats": {
        "policies": POLICIES,
        "claims": pd.concat([CLAIMS, pd.DataFrame({"policy_id": [np.nan], "incurred": [9]})]),
    },
    "ids without their zeros": {
        "policies": POLICIES.assign(policy_id=POLICIES.policy_id.map("{:06d}".format)),
        "claims": CLAIMS,
    },
    "a key of two columns": {
        name: rows.assign(client_id=rows.policy_id // 3, vehicle_no=rows.policy_id % 3).drop(
            columns="policy_id"
        )
        for name, rows in (("policies", POLICIES), ("claims", CLAIMS))
    },
    "the files the other way round": {"claims": CLAIMS, "policies": POLICIES},
    "snapshots": {"policies": POLICIES, "claims": in_stages([0.6, 0.8, 1], "valuation_date")},
    "payments": {
        "policies": POLICIES,
        "claims": in_stages([0.5, 0.75, -0.25], "payment_date").rename(
            columns={"incurred": "paid"}
        ),
    },
    "paid and outstanding": {
        "policies": POLICIES,
        "claims": CLAIMS[["policy_id"]].assign(
            paid=(CLAIMS.incurred - 100).clip(lower=0), outstanding=CLAIMS.incurred.clip(upper=100)
        ),
    },
    "policies joined to their claims": {"rows": POLICIES.merge(NUMBERED, how="left")},
    "exposure in months": {
        "rows": TOTALS.assign(exposure_months=TOTALS.exposure * 12).drop(columns="exposure")
    },
    "exposure in days, with no unit named": {
        "rows": TOTALS.assign(exposure=(TOTALS.exposure * 365).round())
    },
    "a total for each peril": {"rows": by_peril("claim_count_%s", "claim_amount_%s")},
    "perils beside their sum": {"rows": by_peril("n_%s", "%s_paid").join(BOOK.totals())},
    "periods": {"rows": dated(TOTALS, valid_from=lambda day: day, valid_to=lambda day: day)},
    "periods as Excel's numbers": {"rows": dated(TOTALS, Start=serial, End=serial)},
    "claims alone": {"rows": BOOK.claims_alone},
}


@pytest.mark.parametrize("case", TABLES)
def test_the_roles_are_found_with_no_question(tmp_path, case):
    Drafted(tmp_path, *saved(tmp_path, **TABLES[case])).assert_reads(BOOK)


def test_experience_is_a_factor_and_not_the_exposure(tmp_path):
    rows = pd.DataFrame({"driving_exp": TOTALS.policy_id % 9 + 1}).join(TOTALS)
    draft = Drafted(tmp_path, *saved(tmp_path, rows=rows))
    draft.assert_reads(BOOK, factors=["region", "driving_exp"])
    draft = Drafted(tmp_path, *saved(tmp_path, rows=rows.drop(columns="exposure")))
    assert draft.book().policies.exposure is None


def test_a_list_of_claims_with_nils_has_no_policies(tmp_path):
    rows = pd.concat([BOOK.claims_alone, BOOK.claims_alone[:150].assign(incurred=0)])
    rows = rows.assign(ClaimNo=np.arange(len(rows)), AccidentDate="2023-02-13")
    assert Drafted(tmp_path, *saved(tmp_path, rows=rows)).assert_reads(BOOK).is_claims_only


def test_tariff_cells_are_policies_even_where_every_one_has_claims(tmp_path):
    cells = TOTALS.groupby(["region", TOTALS.policy_id % 5]).sum().drop(columns="policy_id")
    cells = cells.rename_axis(["region", "band"]).reset_index()
    assert cells.claim_count.min() > 1
    Drafted(tmp_path, *saved(tmp_path, rows=cells)).assert_reads(BOOK, factors=["region", "band"])


def with_subtotals(label, is_above=False):
    parts = []
    for region, rows in BOOK.claims_alone.groupby("region"):
        total = pd.DataFrame({"region": [label(region)], "incurred": [rows.incurred.sum()]})
        parts += [total, rows] if is_above else [rows, total]
    return pd.concat(parts)


def strict(path):
    plain = io.BytesIO()
    TOTALS.to_excel(plain, index=False)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for part in ("spreadsheetml/%smain", "officeDocument/%srelationships"):
                usual = f"schemas.openxmlformats.org/{part % '2006/'}"
                text = text.replace(usual, f"purl.oclc.org/ooxml/{part % ''}")
            target.writestr(name, text)


def behind_notes(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Made in May"], "By": "Pricing"}).to_excel(book, sheet_name="Notes")
        TOTALS.to_excel(book, sheet_name="Data")


def under_the_header(line, rows=TOTALS, **options):
    header, body = rows.to_csv(index=False, **options).split("\n", 1)
    return lambda path: path.write_text(f"{header}\n{line}\n{body}\n({len(rows)} rows affected)\n")


GRAND_TOTAL = pd.DataFrame({"region": ["Grand Total"], "incurred": [CLAIMS.incurred.sum()]})
FILES = {
    "merged cells.xlsx": TOTALS.set_index(["region", "policy_id"]).sort_index().to_excel,
    "strict.xlsx": strict,
    "a sheet of notes.xlsx": behind_notes,
    "subtotals.xlsx": lambda path: with_subtotals("{} Total".format).to_excel(path, index=False),
    "subtotals above": lambda path: with_subtotals("Total {}".format, True).to_csv(
        path, index=False
    ),
    "subtotals with no name": lambda path: with_subtotals(lambda _: None).to_csv(path, index=False),
    "subtotals named alike": lambda path: with_subtotals(lambda _: "Subtotal").to_csv(
        path, index=False
    ),
    "subtotals and a total": lambda path: pd.concat(
        [with_subtotals("{} Ergebnis".format), GRAND_TOTAL]
    ).to_csv(path, index=False),
    "row names": lambda path: TOTALS.to_csv(path, sep="\t", index_label=False),
    "row names and spaces": lambda path: TOTALS.to_csv(
        path, sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC
    ),
    "partitions": lambda path: TOTALS.to_parquet(path, partition_cols=["region"]),
    "a ruler": under_the_header("---------,--------,------,-----------,--------"),
    "a ruler from psql": under_the_header("-----+-----+-----+-----+-----", sep="|"),
    "units": under_the_header(",(months),,,EUR", TOTALS.assign(exposure=TOTALS.exposure * 12)),
}


@pytest.mark.parametrize("case", FILES)
def test_a_file_is_read_as_it_was_meant(tmp_path, case):
    FILES[case](tmp_path / case)
    Drafted(tmp_path, tmp_path / case).assert_reads(BOOK)


@pytest.mark.parametrize(
    ("form", "mark"), [("${:,.0f}", ","), ("{:,.0f}", ","), ("{:,.0f} €", ".")]
)
def test_whole_amounts_with_thousands(tmp_path, form, mark):
    rows = TOTALS.assign(incurred=TOTALS.incurred.map(form.format).str.replace(",", mark))
    Drafted(tmp_path, *saved(tmp_path, rows=rows)).assert_reads(BOOK, rounding=1e-4)


def test_spaces_inside_a_lone_column_do_not_part_it(tmp_path):
    amounts = (CLAIMS.incurred + 1000).map("{:,.2f}".format).str.replace(",", " ")
    draft = Drafted(tmp_path, *saved(tmp_path, rows=amounts.to_frame()))
    assert f"mean claim {CLAIMS.incurred.mean() + 1000:,.0f}" in draft.text


def test_error_cells_are_named_and_are_missing_once_the_user_says_so(tmp_path):
    rows = TOTALS.assign(use=np.resize(["work", "N/A", "#REF!", "home"], len(TOTALS)))
    rows.to_excel(tmp_path / "p.xlsx", index=False, engine="openpyxl")
    draft = Drafted(tmp_path, tmp_path / "p.xlsx")
    with pytest.raises(InputError, match="row 4, column 'use': '#REF!' is not a value"):
        draft.book()
    book = draft.assert_reads(BOOK, 1, factors=["region", "use"])
    assert book.policies.missing == ["N/A", "#REF!"]


def test_the_figures_shown_are_the_files_own(tmp_path):
    stray = pd.DataFrame({"policy_id": [0] * 9, "incurred": 1.5})
    paths = saved(tmp_path, policies=POLICIES, claims=pd.concat([CLAIMS, stray]))
    years, count = POLICIES.exposure.sum(), len(CLAIMS)
    assert Draft(*(DataFile(path=path) for path in paths)).best.summary == (
        f"1,500 policies, {years:,.0f} years of exposure, {count} claims "
        f"({count / (count + 9):.1%} matched), frequency {count / years:.4g}, "
        f"mean claim {CLAIMS.incurred.mean():,.0f}"
    )


@pytest.mark.build
def test_an_awkward_export_goes_from_init_to_its_prices_after_one_answer(tmp_path):
    copies, clashing = POLICIES[:3], POLICIES[~POLICIES.policy_id.isin(CLAIMS.policy_id)][-2:]
    policies = pd.concat([POLICIES, copies, clashing.assign(exposure=0.01)])
    policies["young"] = np.where(policies.policy_id % 2, "TRUE", "FALSE")
    policies["it's {{ days }}"] = (policies.exposure * 365).round()
    claims = TABLES["payments"]["claims"].astype({"policy_id": float})
    saved(tmp_path, policies=policies, claims=claims)
    result = quantariff_here("init", "policies.csv", "--claims", "claims.csv", cwd=tmp_path)
    assert "Open question: 5 policy rows repeat an id" in result.stdout
    path = tmp_path / "book.yml"
    models = "models: {frequency: poisson_glm, mean_severity: flat, severity: lognormal, tail: gpd}"
    text = path.read_text().replace("factors:\n", "factors:\n  it's {{ days }}: numeric\n")
    path.write_text(text.replace("answer:", "answer: 1") + models + "\nholdout: none")
    warehouse = build(path, tmp_path / "warehouse")

    assert warehouse.rows("select count(*), sum(claim_count) from marts.policies") == [
        (1498, len(CLAIMS))
    ]
    right = TOTALS.groupby("region").sum().eval("claim_count / exposure") * CLAIMS.incurred.mean()
    found = warehouse.rows(
        "select weighted_avg(pure_premium, exposure) from marts.policies "
        "join marts.policy_expected_loss using (policy_id) group by region order by region"
    )
    assert [value for (value,) in found] == pytest.approx(right.tolist(), rel=0.02)
    listed = "select check_name, list(file_row order by file_row) from marts.data_quality_rows"
    assert dict(warehouse.rows(f"{listed} where file_row > 0 group by all")) == {
        "repeated_id_copies": [1502, 1503, 1504],
        "repeated_id_conflicts": [*(clashing.policy_id + 1), 1505, 1506],
    }
    counted = "select row_count from marts.data_quality where check_name = 'payments_added_up'"
    assert warehouse.value(counted) == 2 * len(CLAIMS)
    for caution in (
        "4 rows sharing an id with a row that differs",
        "it's {{ days }} repeats the exposure",
    ):
        assert caution in warehouse.output
