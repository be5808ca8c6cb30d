import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.special import ndtr

from pitwatch.methods.stability.events import CHECKS
from pitwatch.methods.stability.ground import mean_values
from pitwatch.methods.stability.length import RequiredLength
from pitwatch.tasks.stability import stages as stability
from studies.measuring.one_stage import run_stage
from studies.sites.folders import DATA, FIELD_DATA, project_keys
from studies.sites.project_walls import first_wall
from studies.sites.reliability_walls import plain_monte_carlo
from tests.field_data import needs_field_data
from tests.tasks.stability.projects import cantilever, run

DESIGN, MONITORED = stability.STAGES
CERTAIN = {"water_sd_m": 0, "surcharge_cov": 0, "over_dig_sd_m": 0, "method_cov": dict.fromkeys(CHECKS, 0)}


@pytest.fixture(scope="module")
def case():
    return run(cantilever(), stability.STAGES)[0]


@pytest.fixture
def no_length_search(monkeypatch):
    """The search for the shortest wall takes most of the stage's time."""
    monkeypatch.setattr(stability, "required_length", lambda *_: RequiredLength("fixed"))


def by_event(keys):
    tables, notes = run(keys, [DESIGN])
    return tables["stability_design"].set_index("event"), tables["wall_length_design"].iloc[0], notes


def centre_and_radius(row):
    return (row.margin_high + row.margin_low) / 2, (row.margin_high - row.margin_low) / 2


def test_the_cantilever_case(case):
    rows = case["stability"].set_index("event")
    assert centre_and_radius(rows.loc["kick_out"]) == pytest.approx((-131.9, 4157.7), abs=0.1)
    assert rows.eta.kick_out == pytest.approx(-0.032, abs=1e-3)
    assert (rows.margin_low.heave, rows.margin_high.heave) == pytest.approx((257.0, 752.2), abs=0.1)
    assert rows.eta.heave == pytest.approx(2.04, abs=0.01)
    assert rows.factor.overall == pytest.approx(1.645, rel=1e-3)
    assert list(rows.probability_score) == pytest.approx([1, 3.05, 1, 1, 1], abs=0.01)
    assert list(rows.required_factor) == [1.3, 1.2, 1.6, 1.1, 1.5]
    assert list(rows.status[["uplift", "seepage"]]) == ["impossible"] * 2
    assert (rows.driver_soil.kick_out, rows.driver_parameter.kick_out) == ("lower silty clay", "c_kpa")
    squares = case["stability_drivers"].groupby("event").sensitivity.apply(lambda each: each @ each)
    assert list(squares) == pytest.approx([1, 1, 1])


@pytest.mark.usefixtures("no_length_search")
def test_the_cantilever_case_with_rankine_pressure():
    row = by_event(cantilever(active_pressure="rankine"))[0].loc["kick_out"]
    assert centre_and_radius(row) == pytest.approx((-1671.7, 4245.9), abs=0.1)
    assert row.eta == pytest.approx(-0.394, abs=1e-3)


@pytest.mark.usefixtures("no_length_search")
def test_the_cantilever_case_against_a_million_samples():
    case = run(cantilever(uncertainty=CERTAIN), stability.STAGES)[0]
    wall = first_wall(DATA / "cantilever")
    checks = [CHECKS[event](wall, 0) for event in ("overall", "kick_out", "heave")]
    for share in np.linspace(0.05, 0.6, 12):
        checks[0].keep(np.array([19, 12, 9, 20, 80, 13, 20, 30 * share, 11]))
    slip, bias = checks[0], case["stability"].bishop_factor[0] / case["stability"].factor[0]
    checks[0] = SimpleNamespace(margin=lambda values: bias * slip.factor(values) - 1)
    assert case["stability"].pf[1] == pytest.approx(0.574, abs=0.002)
    plain = plain_monte_carlo(wall, [check.margin for check in checks], 1_000_000, np.random.default_rng(1))
    reported = np.array([*case["stability"].pf[:3], *case["any_failure"].pf])
    assert (abs(reported - plain) <= 3 * np.sqrt(reported * (1 - reported) / 1e6)).all()


@pytest.mark.usefixtures("no_length_search")
def test_the_required_length_is_the_shortest_that_meets_the_target(case):
    found = case["wall_length"].iloc[0]
    assert (found.meets_target, found.status, found.event, found.target_beta) == (
        False,
        "found",
        "kick_out",
        3.2,
    )
    enough, at_length, _ = by_event(cantilever(length_m=found.required_length_m))
    assert at_length.meets_target and enough.beta.min() >= 3.2
    assert by_event(cantilever(length_m=found.required_length_m - 0.1))[0].beta.min() < 3.2


def test_no_length_helps_in_deep_soft_clay():
    keys = cantilever(target_beta=3)
    keys["soils"]["lower silty clay"] |= {"phi_deg": 0, "c_kpa": {"mean": 25, "sd": 8}}
    found = by_event(keys)[1]
    assert found.status == "out_of_reach" and pd.isna(found.required_length_m)


def test_with_no_uncertainty_fixed_soils_give_certainties():
    keys = project_keys("braced")
    keys["walls"][0]["uncertainty"] = CERTAIN
    tables, notes = run(keys, [DESIGN])
    rows = tables["stability_design"].query("status not in ('impossible', 'needs_input')")
    assert set(rows.status) == {"fixed"} and rows.beta.isna().all() and rows.eta.isna().all()
    assert (
        list(rows.pf) == list(rows.bishop_factor.fillna(rows.factor) < 1) == list(rows.probability_score == 5)
    )
    assert "taken as exactly known" in notes


@pytest.mark.usefixtures("no_length_search")
def test_the_sites_uncertainty_agrees_with_walls_that_are_built_for_each_sample():
    keys = cantilever(length_m=24, water_depth_m=6)
    for soil in keys["soils"].values():
        soil |= {key: soil[key]["mean"] for key in ("c_kpa", "phi_deg")}
    row = by_event(keys)[0].loc["kick_out"]
    wall, rng = replace(first_wall(DATA / "cantilever"), length_m=24), np.random.default_rng(0)
    logs = []
    for water, load, dig in rng.standard_normal((1500, 3)):
        stage = replace(wall.stages[0], depth_m=8 + 0.25 * dig)
        drawn = replace(
            wall, water_depth_m=6 + 0.5 * water, surcharge_kpa=60 * (1 + 0.25 * load), stages=(stage,)
        )
        logs.append(np.log(CHECKS["kick_out"](drawn, 0).factor(mean_values(wall)[None])[0]))
    assert row.doubt_log_sd == pytest.approx(np.hypot(0.1, np.std(logs)), rel=0.1)
    assert row.pf == pytest.approx(ndtr(-np.array(logs) / 0.1).mean(), rel=0.3)


@pytest.mark.usefixtures("no_length_search")
def test_uplift_at_a_factor_of_1_2_is_not_all_but_impossible():
    row = by_event(cantilever(aquifer={"top_m": 20, "head_depth_m": 0}))[0].loc["uplift"]
    assert row.factor == pytest.approx(1.2) and 1e-4 < row.pf < 0.05


def test_normal_strengths_that_reach_zero_and_a_correlation_out_of_reach():
    keys = cantilever(required_factors={"heave": 2.5})
    keys["soils"]["lower silty clay"]["c_kpa"] = {"mean": 30, "sd": 20, "distribution": "normal"}
    keys["soils"]["fill"]["c_phi_correlation"] = -0.99
    rows, _, notes = by_event(keys)
    assert rows.pf.notna().all() and rows.pf.overall > 0.01 and rows.required_factor.heave == 2.5
    assert "the nearest possible" in notes


@pytest.mark.usefixtures("no_length_search")
def test_monitoring_that_lowers_a_strength_raises_pf(case):
    lowered = [{"wall": "main", "soil": "lower silty clay", "parameter": "c_kpa", "mean": 20.0, "sd": 9.0}]
    tables, notes = run(cantilever(), [MONITORED], **case, monitored_strength=lowered)
    assert (tables["stability"].pf[:3] > case["stability_design"].pf[:3]).all()
    assert "lower strength" in notes
    for name in stability.TABLES:
        pd.testing.assert_frame_equal(case[name], case[f"{name}_design"])


def test_a_rerun_is_identical_and_dates_and_stiffness_recompute_nothing(case):
    kept = {}

    def memo(name, key, compute):
        label = json.dumps([name, key])
        return kept[label] if label in kept else kept.setdefault(label, compute())

    first = run_stage(DESIGN, cantilever(), case, memo=memo)[0]
    pd.testing.assert_frame_equal(first["stability_design"], case["stability_design"], check_exact=True)
    stages = [{"name": "final", "dig_to_m": 8, "reached": "2026-01-05", "left": "2026-01-08"}]
    run_stage(DESIGN, cantilever(stages=stages, ei_knm2_per_m=5e5), case, memo=memo)
    assert len(kept) == 2


@needs_field_data
@pytest.mark.parametrize("section", ["section-1", "section-2"])
def test_the_measured_walls_run(section):
    keys = yaml.safe_load(
        (FIELD_DATA / "staged-walls" / section / "project.yaml").read_text(encoding="utf-8")
    )
    tables, _ = run(keys)
    assert len(tables["stability"]) == 25 and tables["stability"].pf.notna().all()
    assert tables["any_failure"].pf.is_monotonic_increasing
