from typing import Any

import pyarrow as pa
from duckdb import DuckDBPyConnection

from quantariff.builds.chosen_book import book_to_build
from quantariff.staging.matching import matched_claims, require_a_good_match
from quantariff.staging.sources import claim_source


def model(dbt: Any, session: DuckDBPyConnection) -> pa.Table:
    book = book_to_build()
    policy_ids = dbt.ref("raw_policies").select("policy_id").to_arrow_table()["policy_id"]
    claims = matched_claims(claim_source(book).read(), policy_ids, book)
    require_a_good_match(claims, policy_ids, book)
    return claims
