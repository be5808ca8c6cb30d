"""From readings to their reasons, with no model of the wall."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from pitwatch.flows.graph import all_stages
from pitwatch.methods.risk.capacity import Capacity, design_check
from pitwatch.methods.risk.matrix import grade, score_of_pf
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import STATUSES, ActiveAlarm
from studies.measuring.one_stage import run_stage
from tests.tasks.verdicts.pit import Pit, bulge, day


def judged(pit, today=None, **more):
    """Every table, and the worst status."""
    tables = {
        name: rows.assign(use_in_fit=True, use_in_alarm=True) for name, rows in (pit.tables() | more).items()
    }
    for name in ("alarms", "alarm_state", "instrument_verdict"):
        tables |= run_stage(all_stages()[name], pit.keys, tables, day=today or day(pit.days - 1))[0]
    return tables, min(tables["instrument_reasons"].status, key=STATUSES.index, default="green")


def codes(tables):
    return list(tables["instrument_reasons"].code)


def daily(instrument, column, values, pit, **more):
    times = [pd.Timestamp(day(pit.days - len(values) + number)) for number in range(len(values))]
    return pd.DataFrame({"instrument": instrument, "time": times, column: values, **more})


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
    tables, status = judged(pit)
    (early,) = tables["alarm_episodes"].itertuples()
    assert (early.limit, early.started.date(), early.ended.date()) == (2.5, day(4), day(14))
    assert (status, list(tables["instrument_reasons"].action)) == ("amber", ["Read twice a day."])
    pit.wall["triggers"][1]["red"] = 7.5
    tables, status = judged(pit)
    assert (status, tables["active_alarms"].action[0], tables["instrument_reasons"].action[0]) == (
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
    tables, status = judged(
        pit,
        settlements=daily("P1", "settlement_mm", 12 + 1.5 * np.arange(9), pit),
        water_levels=daily("W1", "level_m", 4 - 0.1 * np.arange(9), pit),
    )
    days = tables["alarm_limits"].set_index(["instrument", "rule"]).days_to_limit
    assert (days["P1", "settlement"], days["W1", "water_low"]) == pytest.approx((4, 22))
    assert pd.isna(days["T1", "deflection"])
    assert status == "amber" and "reaches the limit in 4.0 days" in tables["instrument_reasons"].message[0]


def test_measured_moments_and_the_rate_of_settlement_have_limits():
    pit = Pit()
    pit.wall |= {"moment_limit_knm_per_m": 500, "moment_gauges": ["M1"]}
    tables, _ = judged(
        pit,
        moments=daily("M1", "moment_knm_per_m", [300, 400, -520], pit, depth_m=8.0),
        settlements=daily("P1", "settlement_mm", [1, 1.2, 6], pit),
    )
    assert set(tables["active_alarms"].rule) == {"moment", "settlement_rate"}


def test_a_dead_gauge_is_unknown_and_a_planned_removal_is_nothing():
    dead = Pit()
    dead.lose_strut(answered=False)
    assert codes(judged(dead)[0]) == ["gauge_drop"]

    removed = Pit()
    removed.lose_strut()
    removed.wall["stages"][3:] = [{"name": "strike", "dig_to_m": 8, "remove": ["S2"]}]
    assert codes(judged(removed)[0]) == ["removed_early"]
    removed.wall["stages"][2]["left"] = day(removed.days - 4)
    assert judged(removed)[1] == "green"
    removed.wall["stages"][2]["left"] = day(removed.days - 1)
    assert codes(judged(removed)[0]) == ["support_loss"]


@pytest.mark.parametrize("answer", ["neighbours", "wall"])
def test_either_answer_makes_a_loss(answer):
    pit, calm = Pit(), Pit()
    pit.lose_strut()
    if answer == "neighbours":
        pit.tube_mm = calm.tube_mm
    else:
        pit.loads_kn[:, 0] = calm.loads_kn[:, 0]
    assert codes(judged(pit)[0]) == ["support_loss"]


def test_a_spike_at_one_depth_is_no_alarm_and_coming_back_from_a_bad_survey_is_no_second_one():
    pit = Pit()
    pit.tube_mm[-1, 12] += 8
    assert judged(pit)[1] == "green"
    pit = Pit()
    pit.tube_mm[-2] += 6 * bulge(9)
    assert codes(judged(pit)[0]) == ["recent_breach"]


def test_a_dig_that_is_not_declared_is_not_acceleration():
    for days in range(40, 47):
        pit = Pit(stages=4, seed=days)
        pit.days, pit.tube_mm, pit.loads_kn = days, pit.tube_mm[:days], np.full((days, 3), np.nan)
        for stage in pit.wall["stages"]:
            stage.pop("left", None)
        del pit.wall["stages"][3]["reached"]
        pit.wall["supports"] = [each | {"gauges": []} for each in pit.wall["supports"]]
        assert judged(pit)[1] != "red"


def test_acceleration_that_may_be_an_undeclared_dig_is_not_green():
    pit = Pit()
    pit.tube_mm[-7:] += np.outer(np.cumsum([0.1, 0.1, 0.1, 0.55, 1, 1.45, 1.9]), bulge(9))
    pit.tube_mm[-2:-7:-2], pit.loads_kn = np.nan, pit.loads_kn * np.nan
    pit.wall["supports"] = [each | {"gauges": []} for each in pit.wall["supports"]]
    assert codes(judged(pit)[0])[0] == "accelerating"
    pit.wall["stages"] = [each | {"left": None} for each in pit.wall["stages"]]
    assert "speeding_up" in codes(judged(pit)[0])


@pytest.mark.parametrize(("answered", "expected"), [(True, ["shedding"]), (False, [])])
def test_a_strut_that_sheds_a_third_is_amber_if_the_wall_and_its_neighbour_answer(answered, expected):
    pit = Pit()
    pit.loads_kn[-3:, :2] += [80 * answered, -180]
    pit.tube_mm[-3:] += 1.5 * bulge(5, 4) * answered
    assert codes(judged(pit)[0]) == expected


def test_with_no_wall_acceleration_is_amber():
    pit = Pit()
    pit.run_away(size_mm=5)
    pit.keys, pit.loads_kn = {"alarms": {"rate_limit_mm_day": 5}}, pit.loads_kn * np.nan
    tables, status = judged(pit)
    assert (status, codes(tables)) == ("amber", ["speeding_up"])


def test_a_toe_that_moves_is_named_without_calling_it_failure():
    pit = Pit()
    pit.tube_mm += np.linspace(0, 12, pit.days)[:, None]
    tables, status = judged(pit)
    assert (status, codes(tables)) == ("amber", ["toe"])
    pit.wall["toe_limit_mm"] = 25
    assert judged(pit)[1] == "green"


def test_readings_go_stale_as_days_pass():
    assert [judged(Pit(), day(38 + later))[1] for later in (5, 6)] == ["green", "unknown"]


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
    before = judged(pit)[1]
    pit.tube_mm, pit.loads_kn = moved * pit.tube_mm, loaded * pit.loads_kn
    for support in pit.wall["supports"]:
        support["capacity_kn"] *= kept
    assert STATUSES.index(judged(pit)[1]) <= STATUSES.index(before)


@FEW
@given(st.integers(0, 99), FAULTS, st.sampled_from(["tube_mm", "loads_kn"]), st.integers(6, 39))
def test_taking_an_instruments_readings_away_never_gives_green(seed, fault, instrument, days):
    pit = spoilt(seed, fault)
    getattr(pit, instrument)[-days:] = np.nan
    assert judged(pit)[1] != "green"


@given(st.floats(1, 1e4), st.floats(1, 1e4), st.floats(1, 3), st.floats(1, 5))
def test_a_greater_demand_never_lowers_a_grade(demand, capacity, more, consequence):
    low, high = (design_check(each, Capacity(capacity))["pf"] for each in (demand, more * demand))
    assert low <= high
    assert grade(score_of_pf(low) * consequence, low) <= grade(score_of_pf(high) * consequence, high)


def verdict(name, keys, tables=None, **extras):
    return run_stage(all_stages()[name], keys, tables, **extras)[0]


def alarms_after(before, keys, tables):
    earlier = [
        ActiveAlarm(**row | {"wall": None, "action": None})
        for row in before["active_alarms"].to_dict("records")
    ]
    tables = tables | verdict("alarms", keys, tables)
    return list(verdict("alarm_state", keys, tables, earlier_alarms=earlier)["active_alarms"].rule)


def test_a_loss_ends_when_its_removal_is_dated_though_the_gauge_looks_dead():
    pit = Pit()
    pit.lose_strut(days=6)
    before = judged(pit)[0]
    pit.wall["stages"][2]["left"] = day(pit.days - 7)
    pit.wall["stages"][3:] = [
        {"name": "strike", "dig_to_m": 8, "remove": ["S2"], "reached": day(pit.days - 6)}
    ]
    loads = before["support_loads"].assign(use_in_alarm=lambda rows: rows.force_kn > 0)
    assert list(before["active_alarms"].rule) == ["support_loss"]
    assert not alarms_after(before, pit.keys, before | {"support_loads": loads})


def test_an_instrument_of_another_kind_and_the_same_name_does_not_end_an_alarm():
    pit = Pit()
    before = judged(
        pit,
        wall_tops=daily("P1", "displacement_mm", [31, 31], pit),
        settlements=daily("P1", "settlement_mm", [1, 1], pit),
    )[0]
    assert alarms_after(before, pit.keys, before | {"wall_tops": ()}) == ["top_movement"]


def test_an_instrument_is_silent_when_it_is_stale():
    for days, silent in ((5, []), (6, ["T1"])):
        pit = Pit()
        pit.tube_mm[-days:] = np.nan
        tables = judged(pit)[0]
        assert list(tables["blind_spots"].instrument) == list(tables["instrument_reasons"].subject) == silent


def test_a_failed_reader_of_piezometers_or_forecast_of_days_is_unknown():
    pit = Pit()
    tables = judged(pit)[0]
    assert (
        verdict("alarm_state", pit.keys, tables, absent={"piezometers"})["alarm_state"].state[0] == "unknown"
    )
    assert codes(verdict("instrument_verdict", pit.keys, tables, absent={"days_ahead"}, day=day(38))) == [
        "failed"
    ]


def test_a_wall_takes_the_alarm_of_its_aquifers_piezometer():
    pit = Pit()
    pit.wall["aquifer"] = {"top_m": 30, "head_depth_m": 8, "piezometers": ["W1"]}
    pit.keys["alarms"] = {"level_max_m": 2}
    tables = judged(pit, water_levels=daily("W1", "level_m", [3, 3], pit))[0]
    assert verdict("site_verdict", pit.keys, tables)["statuses"].set_index("name").status["east"] == "red"


def test_a_walls_top_takes_the_trigger_of_its_deflection():
    pit = Pit()
    pit.wall |= {"top_points": ["P1"], "triggers": [{"rule": "deflection", "red": 15}]}
    tables = judged(pit, wall_tops=daily("P1", "displacement_mm", [16, 16], pit))[0]
    assert list(tables["active_alarms"].limit) == [15]


def test_the_first_stage_that_cannot_stand_is_named_and_one_passed_undated_is_not_to_come():
    pit = Pit(stages=2)
    del pit.wall["stages"][0]["reached"], pit.wall["stages"][0]["left"]
    row = {"wall": "east", "model": "combined", "basis": "design", "weight": 1, "deflection_limit_mm": 30}
    tables = {
        "forecast": [
            row | {"stage": stage, "exceed_probability": chance, "no_equilibrium_probability": chance}
            for stage, chance in (("dig 3", 0.9), ("dig 4", 1))
        ],
        "hardening_stages": [{"wall": "east", "stage": "dig 1", "status": "collapse", "share_carried": 0.5}],
    }
    reasons = verdict("wall_verdict", pit.keys, tables)["wall_reasons"]
    assert "cannot stand at dig 3" in reasons.message[reasons.status == "red"].item()
