from quantariff.common.dbt_model import Dbt, Result, Session
from quantariff.evidence.by_peril import all_back_tests
from quantariff.fits.cover.perils import Perils
from quantariff.fits.predictor import Predictor
from quantariff.staging.settings import read_fit_settings


def model(dbt: Dbt, session: Session) -> Result:
    book = read_fit_settings(dbt.ref("fit_settings"))
    perils = Perils(book, dbt.ref("risk_features"), dbt.ref("peril_rules"))
    predictor = Predictor(perils, dbt.ref("candidates"), dbt.ref("severity_grids"))
    paid = predictor.paid(dbt.ref("balanced_losses"), dbt.ref("payment_grids"))
    samples = {
        "training": (dbt.ref("training_policies"), dbt.ref("training_losses")),
        "holdout": (dbt.ref("holdout_policies"), dbt.ref("holdout_losses")),
    }
    terms = dbt.ref("term_members").select("risk_id, segment_id")
    members = dbt.ref("segment_members").union(terms)
    rows = dbt.ref("policy_covers"), dbt.ref("risk_pairings"), members
    fits = dbt.ref("candidates"), dbt.ref("fitted_balances")
    return all_back_tests(paid.models, paid.risks, perils, samples, *rows, *fits)
