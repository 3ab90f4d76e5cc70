"""Pricing new quotes, on DuckDB and on Spark."""

import os
import shutil
import sys
from dataclasses import replace

import pandas as pd
import pytest

from quantariff.errors import InputError
from quantariff.scoring import Tariff, quotes, score
from quantariff.scoring.spark import score_on_spark
from support import assert_refused, quantariff

KEYS = ["policy_id", "scenario"]


@pytest.fixture(scope="module")
def new_business(demo):
    rows = pd.read_csv(demo.folder / "demo" / "policies.csv")[:3000]
    rows = rows.drop(columns=["inception_date", "years_on_cover", "written_premium"])
    rows.loc[0, "region"], rows.loc[1, "driver_age"], rows.loc[2, "cover"] = "Atlantis", 140, None
    return rows


def test_a_file_with_only_factors_is_priced_and_its_strangers_flagged(demo, tmp_path, new_business):
    untidy = new_business.drop(columns="policy_number").rename(columns=str.upper)
    untidy.to_csv(tmp_path / "q.csv", sep=";", index=False, encoding="utf-16")
    result = quantariff("score", "q.csv", "--to", "p.csv", "--warehouse", demo.folder, cwd=tmp_path)
    for phrase in (
        "Priced 3,000 quotes",
        "2 quotes with a level that the book never had",
        "is_outside_training_range",
    ):
        assert phrase in result.stdout, result.stderr
    priced = pd.read_csv(tmp_path / "p.csv")
    published = demo.frame("from marts.policy_premiums order by all limit 6000")
    assert priced.columns[:12].tolist() == published.columns.tolist()
    assert priced.policy_id[::2].tolist() == list(range(1, 3001))
    assert priced.premium[6:].tolist() == pytest.approx(published.premium[6:].tolist(), rel=1e-9)
    assert priced.has_unseen_level[0] and priced.is_outside_training_range[2]
    assert priced.has_missing_factor[4]
    assert priced.premium[:6].between(50, 5000).all()


def test_dicts_are_priced_as_a_frame_is_and_keep_their_own_ids(demo, new_business):
    tariff = Tariff.load(demo.folder)
    frame = new_business[:3].drop(columns="policy_number").assign(policy_id=["q-1", "q-2", "007"])
    right, records = tariff.price(frame), frame.to_dict("records")
    assert right["policy_id"].to_pylist()[::2] == ["q-1", "q-2", "007"]
    unnamed = {"policies": tariff.book.policies.model_copy(update={"id": None})}
    assert replace(tariff, book=tariff.book.model_copy(update=unnamed)).price(frame) == right
    records[1] |= {"driver_age": "140", "note": object()}
    assert tariff.price(records) == right == tariff.price(frame.to_dict("list"))
    pd.testing.assert_frame_equal(tariff.price(records[0]).to_pandas(), right[:2].to_pandas())
    assert tariff.price([]).num_rows == 0
    del records[2]["driver_age"]
    with pytest.raises(InputError, match="Quote 3 has no 'driver_age'"):
        tariff.price(records)
    with pytest.raises(InputError, match=r"no column 'driver_age'.*Did you mean 'driver_ages'"):
        tariff.price(records[2] | {"driver_ages": 30})


def test_batches_change_nothing(demo, tmp_path, new_business, monkeypatch):
    monkeypatch.setattr(quotes, "BATCH_ROWS", 2000)
    for index in range(3):
        new_business[1000 * index :][:1000].to_parquet(tmp_path / f"q{index}.parquet")
    progress = []
    score(
        tmp_path / "q*.parquet",
        tmp_path / "p.parquet",
        demo.folder,
        None,
        lambda *p: progress.append(p),
    )
    assert progress == [(2000, 3000), (3000, 3000)]
    whole = Tariff.load(demo.folder).price(new_business).to_pandas()
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "p.parquet"), whole, rtol=1e-12)


def test_a_fault_leaves_the_last_output_as_it_was(demo, tmp_path, new_business):
    def refusal(rows, to="p.csv"):
        rows.to_csv(tmp_path / "q.csv", index=False)
        with pytest.raises(InputError) as refused:
            score(tmp_path / "q.csv", tmp_path / to, demo.folder)
        return str(refused.value)

    (tmp_path / "p.csv").write_text("yesterday")
    assert "no column 'cover', which the tariff names" in refusal(
        new_business.drop(columns="cover")
    )
    wrong = new_business.astype(object)
    wrong.loc[2500, "driver_age"] = "old"
    assert "row 2502, column 'driver_age': 'old'" in refusal(wrong)
    assert "the file being priced" in refusal(new_business, "q.csv")
    assert "must end in" in refusal(new_business, "p.txt")
    assert {path.name for path in tmp_path.iterdir()} == {"p.csv", "q.csv"}
    assert (tmp_path / "p.csv").read_text() == "yesterday"


def test_spark_names_its_extra_and_its_flag(demo, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark", None)
    with pytest.raises(InputError, match=r"pip install '\.\[spark\]'"):
        score_on_spark("q.csv", "p.csv", demo.folder)
    assert_refused(quantariff("score", "q", "--to", "p.csv", "--master", "local"), "--engine spark")


def test_spark_matches_duckdb(demo, tmp_path, new_business):
    if shutil.which("java") is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Java 17 or newer")
    for index in range(2):
        new_business[index::2].to_parquet(tmp_path / f"q{index}.parquet", index=False)
    master = "local-cluster[2,1,1024]"
    arguments = ("q*.parquet", "--to", "parts", "--engine", "spark", "--master", master)
    result = quantariff("score", *arguments, "--warehouse", demo.folder, cwd=tmp_path, timeout=300)
    assert "Priced 3,000 quotes" in result.stdout, result.stderr
    assert "2 quotes with a level that the book never had" in result.stdout
    assert len(list((tmp_path / "parts").glob("*.parquet"))) == 2
    on_spark = pd.read_parquet(tmp_path / "parts").sort_values(KEYS, ignore_index=True)
    on_duckdb = Tariff.load(demo.folder).price(new_business).to_pandas()
    pd.testing.assert_frame_equal(on_spark, on_duckdb, rtol=1e-9, atol=0)
