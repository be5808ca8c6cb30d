"""Colours, shapes and order; and limits, models and kinds that the report is not told of by name."""

import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from pitwatch.report.blocks import Paragraph
from pitwatch.report.page import first_screen, whole_sections
from pitwatch.report.pdf.documents import calculation_report, daily_sheet
from pitwatch.report.pens import LOOKS
from pitwatch.report.portfolio import render_portfolio
from pitwatch.report.sections import forecast, histories, monitoring, wall_response, walls
from pitwatch.report.workbook import write_workbook
from pitwatch.schemas.instruments.kinds import RULES, SETTLEMENTS, WATCHED
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.summary import STATUSES, Reason
from pitwatch.tasks.report.glances import glances
from pitwatch.tasks.report.summary import summarise
from pitwatch.wording.text import Text
from tests.report.runs import DAYS, WALL, portfolio_rows
from tests.report.test_pdf import HASH, pages_of


def altered(view, **tables):
    return replace(view, tables=view.tables | tables)


def labels(figures):
    return [key.label for figure in figures for key in figure.keys]


@pytest.fixture(scope="module")
def two_walls(run):
    """A green wall stands before the red one in the project."""
    view = run.view()
    quiet = view.project.walls[0].model_copy(update={"name": "Quiet", "inclinometers": []})
    statuses = view.rows("statuses")
    row = statuses[statuses.kind == "wall"].assign(name="Quiet", status="green", reasons="", rank=99)
    view = altered(view, statuses=pd.concat([statuses, row]))
    return replace(view, project=view.project.model_copy(update={"walls": [quiet, *view.project.walls]}))


def test_green_is_green_and_each_status_has_its_own_shape():
    red, green, blue = bytes.fromhex(LOOKS["green"].pen.colour[1:])
    assert green > 2 * max(red, blue)
    assert len({look.sign for look in LOOKS.values()}) == len(LOOKS)
    assert len({look.pen.marker for look in LOOKS.values()}) == len(LOOKS)
    page = render_portfolio(portfolio_rows())
    assert '<span class="mark green">GREEN' in page
    for status in STATUSES:
        assert re.search(rf"\.{status} {{ --edge: {LOOKS[status].pen.colour};.*{LOOKS[status].sign}", page)


def test_walls_come_worst_first_except_in_the_summary(two_walls):
    summary = summarise(two_walls, None)
    assert [wall.name for wall in summary.walls] == ["Quiet", WALL]
    rows = [line.name for line in first_screen(two_walls, summary).overview.lines]
    assert rows.index(WALL) < rows.index("Quiet")
    anchors = [each.anchor for each in whole_sections(two_walls, summary) if each.anchor.startswith("wall")]
    assert anchors == ["wall-2", "wall-1"]


@pytest.mark.parametrize(("write", "lead"), [(daily_sheet, "(?:RED|GREEN) "), (calculation_report, "Wall: ")])
def test_the_pdfs_give_the_worst_wall_first(two_walls, write, lead):
    view = altered(
        two_walls, **{name: two_walls.rows(name)[:0] for name in ("wall_sections", "tunnel_faces")}
    )
    text = pages_of(write(view, summarise(view, None), HASH))[0]
    assert re.findall(f"{lead}(<img|Quiet)", text) == ["<img", "Quiet"]


def test_the_workbook_gives_the_worst_wall_first_and_each_status_its_shape(two_walls, tmp_path):
    rows = pd.DataFrame({"wall": ["Quiet", WALL, WALL], "stage": ["a", "c", "b"]})
    write_workbook({"statuses": two_walls.rows("statuses"), "forecast": rows}, tmp_path / "tables.xlsx")
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert list(book["forecast"].values)[1:] == [(WALL, "c"), (WALL, "b"), ("Quiet", "a")]
    cell = next(cell for row in book["statuses"] for cell in row if cell.value == "green")
    assert "●" in cell.number_format and cell.fill.fgColor.rgb.endswith(LOOKS["green"].fill[1:].upper())


@pytest.mark.parametrize(("status", "tone"), [("green", "plain"), ("amber", "amber")])
def test_a_routine_grade_has_no_amber_banner_on_a_green_wall(run, status, tone):
    wall = run.green.summary().walls[0].model_copy(update={"grade": 2, "status": status})
    banners = list(walls.verdict(wall, run.green.view()))
    assert Paragraph(wall.why, tone) in banners
    assert {each.tone for each in banners} == {status, "plain"}


def test_the_limit_that_is_drawn_is_that_of_the_tables(run):
    view = run.view()
    view = altered(view, forecast=view.rows("forecast").assign(deflection_limit_mm=11.3))
    for draw in (forecast.profiles, forecast.track_record):
        assert "Limit 11.3 mm" in labels(draw(view, WALL))
    sections = view.rows("wall_sections").assign(deflection_limit_mm=12.5)
    view = altered(view, forecast=view.rows("forecast")[:0], wall_sections=sections)
    assert "Limit 12.5 mm" in labels(forecast.profiles(view, WALL))


def test_the_probability_of_a_support_is_that_of_its_alarm_level(run):
    view = run.view()
    view = altered(view, forecast_supports=view.rows("forecast_supports").assign(exceed_probability=0.95))
    table = next(forecast.forecast_details(view, WALL))
    assert "alarm level" in table.header[-1] and table.rows[0][-1].text == "95%"


def test_a_new_model_is_drawn_and_listed(run):
    view = altered(run.view(), stage_profiles=run.tables["stage_profiles"].assign(novel_mm=1.0))
    assert "Fitted: novel" in labels(wall_response.models_against_readings(view, WALL))
    assert "Fitted: novel" in next(wall_response.fit_details(view, WALL)).header


def test_a_new_kind_of_instrument_is_drawn_and_listed(run, monkeypatch):
    rule = AlarmRule("bulge", Text("bulging"), "mm", "size", key="bulge_limit_mm")
    plot = Text("Bulging in time"), Text("Bulge (mm)")
    kind = replace(SETTLEMENTS, table="bulges", column="bulge_mm", rules=(rule,), plot=plot, wall_key=None)
    monkeypatch.setitem(WATCHED, kind.table, kind)
    monkeypatch.setitem(RULES, rule.code, rule)
    readings = pd.DataFrame(
        {"time": pd.to_datetime(list(DAYS)), "bulge_mm": [1.0, 4.0], "use_in_alarm": True}
    )
    readings = readings.assign(instrument="B1", readings="bulges", movement_mm=readings.bulge_mm)
    own = {
        "readings": "bulges",
        "instrument": "B1",
        "wall": None,
        "rule": "bulge",
        "unit": "mm",
        "limit": 9.0,
    }
    limits = run.tables["alarm_limits"].query("rule == 'deflection'").assign(**own)
    view = altered(run.view(), bulges=readings, daily_movement=readings, alarm_limits=limits)
    (figure,) = histories.histories(view, None)
    assert figure.title == "Bulging in time" and labels([figure])[:2] == ["B1", "Alarm limit 9 mm"]
    *_, table = monitoring.monitoring(run.summary(), view)
    assert {"B1", "bulging"} <= {cell.text for cell in table.rows[0]}
    assert dict(glances(view))[None].instrument == "B1"


def test_a_reason_of_an_unknown_code_is_shown(run):
    reason = Reason(status="amber", code="novel", subject=WALL, message="Something new.", action="Look.")
    judged = {"status": "amber", "instruction": "Look.", "reasons": [reason]}
    wall = run.summary().walls[0].model_copy(update=judged)
    first = first_screen(run.view(), run.summary().model_copy(update=judged | {"walls": [wall]}))
    assert (first.lead[0].tone, first.lead[0].lines) == ("amber", ["AMBER: Look.", "Something new."])
    assert next(walls.verdict(wall, run.view())) == Paragraph("AMBER: Look.\nSomething new.", "amber")
