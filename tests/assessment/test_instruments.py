"""From readings to their reasons, with no model of the wall."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from pitwatch.assessment.alarms import Coverage, lost_alarms
from pitwatch.assessment.instrument_reasons import instrument_reasons
from pitwatch.methods.risk.capacity import Capacity, design_check
from pitwatch.methods.risk.matrix import grade, score_of_pf
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import STATUSES
from tests.assessment.judging import codes, daily, monitored, reasons, status
from tests.tasks.verdicts.pit import Pit, bulge, day


def test_triggers_hold_by_stage_and_show_the_plans_own_action():
    pit = Pit()
    pit.wall["triggers"] = [
        {"rule": "deflection", "stages": ["dig 1"], "red": 2.5},
        {
            "rule": "deflection",
            "stages": ["dig 3"],
            "amber": 7,
            "red": 11,
            "amber_action": "Read twice a day.",
        },
        {"rule": "deflection", "red_action": "Backfill."},
    ]
    (early,) = monitored(pit).episodes
    assert (early.limit, early.started.date(), early.ended.date()) == (2.5, day(4), day(14))
    assert [(each.status, each.action.en) for each in reasons(pit)] == [("amber", "Read twice a day.")]
    pit.wall["triggers"][1]["red"] = 7.5
    first = reasons(pit)[0]
    assert (first.status, monitored(pit).alarms[0].action, first.action.en) == (
        "red",
        "Backfill.",
        "Backfill.",
    )


@pytest.mark.parametrize(
    ("trigger", "cause"),
    [
        ({"rule": "deflection", "amber": 9, "red": 5}, "amber must be reached before red"),
        ({"rule": "water_low", "amber": 1, "red": 2}, "amber must be reached before red"),
        ({"rule": "rate"}, "give a level or an action"),
        ({"rule": "rate", "red": 2, "stages": ["dig 9"]}, "which no wall has"),
    ],
)
def test_a_trigger_that_cannot_work_is_refused(trigger, cause):
    with pytest.raises(ValidationError, match=cause):
        Project.model_validate(Pit().keys | {"alarms": {"triggers": [trigger]}})


def test_the_days_to_a_limit_follow_the_present_rate():
    pit = Pit()
    pit.keys["alarms"] = {"settlement_limit_mm": 30, "level_min_m": 1}
    site = monitored(
        pit,
        settlements=daily("P1", "settlement_mm", 12 + 1.5 * np.arange(9), pit),
        water_levels=daily("W1", "level_m", 4 - 0.1 * np.arange(9), pit),
    )
    days = {(each.instrument, each.rule): each.days_to_limit for each in site.watches}
    assert (days["P1", "settlement"], days["W1", "water_low"]) == pytest.approx((4, 22))
    assert days["T1", "deflection"] is None
    reason = next(instrument_reasons(site))
    assert reason.status == "amber" and "reaches the limit in 4.0 days" in reason.finding.en


def test_measured_moments_and_the_rate_of_settlement_have_limits():
    pit = Pit()
    pit.wall |= {"moment_limit_knm_per_m": 500, "moment_gauges": ["M1"]}
    site = monitored(
        pit,
        moments=daily("M1", "moment_knm_per_m", [300, 400, -520], pit, depth_m=8.0),
        settlements=daily("P1", "settlement_mm", [1, 1.2, 6], pit),
    )
    assert {alarm.rule for alarm in site.alarms} == {"moment", "settlement_rate"}


def test_a_dead_gauge_is_unknown_and_a_planned_removal_is_nothing():
    dead = Pit()
    dead.lose_strut(answered=False)
    assert codes(dead) == ["gauge_drop"]

    removed = Pit()
    removed.lose_strut()
    removed.wall["stages"][3:] = [{"name": "strike", "dig_to_m": 8, "remove": ["S2"]}]
    assert codes(removed) == ["removed_early"]
    removed.wall["stages"][2]["left"] = day(removed.days - 4)
    assert status(removed) == "green"
    removed.wall["stages"][2]["left"] = day(removed.days - 1)
    assert codes(removed) == ["support_loss"]


@pytest.mark.parametrize("answer", ["neighbours", "wall"])
def test_either_answer_makes_a_loss(answer):
    pit, calm = Pit(), Pit()
    pit.lose_strut()
    if answer == "neighbours":
        pit.tube_mm = calm.tube_mm
    else:
        pit.loads_kn[:, 0] = calm.loads_kn[:, 0]
    assert codes(pit) == ["support_loss"]


def test_a_spike_at_one_depth_is_no_alarm_and_coming_back_from_a_bad_survey_is_no_second_one():
    pit = Pit()
    pit.tube_mm[-1, 12] += 8
    assert status(pit) == "green"
    pit = Pit()
    pit.tube_mm[-2] += 6 * bulge(9)
    assert codes(pit) == ["recent_breach"]


def test_a_dig_that_is_not_declared_is_not_acceleration():
    for days in range(40, 47):
        pit = Pit(stages=4, seed=days)
        pit.days, pit.tube_mm, pit.loads_kn = days, pit.tube_mm[:days], np.full((days, 3), np.nan)
        for stage in pit.wall["stages"]:
            stage.pop("left", None)
        del pit.wall["stages"][3]["reached"]
        pit.wall["supports"] = [each | {"gauges": []} for each in pit.wall["supports"]]
        assert status(pit) != "red"


def test_acceleration_that_may_be_an_undeclared_dig_is_not_green():
    pit = Pit()
    pit.tube_mm[-7:] += np.outer(np.cumsum([0.1, 0.1, 0.1, 0.55, 1, 1.45, 1.9]), bulge(9))
    pit.tube_mm[-2:-7:-2], pit.loads_kn = np.nan, pit.loads_kn * np.nan
    pit.wall["supports"] = [each | {"gauges": []} for each in pit.wall["supports"]]
    assert codes(pit)[0] == "accelerating"
    pit.wall["stages"] = [each | {"left": None} for each in pit.wall["stages"]]
    assert status(pit) == "amber"


@pytest.mark.parametrize("answered", [True, False])
def test_a_strut_that_sheds_a_third_is_amber_whether_or_not_anything_responds(answered):
    pit = Pit()
    pit.loads_kn[-3:, :2] += [80 * answered, -180]
    pit.tube_mm[-3:] += 1.5 * bulge(5, 4) * answered
    assert codes(pit) == ["shedding"]


def test_with_no_wall_acceleration_is_amber():
    pit = Pit()
    pit.run_away(size_mm=5)
    pit.keys, pit.loads_kn = {"alarms": {"rate_limit_mm_day": 5}}, pit.loads_kn * np.nan
    assert (status(pit), codes(pit)) == ("amber", ["speeding_up"])


def test_a_toe_that_moves_is_named_without_calling_it_failure():
    pit = Pit()
    pit.tube_mm += np.linspace(0, 12, pit.days)[:, None]
    assert (status(pit), codes(pit)) == ("amber", ["toe"])
    pit.wall["toe_limit_mm"] = 25
    assert status(pit) == "green"


def test_readings_go_stale_as_days_pass():
    assert [status(Pit(), day(38 + later)) for later in (5, 6)] == ["green", "unknown"]


def spoilt(seed, fault):
    pit = Pit(seed=seed)
    if fault == "runaway":
        pit.run_away()
    elif fault == "lost":
        pit.lose_strut()
    return pit


FAULTS = st.sampled_from([None, "runaway", "lost"])
FEW = settings(max_examples=15)


@FEW
@given(st.integers(0, 99), FAULTS, st.floats(1, 4), st.floats(1, 4), st.floats(0.2, 1))
def test_more_movement_more_load_or_less_capacity_never_improves_a_status(seed, fault, moved, loaded, kept):
    pit = spoilt(seed, fault)
    before = status(pit)
    pit.tube_mm, pit.loads_kn = moved * pit.tube_mm, loaded * pit.loads_kn
    for support in pit.wall["supports"]:
        support["capacity_kn"] *= kept
    assert STATUSES.index(status(pit)) <= STATUSES.index(before)


@FEW
@given(st.integers(0, 99), FAULTS, st.sampled_from(["tube_mm", "loads_kn"]), st.integers(6, 39))
def test_taking_an_instruments_readings_away_never_gives_green(seed, fault, instrument, days):
    pit = spoilt(seed, fault)
    getattr(pit, instrument)[-days:] = np.nan
    assert status(pit) != "green"


@given(st.floats(1, 1e4), st.floats(1, 1e4), st.floats(1, 3), st.floats(1, 5))
def test_a_greater_demand_never_lowers_a_grade(demand, capacity, more, consequence):
    low, high = (design_check(each, Capacity(capacity))["pf"] for each in (demand, more * demand))
    assert low <= high
    assert grade(score_of_pf(low) * consequence, low) <= grade(score_of_pf(high) * consequence, high)


def test_an_instrument_of_another_kind_and_the_same_name_does_not_end_an_alarm():
    pit = Pit()
    settlements = daily("P1", "settlement_mm", [1, 1], pit)
    before = monitored(pit, wall_tops=daily("P1", "displacement_mm", [31, 31], pit), settlements=settlements)
    after = monitored(pit, settlements=settlements)
    assert [each.rule for each in lost_alarms(before.alarms, after.alarms, after.watches, {})] == [
        "top_movement"
    ]


def test_an_instrument_is_silent_when_it_is_stale():
    for days, silent in ((5, []), (6, ["T1"])):
        pit = Pit()
        pit.tube_mm[-days:] = np.nan
        site = monitored(pit)
        seen = Coverage(
            site.watches, site.project, max(filter(None, (w.last_time for w in site.watches))), []
        )
        assert seen.silent == [each.subject for each in instrument_reasons(site)] == silent


def test_a_failed_forecast_of_the_days_ahead_is_unknown():
    assert [each.why.code for each in instrument_reasons(replace(monitored(Pit()), days_ahead=None))] == [
        "failed"
    ]


def test_a_walls_top_takes_the_trigger_of_its_deflection():
    pit = Pit()
    pit.wall |= {"top_points": ["P1"], "triggers": [{"rule": "deflection", "red": 15}]}
    site = monitored(pit, wall_tops=daily("P1", "displacement_mm", [16, 16], pit))
    assert [alarm.limit for alarm in site.alarms] == [15]
