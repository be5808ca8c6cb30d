"""A wall's limits, reasons and words, from records."""

from datetime import datetime

import pytest

from pitwatch.assessment.alarms import reason_for
from pitwatch.assessment.limits import Place, WallLimits, bearing_on_forecasts, limit_of, requirements_of
from pitwatch.assessment.results import GroundStage, StageForecast, SupportForecast, WallResults
from pitwatch.assessment.wall_reasons import collapse, ground, loads
from pitwatch.assessment.wall_summary import next_stage_in_words
from pitwatch.flows.notifications.delivery_log import DeliveryLog
from pitwatch.flows.notifications.events import alarm_events
from pitwatch.schemas.instruments.kinds import DEFLECTION, SUPPORT_FORCE
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.wording.words import Words
from tests.tasks.verdicts.pit import Pit, day

TIGHT = {"deflection_limit_mm": 11.3}


def limits_of(wall=None, alarms=None, stages=3):
    pit = Pit(stages)
    pit.wall |= wall or {}
    project = Project.model_validate(pit.keys | {"alarms": alarms or {}})
    return WallLimits(project.walls[0], project.alarms)


@pytest.mark.parametrize(
    ("wall", "alarms"),
    [
        (TIGHT, {}),
        ({}, TIGHT),
        ({}, {"instruments": {"T1": TIGHT}}),
        ({}, {"triggers": [{"rule": "deflection", "red": 11.3}]}),
        ({"triggers": [{"rule": "deflection", "stages": ["dig 4"], "red": 11.3}]}, {}),
        ({"deflection_limit_mm": 60}, {"instruments": {"T1": TIGHT}}),
    ],
)
def test_the_forecast_and_the_alarm_take_the_same_limit_wherever_it_is_written(wall, alarms):
    limits = limits_of(wall, alarms)
    narrowed = WallLimits(limits.wall, bearing_on_forecasts(limits.alarms, limits.wall))
    alarm = limit_of(DEFLECTION, limits.alarms, "T1", [Place(limits.wall)], "dig 4").red
    assert limits.deflection_mm("dig 4") == narrowed.deflection_mm("dig 4") == alarm == 11.3


def test_an_instrument_does_not_loosen_its_walls_own_limit_nor_set_it_once_retired():
    assert limits_of(TIGHT, {"instruments": {"T1": {"deflection_limit_mm": 60}}}).deflection_mm(None) == 11.3
    assert limits_of({}, {"instruments": {"T1": TIGHT | {"retired": day(2)}}}).deflection_mm(None) == 40


def test_a_supports_forecast_takes_the_limit_of_its_load_cell():
    limits = limits_of(alarms={"instruments": {"G2": {"force_limit_kn": 800}}})
    first, second, _ = limits.wall.supports
    assert limit_of(SUPPORT_FORCE, limits.alarms, "G1", [Place(limits.wall, first)], None).red == 2100
    assert [limits.support_kn_per_m(each, None) for each in (first, second)] == [2100 / 4, 800 / 4]


def test_a_project_overrides_the_codes_requirements_one_by_one():
    found = requirements_of(limits_of({"required_factors": {"heave": 2}}).wall)
    assert (found.factors["heave"], found.factors["overall"], found.target_beta) == (2, 1.3, 3.2)


def test_a_moment_above_its_trigger_is_amber_and_no_failure():
    limits = limits_of({"triggers": [{"rule": "moment", "red": 200}]})
    forecast = StageForecast(
        "dig 4", 40, 0, max_deflection_p50_mm=9, max_moment_p50_knm_per_m=300, moment_exceed_probability=0.9
    )
    results = WallResults(limits, [forecast])
    (reason,) = loads(results)
    assert reason.status == "amber" and "alarm level of 200" in reason.finding.en
    assert "capacity" not in next_stage_in_words(results, limits.wall.next_stage).en


def test_a_supports_alarm_level_gets_no_percentage_beside_that_of_its_failure():
    limits = limits_of()
    results = WallResults(
        limits,
        [StageForecast("dig 4", 40, 0.2, max_deflection_p50_mm=30, max_deflection_p95_mm=45)],
        [SupportForecast("dig 4", "S1", exceed_probability=0.999)],
    )
    told = next_stage_in_words(results, limits.wall.next_stage).en
    assert "S1 is likely to exceed its alarm level" in told and "99%" not in told


def test_the_first_stage_with_no_equilibrium_is_named_and_one_passed_undated_is_not_to_come():
    stages = Pit(stages=2).wall["stages"]
    del stages[0]["reached"], stages[0]["left"]
    results = WallResults(
        limits_of({"stages": stages}),
        [StageForecast(stage, 30, p, p) for stage, p in (("dig 3", 0.9), ("dig 4", 1))],
        ground_stages=[GroundStage("dig 1", "collapse", 0.5)],
    )
    (red,) = (each for each in (*collapse(results), *ground(results)) if each.status == "red")
    assert red.finding.en.startswith("at dig 3 the probability that the wall fails")


@pytest.mark.parametrize(("rule", "action"), [("stale", "Read it again"), ("deflection", "Stop excavating")])
def test_a_notification_gives_the_reports_action_whatever_the_status_was(rule, action):
    alarm = ActiveAlarm(
        id="a", instrument="T1", rule=rule, since=datetime(2026, 5, 1), value=9, limit=2, unit="mm"
    )
    assert reason_for(alarm).action.en.startswith(action)
    for status in ("green", "red"):
        events = alarm_events(DeliveryLog(status=status), [alarm], {}, Words("en"))
        assert events and all(reason_for(alarm).action.en in each["message"] for each in events)
