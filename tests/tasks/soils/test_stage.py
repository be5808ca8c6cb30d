import numpy as np
import pytest

from pitwatch.schemas.messages import InputError
from pitwatch.tasks.soils.stages import STAGES
from studies.measuring.one_stage import run_stage

C_KPA = [21.0, 25.5, 18.2, 30.1, 23.3, 26.8, 19.9, 24.4]


def results(values, test="CU", **more):
    return [
        {"sample": f"{test}{row}", "depth_m": 5.0, "soil": "clay", "test": test, "c_kpa": value, **more}
        | {"file": "lab/a.csv", "row": row}
        for row, value in enumerate(values, 2)
    ]


def run(lab=(), statistics=None, **clay):
    keys = {"soils": {"clay": clay}, "soil_statistics": statistics or {}}
    tables, context = run_stage(STAGES[0], keys, {"lab": lab})
    return tables["soil_values"].set_index("parameter"), tables, context


def kinds(context):
    return [note.kind for note in context.notes]


def test_given_values_go_forward_as_given():
    values, _, context = run(
        unit_weight_kn_m3=19, c_kpa={"mean": 12, "sd": 6}, phi_deg={"low": 20, "high": 26}
    )
    assert values.distribution.tolist() == ["fixed", "lognormal", "uniform"]
    assert values["mean"].tolist() == [19, 12, 23]
    assert values.sd_of_mean.tolist() == pytest.approx([0, 6, 6 / 12**0.5])
    assert not values.sd_of_scatter.any()
    assert not context.notes


def test_lab_results_give_four_methods_and_the_posterior_goes_forward():
    values, tables, _ = run(results(C_KPA))
    assert tables["soil_parameters"].method.tolist() == [
        "posterior",
        "bayes_bootstrap",
        "expanded",
        "classical",
    ]
    assert (tables["soil_parameters"].n == 8).all()
    assert values.index.tolist() == ["c_kpa"]
    assert values.source.item() == "posterior"
    assert values.sd_of_scatter.item() == pytest.approx(np.std(C_KPA, ddof=1))
    assert tables["soil_parameters"].equals(run(results(C_KPA))[1]["soil_parameters"])


def test_choosing_the_expanded_method_is_warned_against():
    values, _, context = run(results(C_KPA), {"method": "expanded"})
    assert values.source.item() == "expanded"
    assert kinds(context) == ["untrusted"]


@pytest.mark.parametrize("n", [1, 2])
def test_one_or_two_results_need_a_prior(n):
    values, tables, _ = run(results(C_KPA[:n]))
    assert values.empty
    assert tables["soil_parameters"].mean_low.isna().all()
    values, _, _ = run(results(C_KPA[:n]), c_kpa={"mean": 30, "sd": 6})
    assert np.mean(C_KPA[:n]) < values["mean"].item() < 30


@pytest.mark.parametrize("same", [[20.0] * 8, [20.0, 20.1, 20.2]])
def test_results_that_agree_too_well_do_not_give_certainty(same):
    values, _, context = run(results(same))
    assert values.sd_of_scatter.item() > 5
    assert kinds(context) == ["assumed"]


def test_a_sand_keeps_its_zero_cohesion():
    values, _, context = run(results([0.0] * 8))
    assert (values["mean"].item(), values.distribution.item()) == (0, "fixed")
    assert not context.notes


def test_a_conflicting_prior_is_reported_and_widens_the_value():
    values, _, context = run(results(C_KPA), c_kpa={"mean": 45, "sd": 1})
    assert kinds(context) == ["untrusted"]
    assert values["mean"].item() - values.sd_of_mean.item() < np.mean(C_KPA)


def test_a_fixed_strength_above_the_labs_is_kept_and_reported():
    values, _, context = run(results(C_KPA), c_kpa=45)
    assert values["mean"].item() == 45
    assert kinds(context) == ["untrusted"]
    assert not run(results(C_KPA), c_kpa=15)[2].notes


def test_test_types_are_pooled_only_on_request():
    lab = results(C_KPA) + results([40.0, 35.0, 44.0], "UU")
    values, _, context = run(lab)
    assert values["mean"].item() == pytest.approx(np.mean(C_KPA))
    assert "CU (8), UU (3)" in context.notes[0].message.en
    assert run(lab, tests=["uu"])[0]["mean"].item() == pytest.approx(119 / 3)
    assert run(lab, tests=["UU", "CU"])[1]["soil_parameters"].n.max() == 11
    with pytest.raises(InputError, match=r"soils.clay.tests.*choose from CU"):
        run(lab, tests=["CD"])


def test_an_outlier_is_listed_with_its_row_whether_or_not_it_counts():
    for policy, n in (("set_aside_gross", 8), ("keep", 9)):
        _, tables, context = run(results([*C_KPA, 240.0]), {"outliers": policy})
        assert tables["soil_parameters"].n.max() == n
        assert tables["soil_samples"].query("outlier").value.tolist() == [240]
        assert [(finding.row, finding.column) for finding in context.findings] == [(10, "c_kpa")]


def test_the_correlation_comes_from_the_lab_unless_given():
    lab = [row | {"phi_deg": 35 - row["c_kpa"] / 2 + row["row"] % 2} for row in results(C_KPA)]
    assert -0.9 < run(lab)[0].c_phi_correlation.c_kpa < -0.5
    assert run(lab, c_phi_correlation=0)[0].c_phi_correlation.c_kpa == 0
