"""Baione and Biancalana's tariffs, through the command line and the manual's own query."""

import re

import pytest
import yaml

from support import ROOT, assert_scores_its_own_policies, build, build_marts, shared_file

pytestmark = [pytest.mark.build, pytest.mark.public]

MANUAL = (ROOT / "docs" / "two-stage-tariff.md").read_text()
[BOOK] = re.findall(r"```yaml\n(.*?)```", MANUAL, re.S)
[TARIFF] = re.findall(r'quantariff query "(.*?)"', MANUAL, re.S)
PURE_PREMIUMS = [270.45, 291.38, 264.42, 260.67, 316.95, 341.51, 309.78, 305.28]


def build_variant(folder, severity, by_age=False):
    settings = yaml.safe_load(BOOK)
    settings["policies"]["path"] = str(shared_file("datacar.parquet"))
    # No premium here reaches the tail.
    settings["models"] |= {"severity": severity, "tail": "gpd"}
    if by_age:
        settings["factors"] = {"veh_age": "categorical", "agecat": "categorical"}
        settings["scenarios"] = [{"name": "fixed", "tau": 0.95, "gamma": 0.03}]
    (folder / "book.yml").write_text(yaml.safe_dump(settings, sort_keys=False))
    marts = ["policy_premiums", "scenarios", "wald_tests", "coefficient_curves"]
    return build_marts(folder / "book.yml", folder, *marts)


@pytest.fixture(scope="module")
def linear(tmp_path_factory):
    return build(shared_file("datacar_two_stage.yml"), tmp_path_factory.mktemp("linear"))


def test_the_linear_tariff_to_the_cent(linear):
    published = {
        "exposure": [3084.20, 4740.18, 5504.78, 4625.44, 2254.75, 3183.50, 4037.33, 4370.64],
        "pure_premium": PURE_PREMIUMS,
        "severity_quantile": [
            1231.66,
            1432.45,
            1346.64,
            1393.34,
            1264.11,
            1515.65,
            1366.28,
            1398.43,
        ],
        "premium": [347.91, 383.33, 351.63, 351.94, 393.27, 436.13, 394.92, 393.37],
    }
    tariff = linear.frame(TARIFF)
    assert tariff[list(published)].round(2).to_dict("list") == published
    assert tariff.no_claim_prob.round(3).tolist() == [
        0.844,
        0.841,
        0.857,
        0.869,
        0.848,
        0.844,
        0.86,
        0.872,
    ]
    assert tariff.tau_i.round(3).tolist() == [0.679, 0.686, 0.651, 0.619, 0.672, 0.679, 0.643, 0.61]
    totals = "select round(expected_loss), round(premium), round(gamma, 5) from marts.scenarios"
    assert linear.rows(totals) == [(9_263_427, 12_042_455, 0.08058)]


def test_new_quotes_get_their_class_s_own_quantile(linear):
    assert_scores_its_own_policies(linear)


def test_the_published_coefficients_and_errors(linear):
    listed = "select round(estimate, 5), round(std_error, 5) from marts.model_coefficients"
    logit = [estimate for estimate, _ in linear.rows(f"{listed} where model = 'logit'")]
    assert logit == [-1.68911, 0.02631, -0.09880, -0.19974, -0.02714]
    assert linear.rows(f"{listed} where model = 'gamma_glm' and basis = 'per_policy'") == [
        *((7.45868, 0.06460), (0.05239, 0.07832), (0.06149, 0.07713)),
        *((0.13426, 0.07943), (0.18160, 0.05208)),
    ]


def test_the_parametric_tariff_to_the_cent(tmp_path):
    warehouse = build_variant(tmp_path, "parametric_qr")
    tariff = warehouse.frame(TARIFF)
    quantiles = [1237.68, 1447.69, 1364.18, 1346.01, 1263.20, 1477.00, 1379.23, 1351.43]
    premiums = [349.10, 385.41, 353.85, 348.92, 393.89, 433.84, 396.74, 390.35]
    assert tariff.pure_premium.round(2).tolist() == PURE_PREMIUMS
    assert tariff.severity_quantile.round(2).tolist() == quantiles
    assert tariff.premium.round(2).tolist() == premiums
    assert warehouse.value("select round(gamma, 4) from marts.scenarios") == 0.0813

    assert_scores_its_own_policies(warehouse)

    of_gender = "where model = 'parametric_qr' and basis = 'per_policy'"
    test = f"select degrees_of_freedom, round(p_value, 3) from marts.wald_tests {of_gender}"
    assert warehouse.rows(f"{test} and term = 'gender'") == [(4, 0.008)]
    curve = warehouse.frame(f"from marts.coefficient_curves {of_gender} and factor = 'gender'")
    t = curve.quantile_level
    qrcm = (
        0.0052
        + 0.0694 * 2 * t
        + 0.0673 * (6 * t**2 - 6 * t)
        + 0.0721 * (20 * t**3 - 30 * t**2 + 12 * t)
    )
    assert len(curve) > 20
    assert curve.estimate.tolist() == pytest.approx(qrcm.tolist(), abs=0.002)
    assert (curve.upper_bound - curve.estimate).tolist() == pytest.approx(
        (1.96 * curve.std_error).tolist(), rel=1e-4
    )


@pytest.mark.parametrize(
    ("severity", "premiums"),
    [
        ("linear_qr", pytest.approx([546.10, 603.58, 557.49, 564.30], rel=1e-4)),
        ("parametric_qr", pytest.approx([548.19, 600.52, 560.25, 567.76], rel=1e-4)),
    ],
    ids=["linear_qr", "parametric_qr"],
)
def test_the_24_class_tariff(tmp_path, severity, premiums):
    tariff = build_variant(tmp_path, severity, by_age=True).frame(
        TARIFF.replace("gender", "agecat")
    )
    assert len(tariff) == 24
    assert tariff.premium[:4].tolist() == premiums
