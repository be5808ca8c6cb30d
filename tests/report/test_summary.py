"""The summary must be right whatever has failed."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from pitwatch.report.page import render_report
from pitwatch.report.view import view_of
from pitwatch.schemas.summary import Summary
from pitwatch.tasks.report.summary import summarise
from tests.report.runs import FACE, TUBE, WALL


@pytest.fixture(scope="module")
def calm(run):
    return run.with_tables(alarms=(), alarm_episodes=())


def test_an_active_alarm_leads_and_gives_its_reading(run):
    summary = run.summary()
    assert summary.alarm_state == "active"
    assert summary.status == "red" and summary.headlines[0].startswith("RED, in alarm")
    assert all(each in summary.headlines[1] for each in ("7.5 mm", "6 m depth", "of 6 mm", "2026-03-12"))
    assert "the wall is in alarm" in summary.why
    assert Summary.model_validate_json(summary.model_dump_json()) == summary


def test_the_grade_and_next_dig_are_those_of_the_tables(run):
    (wall,) = run.summary().walls
    graded = run.tables["wall_grades"].iloc[0]
    forecast = run.tables["forecast"].query("model == 'combined'").iloc[0]
    assert (wall.grade, wall.stage, wall.event) == (graded.grade, graded.stage, graded.event)
    assert graded.why_en in wall.why
    assert (wall.next_dig.stage, wall.next_dig.p95_mm) == ("dig 3", forecast.max_deflection_p95_mm)
    assert f"{forecast.max_deflection_p50_mm:.1f} mm" in wall.next_dig.message


def test_only_a_wall_with_nothing_against_it_is_told_to_carry_on(run):
    within = run.green
    for each, status in (
        (within, "green"),
        (run, "red"),
        (within.with_failed("alarms"), "unknown"),
        (within.with_failed("back_analysis"), "unknown"),
        (within.with_failed("wall_verdict"), "unknown"),
        (run.with_failed("instrument_verdict"), "red"),
        (within.with_columns("forecast", exceed_probability=0.9), "amber"),
    ):
        (wall,) = each.summary().walls
        assert (wall.status, "Carry on" in wall.instruction) == (status, status == "green")
        assert "Negligible" not in each.page()


def test_an_alarm_still_leads_when_all_else_failed(run):
    kept = ("alarms", "inclinometers", "alarm_state", "wall_verdict", "site_verdict")
    others = [stage.name for stage in run.manifest.stages if stage.name not in kept]
    summary = run.with_failed(*others).summary()
    assert summary.headlines[0].startswith("RED, in alarm")
    assert summary.grade is None and "Do not read this as safe" in summary.why
    assert summary.walls[0].next_dig.exceed_probability is None
    assert summary.faces[0].window == "unknown"
    assert summary.failed_stages == others


def test_an_alarm_still_leads_when_a_verdict_cannot_be_worded(run):
    summary = run.with_failed("face_verdict").summary()
    assert summary.headlines[0].startswith("RED, in alarm")
    assert summary.faces[0].window == "unknown" and "could not be summed up" in summary.faces[0].message


def test_the_design_grade_does_not_stand_in_for_a_failed_one(run):
    summary = run.with_failed("stability", "risk").summary()
    assert summary.grade is None and "Acceptable" not in summary.why
    assert summary.walls[0].design_grade == run.tables["wall_grades_design"].grade[0]


def test_a_failed_check_is_unknown_and_ends_no_alarm(run):
    before = run.summary()
    summary = run.with_failed("alarms").summary(before)
    assert summary.alarm_state == "unknown" and "alarms are UNKNOWN" in " ".join(summary.headlines)
    assert [(alarm.id, alarm.unconfirmed) for alarm in summary.alarms] == [(before.alarms[0].id, True)]
    assert "No longer in alarm" not in " ".join(summary.changes)
    assert run.with_failed("alarms").summary(summary).alarms == summary.alarms


def test_clear_needs_a_limit_and_a_reading(calm):
    assert calm.summary().alarm_state == "clear"
    unlimited = calm.with_columns("alarm_limits", limit=None).summary()
    assert (unlimited.alarm_state, unlimited.unwatched) == ("unwatched", [TUBE])
    unread = calm.with_columns("alarm_limits", last_time=None, last_value=None).summary()
    assert (unread.alarm_state, unread.silent) == ("unwatched", [TUBE])


def test_clear_says_what_it_could_not_see(calm):
    manifest = calm.manifest.model_copy(update={"as_of": date(2026, 4, 11)})
    bad_row = {"file": "monitoring/inclinometers/new.csv", "severity": "error", "message": "no date"}
    told = " ".join(replace(calm, manifest=manifest).with_tables(findings=[bad_row]).summary().headlines)
    assert "The newest reading is 30 days old." in told
    assert "could not be read in full: monitoring/inclinometers/new.csv" in told


def test_a_breach_by_a_hair_does_not_print_as_the_limit(run):
    assert "6.003 mm" in run.with_columns("alarm_episodes", last_value=6.003).summary().alarms[0].message


def test_a_failing_wall_leads_a_clear_alarm_check(calm):
    failing = calm.with_columns("wall_grades", grade=2, shortfall="fails").with_columns(
        "forecast", max_deflection_p50_mm=None, max_deflection_p95_mm=None, no_equilibrium_probability=0.7
    )
    summary = failing.summary()
    assert summary.status == "red" and all(each in summary.headlines[1] for each in ("dig 3", "70%"))
    assert all(each in summary.walls[0].next_dig.message for each in ("to fail", "equilibrium", "70%"))


def test_changes_name_alarms_grades_and_forecasts(run, calm):
    before = calm.with_columns("wall_grades", grade=1).with_columns("forecast", max_deflection_p50_mm=1.0)
    now = run.with_columns("wall_grades", grade=3)
    status, alarm, grade, forecast = now.summary(before.summary()).changes
    assert status == "The status went from AMBER to RED."
    assert alarm == f"New in alarm: {TUBE} deflection."
    assert grade == f"{WALL}: the grade went from 1 to 3."
    assert "went from 1.0 mm" in forecast
    assert before.summary(now.summary()).changes[1] == f"No longer in alarm: {TUBE} deflection."


def test_a_change_of_language_is_no_change_of_result(run):
    assert run.speaking("zh").summary(run.summary()).changes == []


def test_an_alarm_that_ended_and_began_again_is_new(run):
    again = run.with_columns("alarm_episodes", started=pd.Timestamp("2026-03-20"), id="another")
    assert again.summary(run.summary()).changes == [f"New in alarm: {TUBE} deflection."]


def test_a_breach_that_came_and_went_between_runs_is_told(run, calm):
    before = calm.summary().model_copy(update={"last_reading": pd.Timestamp("2026-03-02").to_pydatetime()})
    passed = run.with_columns("alarm_episodes", active=False, status="cleared")
    assert f"In alarm and out again since the last run: {TUBE} deflection." in passed.summary(before).changes


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"window": "open", "applied": "below"}, "between 100 and 200 kPa. The applied 90 kPa is too low."),
        ({"window": "none", "applied": None}, "no pressure gives β = 3.8"),
        ({"window": "unknown", "applied": None, "high_kpa": None}, "against blow-out is not known"),
    ],
)
def test_a_face_says_where_its_pressure_lies(run, columns, words):
    changed = run.with_columns("face_window", **{"low_kpa": 99.2, "high_kpa": 200.8, **columns})
    (face,) = changed.with_tables(face_design=()).summary().faces
    assert face.message.startswith(FACE) and words in face.message


def test_an_untrusted_result_is_on_the_first_screen(run):
    note = {
        "step": "back_analysis",
        "kind": "untrusted",
        "subject": WALL,
        "message": "Poor.",
        "message_zh": "差。",
    }
    assert f"Not to be trusted:\n- {WALL}: Poor." in "\n".join(
        run.with_tables(notes=[note]).summary().headlines
    )
    assert run.speaking("zh").with_tables(notes=[note]).summary().untrusted == [f"{WALL}：差。"]


def test_the_summary_and_the_page_say_what_the_verdict_tables_say(run):
    tables = run.tables | {
        "wall_verdicts": run.tables["wall_verdicts"].assign(grade=4, why="WHY"),
        "site_verdict": run.tables["site_verdict"].assign(grade=3),
        "alarm_state": run.tables["alarm_state"].assign(state="clear", message="LEAD"),
    }
    view = view_of(run.project, tables, run.manifest)
    summary = summarise(view, None)
    assert (summary.grade, summary.walls[0].grade, summary.alarm_state) == (3, 4, "clear")
    assert all(
        words in summary.headlines and words in render_report(view, summary) for words in ("WHY", "LEAD")
    )
