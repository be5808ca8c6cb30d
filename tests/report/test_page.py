"""The report as text."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

from pitwatch.report.portfolio import render_portfolio
from pitwatch.report.sections import walls
from pitwatch.schemas.tables import SCHEMAS
from tests.report.runs import FACE, SOIL, TITLE, TUBE, WALL, portfolio_rows

SECTIONS = [
    "status",
    "monitoring",
    "wall-1",
    "weights",
    "soils",
    "tunnel",
    "frost",
    "notes",
    "findings",
    "provenance",
]


def sections(page):
    return dict(re.findall(r'<section id="(.+?)">(.*?)</section>', page, re.DOTALL))


def words(page):
    return unescape(re.sub(r"<style>.*?</style>|<code>.*?</code>|<[^>]*>", " ", page, flags=re.DOTALL))


def assert_whole(page):
    assert "could not be drawn" not in page
    assert not re.search(r"\b(nan|inf|NaT|None)\b|<NA>|[ML]-?(nan|inf)", unescape(page))


def test_every_section_is_drawn_the_same_each_time(run):
    page = run.page()
    assert list(sections(page)) == SECTIONS
    assert_whole(page)
    assert page == run.page()
    for title in (
        "Section",
        "Measured and forecast",
        "Deflection in time",
        "Track record",
        "Prior and",
        "Risk matrix",
    ):
        assert f"<h4>{title}" in sections(page)["wall-1"]
    assert not re.search(r"<figcaption>\s*</figcaption>", page)


def test_the_chinese_report_has_no_english_sentence(run):
    text = words(run.speaking("zh").with_tables(findings=()).page())
    for name in (TITLE, WALL, TUBE, FACE):
        text = text.replace(name, "")
    assert SOIL in text
    assert not re.findall(r"\b(?:the|of|and|is|at|by)\b", text, re.IGNORECASE)


@pytest.mark.parametrize(
    "failed",
    [
        ("alarms",),
        ("back_analysis", "stability", "risk"),
        (
            "soil_parameters",
            "wall_response",
            "stability_design",
            "risk_design",
            "stability",
            "risk",
            "tunnel",
            "frost",
        ),
    ],
)
def test_a_failed_stage_is_named_and_the_rest_is_drawn(run, failed):
    page = run.with_failed(*failed).page()
    assert_whole(page)
    assert f"could not run: {failed[0]}" in page
    assert "ZeroDivisionError: &lt;boom&gt;" in page
    assert "No alarm is active" not in page


def test_a_project_with_nothing_in_it_has_a_report(run):
    bare = replace(run, project=type(run.project)()).with_tables(**dict.fromkeys(SCHEMAS, ()))
    page = bare.page()
    assert_whole(page)
    assert "There are no readings" in page


def test_a_fault_in_one_figure_spares_the_others(run, monkeypatch):
    def faulty(view, wall):
        raise ValueError("<no>")

    monkeypatch.setattr(walls, "FIGURES", (faulty, *walls.FIGURES))
    parts = sections(run.page())
    assert list(parts) == SECTIONS
    assert (
        "could not be drawn (ValueError: &lt;no&gt;)" in parts["wall-1"] and "<h4>Section" in parts["wall-1"]
    )


def test_many_readings_stay_small_and_keep_their_peak(run):
    names, hours = (
        [f"P{number}" for number in range(200)],
        pd.date_range("2026-01-01", periods=3000, freq="h"),
    )
    readings = pd.DataFrame({"instrument": np.repeat(names, len(hours)), "time": np.tile(hours, len(names))})
    readings = readings.assign(settlement_mm=np.sin(readings.index / 9), use_in_fit=True, use_in_alarm=True)
    readings.loc[1234, "settlement_mm"] = 500
    limit = {
        "readings": "settlements",
        "rule": "settlement",
        "unit": "mm",
        "in_use": True,
        "last_time": hours[-1],
    }
    limits = [{**limit, "instrument": name, "last_value": -number} for number, name in enumerate(names)]
    daily = readings[::24][["instrument", "time"]].assign(
        readings="settlements", movement_mm=readings.settlement_mm
    )
    tables = {"settlements": readings, "alarm_limits": limits, "daily_movement": daily, "alarm_episodes": ()}
    part = sections(run.with_tables(**tables).page())
    assert len(part["monitoring"]) < 250_000
    assert "Drawn: 30 of 200 instruments" in part["monitoring"]
    assert "Only the first 150 rows are shown" in part["monitoring"]
    assert ">500</text>" in part["monitoring"]


def test_a_wall_beyond_those_drawn_keeps_its_verdict_and_its_readings(run, monkeypatch):
    monkeypatch.setattr(walls, "MOST_DRAWN", 0)
    wall = sections(run.page())["wall-1"]
    assert "<h4>Section" not in wall and "<h4>Deflection in time" in wall
    assert "most urgent walls are drawn" in wall and "Stages to come" in wall


def test_the_portfolio_links_each_report_and_does_not_clear_a_failed_project():
    alarmed, bad, new, quiet = re.findall("<tbody>.*?</tbody>", render_portfolio(portfolio_rows()), re.DOTALL)
    assert (
        'href="../a%20%231/%E4%B8%9C%E7%AB%99/results/latest/report.html"' in alarmed
        and "2 alarms" in alarmed
    )
    assert "Alarms unknown" in bad and "may be out of date" in bad
    assert "href" not in new and "Disk full" in new
    assert "· No alarm ·" in quiet
    assert "No project was found" in render_portfolio(portfolio_rows()[:0])
