from quantariff.builds.chosen_book import book_to_build
from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.staging.settings import settings_table


def model(dbt: Dbt, session: Session) -> Result:
    book = book_to_build()
    # Every other model waits for this one, so the limits hold for the whole build.
    book.resources.limit_database(session)
    book.resources.limit_fits()
    return settings_table(book)
