"""A wall's forecast, and how its earlier forecasts fared."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Mark, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import FORECAST, GREY, INK, INTERVAL, MEASURED, PALE, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show
from pitwatch.wording.changes import change_in_words
from pitwatch.wording.text import Text

PEAK = LOW, MEDIAN, HIGH = band_columns("max_deflection", "mm")
DEFLECTION, EXCEEDS = Text("Deflection (mm)"), Text("Probability of exceeding the limit")


def profiles(view: View, wall: str) -> Iterator[Figure]:
    measured, stage = view.rows("stage_profiles", wall=wall), view.next_stage(wall)
    ahead = view.combined("forecast_profiles", wall, stage=stage)
    if measured.empty and ahead.empty:
        return
    plot = view.depth_plot(view.term("deflection_mm"))
    title = view.say("Measured deflection")
    caption = view.say("The last survey of each stage. Positive is toward the pit.")
    if len(ahead):
        draw_forecast(view, plot, ahead, "deflection", "mm")
        title = (
            view.say("Measured and forecast deflection") if len(measured) else view.say("Forecast deflection")
        )
        caption = view.say(
            "Positive is toward the pit. At each depth, the interval should hold nine times in ten."
        )
    if len(measured):
        named = measured[measured.instrument.isin(ahead.instrument)]
        name = (named if len(named) else measured).sort_values("measured_mm").instrument.iloc[-1]
        *earlier, (time, latest) = measured[measured.instrument == name].groupby("time")
        for _, survey in earlier:
            plot.line(survey.measured_mm, survey.depth_m, Pen(GREY, width=0.9), view.say("Earlier stages"))
        label = view.say("{name} on {time:day}", name=name, time=time)
        plot.line(latest.measured_mm, latest.depth_m, MEASURED, label)
    draw_limit(view, plot, view.deflection_limit_mm(wall, stage), upright=True)
    plot.depth_down()
    yield plot.figure(title, caption)


def draw_forecast(view: View, plot: Plot, profile: pd.DataFrame, quantity: str, unit: str) -> None:
    """Draws the median and the 90% interval down the wall, from one stage's rows of `forecast_profiles`."""
    low, median, high = (profile[column] for column in band_columns(quantity, unit))
    plot.interval(profile.depth_m, low, high, view.say("90% interval"), upright=True)
    plot.line(
        median, profile.depth_m, FORECAST, view.say("Forecast for {stage}", stage=profile.stage.iloc[0])
    )


def draw_limit(view: View, plot: Plot, limit_mm: float, *, upright: bool = False) -> None:
    if pd.notna(limit_mm):
        plot.level(limit_mm, view.say("Limit {limit_mm:g} mm", limit_mm=limit_mm), upright=upright)


def _ends(rows: pd.DataFrame, edge_mm: float) -> tuple[pd.Series, pd.Series]:
    """The ends of each 90% interval. One at which there is no equilibrium runs to the edge of the plot."""
    return rows[LOW].fillna(0.97 * edge_mm), rows[HIGH].fillna(edge_mm)


def track_record(view: View, wall: str) -> Iterator[Figure]:
    past, ahead = view.combined("track_record", wall), view.combined("forecast", wall)
    if past.empty and len(ahead) < 2:
        return
    plot, stages = Plot(view.say("Stage"), view.say("Greatest deflection (mm)")), view.wall(wall).stages
    numbers = plot.stages_across([stage.name for stage in stages])
    both, limit_mm = pd.concat([past, ahead]), view.deflection_limit_mm(wall, stages[-1].name)
    top_mm = 1.08 * np.fmax(both[[*PEAK, "measured_mm"]].max().max(), limit_mm)
    for rows, colour, label in (
        (past, PALE, view.say("90% interval, as forecast then")),
        (ahead, INTERVAL.colour, view.say("90% interval, to come")),
    ):
        at, (low, high) = rows.stage.map(numbers), _ends(rows, top_mm)
        plot.segments(at, low, at, high, Pen(colour, width=14), label)
    plot.points(both.stage.map(numbers), both[MEDIAN], FORECAST, view.say("Forecast"))
    plot.points(past.stage.map(numbers), past.measured_mm, Pen(INK, marker="x"), view.say("Measured"))
    draw_limit(view, plot, limit_mm)
    plot.y.between(0, top_mm)
    finished = past[past.finished]
    record = Text(
        "Each stage was forecast from the readings before it. The measured value lay in the interval at "
        "{held} of {count} finished stages.",
        held=finished.within_band.sum(),
        count=len(finished),
    )
    is_above = (~past.finished & (past.measured_mm > past[HIGH])).any()
    caption = view.sentences(
        record
        if len(finished)
        else Text("No stage has been finished and measured, so the forecast is untested."),
        Text("Where an interval runs off the top, the wall may fail.") if both[HIGH].isna().any() else "",
        Text("The current stage is already above its interval.") if is_above else "",
    )
    yield plot.figure(view.say("Track record and forecast"), caption)


def _add_outcomes(columns: Columns, rows: pd.DataFrame) -> None:
    columns.interval(DEFLECTION, "max_deflection", "mm")
    columns.probability(EXCEEDS, "exceed_probability")
    # A model that cannot yield gives 0 whatever the load, which would only reassure.
    if rows.no_equilibrium_probability.any():
        columns.probability(Text("Probability of no equilibrium"), "no_equilibrium_probability")
    columns.interval(Text("Moment (kNm/m)"), "max_moment", "knm_per_m", 0)


def forecast_table(view: View, wall: str) -> Iterator[Table]:
    rows = view.combined("forecast", wall)
    depths_m = {stage.name: stage.dig_to_m for stage in view.wall(wall).stages}
    columns = Columns(view, rows, "stage")
    columns.add(Text("Excavation depth (m)"), lambda row: show.fixed(depths_m[row.stage]))
    _add_outcomes(columns, rows)
    title = Text("Probability of exceeding the moment's alarm level")
    if view.row("capacity_checks", wall=wall, event="bending"):
        title = Text("Probability of exceeding the moment capacity")
    columns.probability(title, "moment_exceed_probability")
    caption = Text("Medians, with the 90% interval. ∞ means no equilibrium: the wall is predicted to fail.")
    yield columns.table(Text("Stages to come"), caption)


def what_ifs(view: View, wall: str) -> Iterator[Figure | Table]:
    if len(others := view.combined("scenario_forecast", wall)):
        plan = view.combined("forecast", wall).assign(scenario=view.say("The plan"))
        ways, title = pd.concat([plan, others], ignore_index=True), view.say("Scenarios beside the plan")
        yield _scenarios(view, wall, ways).figure(title, view.say("Each at its worst stage."))
        columns = Columns(view, ways)
        columns.text(Text("Scenario"), "scenario")
        columns.keys("stage")
        _add_outcomes(columns, ways)
        caption = Text("From the same back-analysis. A scenario's stability and supports are not checked.")
        yield columns.table(title, caption)
    columns = Columns(view, view.rows("remedies", wall=wall), "stage")
    columns.add(Text("Change"), change_in_words)
    columns.number(DEFLECTION, MEDIAN)
    columns.text(EXCEEDS, "exceed_probability", show.probability)
    caption = Text("The least of each kind, each on its own. An engineer must check it before it is built.")
    yield columns.table(Text("Changes that would keep the deflection within its limit"), caption)


def _scenarios(view: View, wall: str, ways: pd.DataFrame) -> Plot:
    # A stage with no median is the worst of all.
    worst = ways.loc[ways[MEDIAN].fillna(np.inf).groupby(ways.scenario, sort=False).idxmax()]
    plot = Plot(view.say("Greatest deflection (mm)"), "", height=70 + 30 * len(worst), left=120)
    limit_mm = view.deflection_limit_mm(wall, view.wall(wall).stages[-1].name)
    right_mm = 1.08 * max(worst[PEAK].fillna(0).max().max(), limit_mm)
    at, (low, high) = np.arange(len(worst)), _ends(worst, right_mm)
    plot.segments(low, at, high, at, Pen(INTERVAL.colour, width=14), view.say("90% interval"))
    plot.points(worst[MEDIAN], at, FORECAST, view.say("Forecast"))
    draw_limit(view, plot, limit_mm, upright=True)
    plot.named_rows(list(worst.scenario), 18)
    plot.x.between(0, right_mm)
    return plot


def forecast_details(view: View, wall: str) -> Iterator[Table]:
    columns = Columns(view, view.combined("forecast_supports", wall), "stage", "support")
    columns.interval(Text("Force (kN/m)"), "force", "kn_per_m", 0)
    columns.number(Text("Alarm level (kN/m)"), "limit_kn_per_m", 0)
    columns.probability(Text("Probability of exceeding the alarm level"), "exceed_probability")
    yield columns.table(Text("Forecast support forces"), folded=True)

    columns = Columns(view, view.rows("forecast", wall=wall), "stage", "model")
    columns.term(Text("Rests on"), "basis")
    columns.number(Text("Weight"), "weight", 2)
    columns.interval(DEFLECTION, "max_deflection", "mm")
    columns.text(EXCEEDS, "exceed_probability", show.probability)
    yield columns.table(Text("Forecast by each model"), folded=True)

    def is_within(row: Any) -> Mark | Text:
        answer = marked(view.yes_no(row.within_band), not row.within_band, "amber")
        return answer if row.finished else Text("still running")

    columns = Columns(view, view.rows("track_record", wall=wall), "stage", "model")
    columns.interval(Text("Forecast (mm)"), "max_deflection", "mm")
    columns.number(Text("Measured (mm)"), "measured_mm")
    columns.number(Text("Error (%)"), "error_pct", 0)
    columns.add(Text("Within the 90% interval"), is_within)
    yield columns.table(Text("Track record of each model"), folded=True)
