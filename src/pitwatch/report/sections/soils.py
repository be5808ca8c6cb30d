"""Soil values, the lab statistics behind them, and whether there are enough results."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, Table
from pitwatch.report.columns import Columns
from pitwatch.report.pens import (
    GREY,
    RED,
    SERIES,
    Pen,
)
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.soil import METHODS, PARAMETERS, UNDRAINED
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MOST_SOILS_DRAWN = 10
MOST_RESULTS_DRAWN = 120


def soils(view: View) -> Iterator[Block]:
    if view.failed("soil_parameters"):
        yield Paragraph(view.say("The soil statistics failed."), "red")
        return
    values, statistics = view.rows("soil_values"), view.rows("soil_parameters")
    columns = Columns(view, dict.fromkeys([*values.soil, *statistics.soil]))
    columns.add(Text("Soil"), str)
    for parameter in (*PARAMETERS, *UNDRAINED):
        columns.add(view.term(parameter), partial(_value, view, parameter))
    columns.add(Text("From"), partial(_sources, view))
    columns.add(Text("Enough lab results?"), partial(_is_enough, view))
    enough = Text(
        "5/21 means 5 results, of the 21 that would bring the mean's 95% interval within {tolerance:.0%}.",
        tolerance=view.project.soil_statistics.tolerance,
    )
    yield columns.table(
        Text("Values used"), Text("Mean ± its standard deviation."), enough if len(statistics) else ""
    )
    for parameter in ("c_kpa", "phi_deg"):
        if len(rows := statistics[statistics.parameter == parameter].dropna(subset="mean_low")):
            yield _intervals(view, parameter, rows)
    yield from map(partial(_su_profile, view), view.rows("su_trends").head(MOST_SOILS_DRAWN).itertuples())
    yield from _details(view, statistics)


def _value(view: View, parameter: str, soil: str) -> str:
    row = view.row("soil_values", soil=soil, parameter=parameter)
    if row is None:
        return show.MISSING
    if row.distribution == "uniform":
        return show.span(row.low, row.high)
    return show.fixed(row.mean) + (f" ± {show.fixed(row.sd_of_mean)}" if row.sd_of_mean else "")


def _sources(view: View, soil: str) -> str:
    own = view.rows("soil_values", soil=soil)
    return show.listed(
        map(view.term, own.source[(own["mean"] != 0) | (own.parameter != "su_gradient_kpa_m")])
    )


def _is_enough(view: View, soil: str) -> Mark:
    lab = view.rows("soil_parameters", soil=soil, method="posterior")
    short = [
        f"{view.symbol(row.parameter)} {row.n}/{row.min_samples if pd.notna(row.min_samples) else '3+'}"
        for row in lab.itertuples()
        if pd.isna(row.sd) or (pd.notna(row.min_samples) and row.n < row.min_samples)
    ]
    if short:
        return Mark(view.say("No: ") + ", ".join(short), "amber")
    return Mark(view.yes_no(True), "green") if len(lab) else Mark(show.MISSING)


def _intervals(view: View, parameter: str, statistics: pd.DataFrame) -> Figure:
    most_tested = set(statistics.groupby("soil").n.max().nlargest(MOST_SOILS_DRAWN).index)
    places = {
        soil: place for place, soil in enumerate(s for s in statistics.soil.unique() if s in most_tested)
    }
    plot = Plot(view.term(parameter), "", height=60 + 46 * len(places), left=100)
    samples = view.rows("soil_samples", parameter=parameter)
    samples = samples[samples.soil.isin(places)]
    ordinary = samples[samples.used & ~samples.outlier].drop_duplicates(["soil", "value"])
    usual = ordinary.groupby("soil").head(MOST_RESULTS_DRAWN)
    odd = samples[samples.used & samples.outlier].groupby("soil").head(MOST_RESULTS_DRAWN)
    for results, pen, label in (
        (usual, Pen(GREY, marker="|"), view.say("Results")),
        (odd, Pen(RED, marker="x"), view.say("Outlier, kept")),
    ):
        plot.points(results.value, results.soil.map(places).astype(float) - 0.32, pen, label)
    for method, pen, offset in zip(METHODS, SERIES, np.linspace(-0.15, 0.3, len(METHODS)), strict=False):
        rows = statistics[(statistics.method == method) & statistics.soil.isin(places)]
        at = rows.soil.map(places).astype(float) + offset
        plot.segments(rows.mean_low, at, rows.mean_high, at, Pen(pen.colour))
        plot.points(rows["mean"], at, pen, view.term(method))
    plot.named_rows(list(places), 16)
    caption = view.sentences(
        Text("Each method's 95% interval for the mean. The expanded method's is too narrow to believe."),
        view.only(len(places), statistics.soil.nunique(), view.say("soils, the most tested")),
        view.only(len(usual), len(ordinary), view.say("distinct results")),
    )
    return plot.figure(view.term(parameter), caption)


def _su_profile(view: View, line: Any) -> Figure:
    samples = view.rows("soil_samples", soil=line.soil, parameter="su_kpa")
    gradient = view.rows("soil_values", soil=line.soil, parameter="su_gradient_kpa_m")["mean"].iloc[0]
    plot = Plot(view.term("su_kpa"), view.term("depth_m"))
    used = samples[samples.used].head(MOST_RESULTS_DRAWN)
    plot.points(used.value, used.depth_m, Pen(GREY, marker="o"), view.say("Results"))
    depths_m = np.array([line.top_m, np.nanmax([line.top_m + 1, samples.depth_m.max()])])
    plot.line(
        (line.su_kpa + gradient * (depths_m - line.pivot_m)).clip(0), depths_m, SERIES[0], view.term("mean")
    )
    plot.x.take([0])
    plot.depth_down(1.05 * depths_m[1])
    return plot.figure(
        view.about(line.soil, view.say("su against depth")),
        view.say("The lab's cu, and the line that is used."),
    )


def _details(view: View, statistics: pd.DataFrame) -> Iterator[Table]:
    columns = Columns(view, statistics, "soil", "parameter", "method")
    columns.term(Text("Test"), "test")
    columns.text("n", "n")
    columns.number(Text("Mean"), "mean")
    columns.number(Text("Standard deviation"), "sd")
    columns.add(Text("95% interval"), lambda row: show.span(row.mean_low, row.mean_high))
    columns.number(Text("Standard value"), "characteristic")
    columns.number(Text("Eurocode 7"), "characteristic_ec7")
    columns.text(Text("n needed"), "min_samples")
    yield columns.table(Text("Lab statistics by each method"), folded=True)

    columns = Columns(view, view.rows("soil_distributions"), "soil", "parameter")
    columns.number(Text("Skewness"), "skewness", 2)
    columns.number(Text("p, normal"), "normal_p", 2)
    columns.number(Text("p, lognormal"), "lognormal_p", 2)
    columns.term(Text("Best fit"), "best_fit")
    yield columns.table(Text("Distribution tests"), folded=True)

    columns = Columns(view, view.rows("soil_correlations"), "soil")
    columns.text(Text("Pairs"), "n")
    columns.number(Text("In the sample"), "correlation", 2)
    columns.add(Text("95% interval"), lambda row: show.span(row.low, row.high, 2))
    columns.number(Text("Allowing for its size"), "shrunk", 2)
    yield columns.table(Text("Correlation of c and φ"), folded=True)

    columns = Columns(view, view.rows("soil_samples", outlier=True), "soil", "parameter", "sample")
    columns.text(Text("Test result"), "value", show.figures)
    columns.text(Text("Counted"), "used", view.yes_no)
    yield columns.table(Text("Outliers"), folded=True)
