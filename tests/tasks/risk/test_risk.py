import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from pitwatch.methods.risk.matrix import grade, probability_score
from pitwatch.schemas.project.risk import Risk
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.risk import stages as risk
from studies.measuring.one_stage import run_stage
from studies.sites.folders import project_keys
from tests.tasks.stability.projects import cantilever, cao_scores, run

SAND = {"unit_weight_kn_m3": 20, "c_kpa": 0, "phi_deg": 30}


@pytest.fixture(scope="module")
def case():
    return run(cantilever(), expert_scores=cao_scores())[0]


def rescored(case, scores, **keys):
    rows = [{"file": "experts.csv", "row": 2} | row for row in scores]
    return run(cantilever() | keys, risk.STAGES, **case | {"expert_scores": rows})


def panel(*scores):
    return [
        {"expert": str(i), "event": event, "score": score}
        for i, score in enumerate(scores)
        for event in EVENTS
    ]


def in_sand(sand=SAND, **wall):
    stages = [{"name": "dig", "dig_to_m": 6}]
    layers = [{"soil": "sand", "bottom_m": 60}]
    entry = {"name": "w", "layers": layers, "ei_knm2_per_m": 1e6, "safety_class": 3, "stages": stages} | wall
    tables, _ = run({"soils": {"sand": sand}, "walls": [entry]})
    return tables["wall_grades"].iloc[0], tables


def test_the_cantilever_case(case):
    events = case["event_weights"]
    assert list(events.weight) == pytest.approx([0.262, 0.416, 0.099, 0.062, 0.161], abs=6e-4)
    assert events.consistency_ratio[0] == pytest.approx(0.015, abs=6e-4)
    assert list(events.consequence) == pytest.approx([1.663, 2.082, 1.722, 1.946, 1.461], abs=6e-4)
    assert list(case["expert_weights"].weight) == pytest.approx([0.420, 0.187, 0.168, 0.225], abs=6e-4)
    total = case["risk"].iloc[-1]
    assert (total.event, total.risk, total.grade) == ("total", pytest.approx(3.60, abs=0.005), 1)
    pd.testing.assert_frame_equal(case["risk"], case["risk_design"])


def test_the_headline_shows_the_likely_failure_that_the_total_hides(case):
    headline = case["wall_grades"].iloc[0]
    assert (headline.grade, headline.total_grade, headline.event, headline.shortfall) == (
        2,
        1,
        "kick_out",
        "fails",
    )
    assert "55%" in headline.why_en and "55%" in headline.why_zh
    assert "revise the design" in headline.decision_en and "Acceptable" not in headline.decision_en


@pytest.mark.parametrize(
    ("eta", "score"), [(2, 1), (1, 1), (0.8, 1.6), (0, 3), (-0.5, 3.75), (-0.9, 4.7), (-3, 5)]
)
def test_equation_18(eta, score):
    assert probability_score(eta - 1, eta + 1) == pytest.approx(score)


def test_grades_end_at_their_limits():
    assert [grade(value) for value in (1, 4 + 1e-15, 4.01, 9, 9.01, 15, 15.01, 25)] == [
        1,
        1,
        2,
        2,
        3,
        3,
        4,
        4,
    ]


@pytest.mark.parametrize(
    ("scores", "weights", "consequence"),
    [((5,), [1], 5), ((4, 4), [0.5, 0.5], 4), ((1, 5), [0.5, 0.5], 3), ((2, 3, 4), [0, 1, 0], 3)],
)
def test_one_expert_and_experts_who_agree(case, scores, weights, consequence):
    tables, _ = rescored(case, panel(*scores))
    assert list(tables["expert_weights"].weight) == pytest.approx(weights, abs=1e-9)
    assert list(tables["risk"].consequence) == pytest.approx([consequence] * 6)


def test_parts_of_a_score_and_events_that_nobody_scored(case):
    parts = {"expert": "a", "event": "overall", "economic": 5.0, "delay": 1.0, "casualty": 2.0}
    tables, notes = rescored(case, [parts, {"expert": "b", "event": "heave", "score": 2.0}])
    assert list(tables["risk"].consequence[:5]) == pytest.approx([3.3, 3, 2, 3, 3])
    assert "No expert scored kick-out, uplift, seepage, so a consequence of 3" in notes


def test_agreeing_only_with_oneself_earns_no_weight(case):
    alone = {"expert": "alone", "event": "seepage", "score": 1.0}
    shared = [row for row in panel(2.0, 3.0, 4.5) if row["event"] != "seepage"]
    both = [*shared, {"expert": "0", "event": "seepage", "score": 1.0}]
    without = rescored(case, shared)[0]["risk"].consequence[:4]
    for scores in ([*shared, alone], both):
        assert list(rescored(case, scores)[0]["risk"].consequence[:4]) == pytest.approx(list(without))


def test_pairwise_comparisons(case):
    circular = np.ones((5, 5)).tolist()
    for first, second in ((0, 1), (1, 2), (2, 0)):
        circular[first][second], circular[second][first] = 9, "1/9"
    assert "contradict each other" in rescored(case, [], risk={"pairwise": circular})[1]
    with pytest.raises(ValidationError, match=r"row 2, column 1 must then be 0\.5"):
        Risk(pairwise=(np.full((5, 5), 2) - np.eye(5)).tolist())


def test_a_sound_wall_is_grade_1():
    headline, _ = in_sand(length_m=16)
    assert headline.grade == 1 and pd.isna(headline.shortfall) and "Negligible" in headline.decision_en


def test_a_factor_below_the_required_one_is_never_grade_1():
    headline, tables = in_sand(length_m=12)
    assert set(tables["risk"].grade) == {1}
    assert (headline.grade, headline.event, headline.shortfall) == (2, "kick_out", "factor")
    assert "1.12 where 1.15 is required" in headline.why_en


def test_a_pf_above_the_target_is_never_grade_1():
    headline, tables = in_sand(SAND | {"phi_deg": {"mean": 30, "sd": 3}}, length_m=13.5)
    assert set(tables["risk"].grade) == {1}
    assert (headline.grade, headline.shortfall) == (2, "beta")


def test_a_wall_that_topples_over_its_last_prop_fails():
    supports = [
        {"name": name, "depth_m": depth, "stiffness_kn_m_per_m": 2e5}
        for name, depth in (("a", 1), ("b", 9.5))
    ]
    stages = [
        {"name": "1", "dig_to_m": 1.5},
        {"name": "2", "install": ["a"], "dig_to_m": 10},
        {"name": "3", "install": ["b"], "remove": ["a"], "dig_to_m": 10},
    ]
    _, tables = in_sand(length_m=15, supports=supports, stages=stages)
    tables["wall_stages"]["stands"] = [True, True, False]
    keys = {
        "name": "w",
        "borehole": "B",
        "ei_knm2_per_m": 1e6,
        "length_m": 15,
        "supports": supports,
        "stages": stages,
    }
    headline = run_stage(risk.STAGES[2], {"walls": [keys]}, tables)[0]["wall_grades"].iloc[0]
    assert (headline.grade, headline.stage, headline.shortfall) == (4, "3", "fails")
    assert "lost its equilibrium" in headline.why_en


def test_the_headline_covers_the_current_stage_and_those_to_come():
    supports = [{"name": "prop", "depth_m": 1, "stiffness_kn_m_per_m": 2e5}]
    bare = {"name": "bare", "dig_to_m": 6, "reached": "2026-01-01"}
    propped = {"name": "propped", "install": ["prop"], "dig_to_m": 6}
    assert in_sand(length_m=12, supports=supports, stages=[bare, propped])[0].grade == 2
    assert (
        in_sand(length_m=12, supports=supports, stages=[bare, propped | {"reached": "2026-02-01"}])[0].grade
        == 1
    )
    headline = run(project_keys("braced"))[0]["wall_grades"].iloc[0]
    assert (headline.grade, headline.stage, headline.shortfall) == (4, "dig 7", "fails")


def test_an_anchor_short_of_its_factor_is_not_hidden_by_one_with_a_wider_band(case):
    row = case["risk"].iloc[0][["wall", "stage"]].to_dict()
    row |= {"event": "pull_out", "model": "combined", "unit": "kN/m", "demand": 100, "required_factor": 1.8}
    rows = [
        row | {"member": "wide", "capacity": 190, "pf": 0.06},
        row | {"member": "short", "capacity": 170, "pf": 0.02},
    ]
    found = run_stage(risk.STAGES[2], cantilever(), case | {"capacity_checks": rows})[0]["risk"]
    assert found.query("event == 'pull_out'").shortfall.item() == "factor"
