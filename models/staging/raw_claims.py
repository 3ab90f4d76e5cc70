from quantariff.builds.chosen_book import with_file_paths
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.staging.matching import matched_claims, require_a_good_match
from quantariff.staging.settings import read_fit_settings
from quantariff.staging.sources import claim_source


def model(dbt: Dbt, session: Session) -> Result:
    book = with_file_paths(read_fit_settings(dbt.ref("fit_settings")))
    policy_ids = dbt.ref("raw_policies").select("policy_id").to_arrow_table()["policy_id"]
    claims = matched_claims(claim_source(book).read(), policy_ids, book)
    require_a_good_match(claims, policy_ids, book)
    return claims
