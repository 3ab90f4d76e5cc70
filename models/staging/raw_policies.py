from quantariff.builds.chosen_book import with_file_paths
from quantariff.builds.libraries import loading_meanwhile
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.staging.settings import read_fit_settings
from quantariff.staging.sources import policy_source


def model(dbt: Dbt, session: Session) -> Result:
    book = with_file_paths(read_fit_settings(dbt.ref("fit_settings")))
    with loading_meanwhile(book):
        rows = policy_source(book).read()
    return rows  # noqa: RET504 (dbt wants a model to end with its return.)
