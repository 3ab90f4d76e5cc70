"""Seeded random edits to one book file, which between them set every key of its schema."""

import random

import duckdb
import numpy as np
import pandas as pd
import yaml

from quantariff.book.loading import book_from
from quantariff.book.questions import patched
from quantariff.errors import InputError

BOOK = yaml.safe_load("""
name: edited
policies: {path: policies.csv, id: id, exposure: years}
claims: {path: claims.csv, policy_id: id, amount: paid}
factors: {zone: categorical, age: numeric}
models: {frequency: gam, mean_severity: gam, severity: lognormal, tail: gpd}
checks: warn
tariff: {}
scenarios: [{name: low, tau: 0.95, gamma: 0.05}, {name: high, tau: 0.99, target_loading: 0.3}]
""")
PERIODS = "policies: {start: start, end: end}, claims: {date: lost}"
CHARGED = "policies: {date: start, charged_premium: charged}"
PERILS = "claims: {peril: peril}, perils"
DATED_PERILS = "policies: {start: start, end: end}, claims: {date: lost, peril: peril}, perils"
STEP = "{date: 2022-01-01, change: -0.1}"
OWN_TREND = f"{{inflation: {{rate: 0.1, frequency: 0.01, steps: [{STEP}]}}}}"
WINDOW = "{start: 2021-03-01, end: 2023-03-31, exclude: [[2022-02-01, 2022-02-28]], gaps: keep}"
# A null removes its key.
PRICE_EDITS = """
name: renamed
currency: EUR
checks: stop
scenarios: [{name: high, tau: 0.99, target_loading: 0.3}, {name: low, tau: 0.95, gamma: 0.05}]
scenarios: [{name: lower, tau: 0.95, gamma: 0.05}, {name: high, tau: 0.99, target_loading: 0.3}]
scenarios: [{name: high, tau: 0.9, gamma: 0.4, floor_at_pure_premium: true}]
scenarios: null
alphas: [0.8, 0.995]
limits: {basic: 3000}
limits: {increased: [5000, 9000]}
layers: [{name: xl, attachment: 2000, limit: 5000}]
deductibles: [250, 500]
portfolio: {frequency_shock: 0.1}
portfolio: {risk_adjustment_level: 0.8}
portfolio: {in_force: all, years: 2}
tariff: {large_loss_load: 0.05}
tariff: null
tariff: {scenario: high}
tariff: {expenses: {fixed: 10, commission: 0.1, profit: 0.05}, minimum_premium: 300}
expectiles: {alphas: [0.9]}
resources: {memory_limit: 2GB, threads: 2}, keep_releases: 2
"""
FIT_EDITS = f"""
seed: 3
policies: {{charged_premium: charged}}, tariff: {{max_change: 0.1}}
policies: {{path: book.xlsx, sheet: policies, header_row: 2}}
claims: {{path: book.xlsx, sheet: claims, header_row: 2}}
policies: {{path: book.duckdb, table: policies}}, claims: {{path: book.duckdb, table: claims}}
policies: {{path: policies.txt, delimiter: ;, encoding: cp1252, decimal: ',', missing: west}}
claims: {{path: claims.txt, delimiter: ;, encoding: cp1252, decimal: ',', missing: '?'}}
policies: {{exposure: months, exposure_unit: months, group: family, repeated_ids: set_aside}}
policies: {{claim_count: count, claim_amount: total}}, claims: null
policies: {{date: start, date_order: ymd}}, holdout: {{after: 2022-08-01}}
policies: {{deductible: excess, limit: 6000}}
policies: {{deductible: 100}}, amounts: ground_up
policies: null, tariff: null, claims: {{deductible: 100, limit: 8000}}
claims: {{id: claim, repeated_ids: add_up}}
policies: {{id: [id, fold]}}, claims: {{policy_id: [id, fold], amount: [paid, age]}}
{PERIODS}, valuation_date: 2023-12-31, inflation: {{rate: 0.05, to: 2024-06-30}}
{PERIODS}, inflation: {{rate: 0, frequency: 0.02, to: 2024-06-30, steps: [{STEP}]}}
{PERIODS}, experience: {WINDOW}, events: {{find: false, load: 0.05}}
{DATED_PERILS}: {{fire: {{experience: {WINDOW}, event_load: 0.1}}, glass: {{}}}}
inflation: {{rate: 0, to: 2024-01-01}}, {DATED_PERILS}: {{fire: {OWN_TREND}, glass: {{}}}}
claims: {{id: claim, date: lost, as_at: valued, increments: true, absent: unchanged, event: storm}}
{PERIODS}, portfolio: {{in_force: 2022-06-30}}
{CHARGED}, rate_changes: [{{date: 2022-01-01, change: 0.1}}]
{PERIODS}, development: {{counts: [1.2, 1.05], amounts: [1.1]}}
policies: {{start: start, end: end, end_is_exclusive: true}}
claims: {{id: claim, date: lost, date_order: ymd, report_date: told, as_at: valued}}
{PERILS}: {{fire: {{}}, glass: {{covered: has_glass, limit: 3000}}}}
{PERILS}: {{fire: {{}}, glass: {{deductible: 50, factors: [age], models: {{frequency: flat}}}}}}
claims: null, perils: {{fire: {{claim_count: count, claim_amount: total}}}}
factors: {{zone: {{kind: categorical, base: west}}, age: {{kind: numeric, bands: [30, 50]}}}}
factors: {{age: {{kind: numeric, transform: log, monotone: decreasing, trusted: true}}}}
factors: {{zone: {{kind: categorical, control: east}}}}
factors: {{zone: {{kind: categorical, relativities: {{east: 1, west: 1.1, north: 1.3}}}}}}
factors: {{town: {{kind: categorical, within: zone, credibility: true}}}}
location: {{longitude: x, latitude: y}}
interactions: [[zone, age]]
segments: [zone]
cleaning: {{min_exposure: 0.6, max_claim_count: 1}}
cleaning: {{claim_cap: 5000, min_level_claims: 5, min_match_rate: 0.5}}
cleaning: {{claim_cap: 5000}}, tariff: {{large_loss_load: auto}}
holdout: {{fraction: 0.3}}
holdout: {{column: fold, value: 0}}
models: {{frequency: poisson_glm}}
models: {{frequency: logit}}
models: {{mean_severity: auto}}
models: {{direct: tweedie_glm}}
models: {{severity: linear_qr}}
models: {{severity: empirical, tail: [gpd, eqrn]}}
curve: {{tail_start: 0.8, max_shape: 0.1}}
curve: {{annual: fitted, reconcile: false}}
thin_segments: {{min_claims: 30, max_claims: 150, alphas: [0.9]}}
thin_segments: {{combine: credibility, credibility_claims: 50}}
thin_segments: {{radius: 0.1, order: 2, move_response: true}}
intervals: {{coverage: 0.8, model: lognormal}}
sensitivity: {{max_claim_count: [1], claim_cap: [4000]}}
"""
PRICES, FITS = (
    [yaml.safe_load(f"{{{line}}}") for line in text.strip().splitlines()]
    for text in (PRICE_EDITS, FIT_EDITS)
)
MOST_EDITS_AT_ONCE = 4


def edited_books(folder, seed, edits=(*PRICES, *FITS)):
    """Without end, each book one edit on from the last. Every edit is made once in each round."""
    chance, made = random.Random(seed), []
    while True:
        for edit in chance.sample(edits, len(edits)):
            made = [*made[-MOST_EDITS_AT_ONCE:], edit]
            # An edit that clashes with earlier ones takes their place.
            while not _is_a_book(book := _with(made), folder):
                assert made.pop(0) is not edit, edit
            yield book


def _with(edits):
    book = BOOK
    for edit in edits:
        book = patched(book, edit)
    return book


def _is_a_book(settings, folder):
    try:
        return bool(book_from(settings, folder))
    except InputError:
        return False


def write_files(folder, count=2000):
    """The policies and their claims, in each format that an edit names."""
    chance = np.random.default_rng(0)
    start = pd.Timestamp("2021-01-01") + pd.to_timedelta(chance.integers(0, 700, count), "D")
    zone, years = chance.choice(["east", "west", "north"], count), chance.choice([0.5, 1], count)
    policies = pd.DataFrame({"id": np.arange(count), "zone": zone, "years": years}).assign(
        age=chance.integers(18, 80, count),
        town=[f"{name} {chance.integers(5)}" for name in zone],
        x=chance.uniform(0, 3, count).round(2),
        y=chance.uniform(50, 53, count).round(2),
        months=12 * years,
        start=start.strftime("%Y-%m-%d"),
        end=(start + pd.to_timedelta(365 * years // 1 - 1, "D")).strftime("%Y-%m-%d"),
        family=np.arange(count) // 2,
        fold=np.arange(count) % 5,
        excess=chance.choice([0, 200], count),
        has_glass=chance.random(count) < 0.8,
        charged=(years * chance.uniform(300, 700, count)).round(2),
        count=chance.poisson(0.3 * years * np.where(zone == "north", 1.4, 1)),
    )
    owners = policies.loc[policies.index.repeat(policies["count"])].reset_index(drop=True)
    lost = pd.to_datetime(owners.start) + pd.to_timedelta(owners.index % 170, "D")
    claims = pd.DataFrame({"claim": owners.index, "id": owners.id, "valued": "2023-12-31"}).assign(
        paid=chance.lognormal(7, 0.9, len(owners)).round(2),
        peril=np.where(owners.has_glass & (owners.index % 2 == 0), "glass", "fire"),
        storm=np.where(owners.index % 20 == 0, "S1", None),
        lost=lost.dt.strftime("%Y-%m-%d"),
        told=(lost + pd.Timedelta(days=9)).dt.strftime("%Y-%m-%d"),
    )
    claims = claims.join(owners[["zone", "age", "town", "x", "y", "fold"]])
    policies["total"] = policies.id.map(claims.groupby("id").paid.sum()).fillna(0).round(2)
    with (
        pd.ExcelWriter(folder / "book.xlsx") as sheets,
        duckdb.connect(folder / "book.duckdb") as db,
    ):
        for name, rows in {"policies": policies, "claims": claims}.items():
            rows.to_csv(folder / f"{name}.csv", index=False)
            rows.to_csv(folder / f"{name}.txt", index=False, sep=";", decimal=",")
            rows.to_excel(sheets, sheet_name=name, index=False, startrow=1)
            db.from_df(rows).create(name)
