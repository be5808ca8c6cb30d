"""What a green status rests on, and alarms that have no readings of their own."""

from dataclasses import replace

import pandas as pd

from pitwatch.report.page import first_screen, render_report
from pitwatch.report.pdf.documents import daily_sheet
from pitwatch.report.sections import site_plan, walls
from pitwatch.schemas.project.buildings import Building
from pitwatch.schemas.summary import InstrumentSummary
from pitwatch.tasks.report.summary import summarise
from tests.report.runs import WALL
from tests.report.test_pdf import HASH, pages_of

BASIS = "The readings are within their limits. " * 20 + "Not checked: <b>S1</b>."


def test_a_green_status_says_what_it_rests_on_wherever_it_is_shown(run):
    view = run.view()
    statuses = view.rows("statuses").assign(status="green", reasons="", basis=BASIS)
    view = replace(view, tables=view.tables | {"statuses": statuses})
    summary = summarise(view, None)
    assert summary.headlines[1] == first_screen(view, summary).lead[0].lines[1] == BASIS
    assert next(walls.verdict(summary.walls[0], view)).text.splitlines()[1] == BASIS
    assert "<b>S1</b>" in pages_of(daily_sheet(view, summary, HASH))[0]


def test_an_alarm_needs_no_readings_of_its_own(run):
    view = run.view()
    derived = {"readings": "settlements", "rule": "settlement", "instrument": ["house", "pair"]}
    added = {
        name: view.rows(name).iloc[[0, 0]].assign(**derived, wall=[WALL, None])[view.rows(name).columns]
        for name in ("alarm_limits", "alarm_episodes")
    }
    tables = {name: pd.concat([view.rows(name), rows], ignore_index=True) for name, rows in added.items()}
    view = replace(view, tables=view.tables | tables)
    page = render_report(view, summarise(view, None))
    assert "house" in page and "pair" in page and "could not be drawn" not in page


def test_a_building_in_alarm_is_red_on_the_plan(run):
    view, house = run.view(), Building(name="house", distance_m=4, length_m=8, height_m=9)
    wall = view.project.walls[0].model_copy(update={"buildings": [house]})
    view = replace(view, project=view.project.model_copy(update={"walls": [wall]}))
    summary = run.summary().model_copy(
        update={"instruments": [InstrumentSummary(name="house", status="red")]}
    )
    assert site_plan._buildings(view, summary)["house"][0] == "red"
