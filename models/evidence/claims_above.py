from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.book_laws import BookLaws
from quantariff.evidence.large_claims import claims_above
from quantariff.fits.cover.peril_losses import read_payments
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    laws = BookLaws(
        read_payments(dbt.ref("balanced_losses"), dbt.ref("severity_grids")),
        dbt.ref("risk_claim_curves"),
        dbt.ref("risk_totals"),
        dbt.ref("curve_losses"),
        dbt.ref("training_covers"),
        book.curve.max_shape,
    )
    return claims_above(laws, dbt.ref("observed_claims"))
