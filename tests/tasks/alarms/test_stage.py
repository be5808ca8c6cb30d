from datetime import date

import pandas as pd
import pytest

from pitwatch.schemas.project.root import Project
from pitwatch.tasks.alarms.stages import STAGES
from pitwatch.tasks.stage import Skipped
from studies.measuring.one_stage import run_stage

START = pd.Timestamp("2025-03-01 08:00")
WALL = {
    "name": "north",
    "layers": [{"soil": "clay", "bottom_m": 30}],
    "length_m": 16,
    "ei_knm2_per_m": 1e6,
    "inclinometers": ["I1"],
    "supports": [
        {"name": "S1", "depth_m": 1, "stiffness_kn_m_per_m": 1e5, "capacity_kn": 1000, "gauges": ["G1"]}
    ],
    "stages": [
        {"name": "first", "dig_to_m": 2},
        {"name": "last", "dig_to_m": 8, "install": ["S1"]},
    ],
}


def at(day):
    return START + pd.Timedelta(days=day)


def series(column, values, name, **more):
    """`values` is by day, or daily from day 0."""
    by_day = values if isinstance(values, dict) else dict(enumerate(values))
    usable = {"use_in_alarm": True, "use_in_fit": True, "file": "a.csv", "row": 2}
    return [
        {"instrument": name, "time": at(day), column: value, **usable, **more}
        for day, value in by_day.items()
    ]


def casing(values, name="I1", depth_m=8.0, **more):
    return series("deflection_mm", values, name, depth_m=depth_m, **more)


def run(keys=None, day=None, **tables):
    day = STAGES[0].day(Project.model_validate(keys or {}), day, date(2030, 1, 1))
    found, context = run_stage(STAGES[0], keys or {}, tables, day=day)
    return found["alarms"], found["alarm_episodes"], found["alarm_limits"], context


def test_no_readings_is_no_verdict():
    with pytest.raises(Skipped):
        run()


def test_episodes_begin_clear_and_begin_again_on_the_defaults():
    alarms, episodes, _, context = run(inclinometers=casing([29.5, 30, 30.5, 31, 29.8, 30.2]))
    assert alarms.time.tolist() == [at(2), at(3), at(5)]
    assert episodes.started.tolist() == [at(2), at(5)]
    assert episodes.status.tolist() == ["cleared", "active"]
    assert (episodes.ended[0], episodes.worst_value[0]) == (at(4), 31)
    assert "class 1 defaults (30 mm, 2 mm/day)" in context.notes[0].message.en


def test_outward_movement_counts():
    alarms, *_ = run(inclinometers=casing([-28, -31]) + casing([5, 5], depth_m=2.0))
    assert alarms[["rule", "value", "depth_m", "negative"]].values.tolist() == [
        ["deflection", 31, 8, True],
        ["rate", 3, 8, True],
    ]


@pytest.mark.parametrize(
    ("values", "rates"),
    [
        ({0: 1, 0.1: 1.5, 1: 1.8}, []),  # Noise between two surveys on one day.
        ({0: 1, 0.1: 4}, [3]),  # A real jump within hours.
        ({0: 0, 0.5: 1.5, 1: 3}, [3]),  # Creep that no single interval shows.
        ({0: 0, 5: 6}, []),
        ({0: 0, 5: 15}, [3]),
    ],
)
def test_rates_mind_the_interval(values, rates):
    alarms, *_ = run(inclinometers=casing(values))
    assert alarms.query("rule == 'rate'").value.tolist() == pytest.approx(rates)


def test_the_rate_is_that_of_the_fastest_depth_not_of_the_peak():
    alarms, *_ = run(inclinometers=casing([20, 20]) + casing([1, 4], depth_m=14.0))
    assert alarms[["rule", "depth_m"]].values.tolist() == [["rate", 14]]


def test_seventy_percent_of_the_rate_three_surveys_running():
    alarms, *_ = run(inclinometers=casing([0, 1.5, 3, 4, 5.5, 7, 8.6]))
    assert alarms[["rule", "time", "limit"]].values.tolist() == [["sustained_rate", at(6), 1.4]]


@pytest.mark.parametrize(
    "later",
    [
        casing({2: 0, 3: 0}, use_in_alarm=False),
        casing({9: 1}, name="I2"),
        casing({2: 3, 3: 3}, depth_m=1.0),
    ],
    ids=["dead", "silent", "sheared off"],
)
def test_a_failed_instrument_does_not_clear_its_alarm(later):
    _, episodes, *_ = run(inclinometers=casing([31, 32]) + later)
    assert episodes[["active", "status"]].values.tolist() == [[True, "unconfirmed"]]


def test_retirement_ends_an_alarm_from_its_day_unless_readings_go_on():
    keys = {"alarms": {"instruments": {"I1": {"retired": "2025-03-04"}}}}
    assert run(keys, inclinometers=casing([31, 32]))[1].status.item() == "retired"
    assert run(keys, date(2025, 3, 3), inclinometers=casing([31, 32]))[1].status.item() == "active"
    assert run(keys, inclinometers=casing([31] * 6))[1].status.item() == "active"


def test_removing_a_strut_ends_its_alarm():
    removal = {"name": "out", "dig_to_m": 8, "remove": ["S1"], "reached": "2025-03-05"}
    loads = series("force_kn", [500, 650], "G1")
    assert run({"walls": [WALL]}, support_loads=loads)[0][["value", "limit"]].values.tolist() == [[650, 600]]
    wall = WALL | {"stages": [*WALL["stages"], removal]}
    assert run({"walls": [wall]}, support_loads=loads)[1].status.item() == "retired"


@pytest.mark.parametrize(
    ("wall", "alarms", "limit"),
    [
        ({}, {}, 24),
        ({}, {"deflection_limit_mm": 20}, 20),
        ({"deflection_limit_mm": 35}, {"deflection_limit_mm": 20}, 35),
        ({"deflection_limit_mm": 35}, {"instruments": {"I1": {"deflection_limit_mm": 10}}}, 10),
    ],
)
def test_the_most_specific_limit_counts(wall, alarms, limit):
    limits = run({"walls": [WALL | wall], "alarms": alarms}, inclinometers=casing([1]))[2]
    assert limits.query("rule == 'deflection'").limit.item() == limit


def test_water_is_unwatched_until_it_has_a_limit():
    levels = series("level_m", [-2, -2.2, -3.1], "W1")
    alarms, _, limits, context = run(water_levels=levels)
    assert alarms.empty
    assert limits.limit.isna().all()
    assert "No limit watches W1" in context.notes[0].message.en
    keys = {"level_min_m": -3, "level_max_m": -2.1, "level_change_limit_m": 1, "level_rate_limit_m_day": 0.5}
    alarms, *_ = run({"alarms": keys}, water_levels=levels)
    assert alarms.rule.tolist() == ["water_high", "water_change", "water_low", "water_rate"]
    assert alarms.value.tolist() == pytest.approx([-2, 1.1, -3.1, 0.9])


def test_a_stale_instrument_keeps_one_start_from_day_to_day():
    keys = {"alarms": {"stale_after_days": 2}}
    assert run(keys, date(2025, 3, 4), inclinometers=casing([1, 1]))[0].empty
    for day in (5, 9):
        episodes = run(keys, date(2025, 3, day), inclinometers=casing([1, 1]))[1]
        assert episodes[["started", "last_value"]].values.tolist() == [[pd.Timestamp("2025-03-05"), day - 2]]


def test_a_misspelt_instrument_is_reported():
    context = run({"alarms": {"instruments": {"l1": {"deflection_limit_mm": 5}}}}, inclinometers=casing([9]))[
        3
    ]
    assert context.findings[0].column == "alarms.instruments.l1"


def test_a_limit_that_no_instrument_takes_is_reported():
    staged = [{"rule": rule, "stages": ["last"], "red": 1} for rule in ("deflection", "water_high", "moment")]
    own = {"I1": {"top_limit_mm": 5, "rate_limit_mm_day": 3, "triggers": staged[::2]}}
    keys = {"walls": [WALL], "alarms": {"triggers": staged, "instruments": own}}
    context = run(keys, inclinometers=casing([0]), water_levels=series("level_m", [2], "W1"))[3]
    assert [finding.column for finding in context.findings] == [
        "alarms.triggers[1]",
        "alarms.instruments.I1.top_limit_mm",
        "alarms.instruments.I1.triggers[1]",
    ]
