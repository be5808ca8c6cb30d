"""Soil values, the lab statistics behind them, and whether there are enough results."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, Table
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

MOST_SOILS_DRAWN = 10
MOST_RESULTS_DRAWN = 120


def soils(view: View) -> Iterator[Block]:
    if view.failed("soil_parameters"):
        yield Paragraph(view.say("The soil statistics failed."), "bad")
        return
    values, statistics = view.rows("soil_values"), view.rows("soil_parameters")
    tolerance = view.project.soil_statistics.tolerance
    yield Table(
        view.say("Values used"),
        [
            view.say("Soil"),
            *map(view.term, (*PARAMETERS, *UNDRAINED)),
            *view.header("From|Enough lab results?"),
        ],
        (
            _values_row(view, soil, values, statistics)
            for soil in dict.fromkeys([*values.soil, *statistics.soil])
        ),
        view.sentences(
            view.say("Mean ± its standard deviation."),
            view.say(
                "5/21 means 5 results, of the 21 that would bring the mean's 95% interval within "
                "{tolerance:.0%}.",
                tolerance=tolerance,
            )
            if len(statistics)
            else "",
        ),
    )
    for parameter in ("c_kpa", "phi_deg"):
        if len(rows := statistics[statistics.parameter == parameter].dropna(subset="mean_low")):
            yield _intervals(view, parameter, rows)
    yield from map(partial(_su_profile, view), view.rows("su_trends").head(MOST_SOILS_DRAWN).itertuples())
    yield from _details(view, statistics)


def _values_row(view: View, soil: str, values: pd.DataFrame, statistics: pd.DataFrame) -> list[str | Mark]:
    own = {row.parameter: row for row in values[values.soil == soil].itertuples()}
    cells = []
    for row in map(own.get, (*PARAMETERS, *UNDRAINED)):
        if row is None:
            cells.append(show.MISSING)
        elif row.distribution == "uniform":
            cells.append(show.span(row.low, row.high))
        else:
            cells.append(
                show.fixed(row.mean) + (f" ± {show.fixed(row.sd_of_mean)}" if row.sd_of_mean else "")
            )
    lab = statistics[(statistics.soil == soil) & (statistics.method == "posterior")]
    short = [
        f"{view.symbol(row.parameter)} {row.n}/{row.min_samples if pd.notna(row.min_samples) else '3+'}"
        for row in lab.itertuples()
        if pd.isna(row.sd) or (pd.notna(row.min_samples) and row.n < row.min_samples)
    ]
    enough = Mark(view.say("No: ") + ", ".join(short), "watch") if short else Mark(view.yes_no(True), "good")
    sources = show.listed(
        view.term(row.source) for row in own.values() if row.mean or row.parameter != "su_gradient_kpa_m"
    )
    return [soil, *cells, show.text(sources), enough if len(lab) else show.MISSING]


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
    plot.points(
        usual.value,
        usual.soil.map(places).astype(float) - 0.32,
        Pen(GREY, marker="|"),
        view.say("Results"),
    )
    plot.points(
        odd.value,
        odd.soil.map(places).astype(float) - 0.32,
        Pen(RED, marker="x"),
        view.say("Outlier, kept"),
    )
    for method, pen, offset in zip(METHODS, SERIES, np.linspace(-0.15, 0.3, len(METHODS)), strict=False):
        rows = statistics[(statistics.method == method) & statistics.soil.isin(places)]
        at = rows.soil.map(places).astype(float) + offset
        plot.segments(rows.mean_low, at, rows.mean_high, at, Pen(pen.colour))
        plot.points(rows["mean"], at, pen, view.term(method))
    plot.named_rows(list(places), 16)
    return plot.figure(
        view.term(parameter),
        view.sentences(
            view.say(
                "Each method's 95% interval for the mean. The expanded method's is too narrow to believe."
            ),
            view.only(len(places), statistics.soil.nunique(), view.say("soils, the most tested")),
            view.only(len(usual), len(ordinary), view.say("distinct results")),
        ),
    )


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
    yield Table(
        view.say("Lab statistics by each method"),
        view.header(
            "Soil|Quantity|Method|Test|n|Mean|Scatter|95% interval|Standard value|Eurocode 7|n needed"
        ),
        (
            [
                row.soil,
                view.term(row.parameter),
                view.term(row.method),
                view.term(show.text(row.test)),
                str(row.n),
                *map(show.fixed, (row.mean, row.sd)),
                show.span(row.mean_low, row.mean_high),
                *map(show.fixed, (row.characteristic, row.characteristic_ec7)),
                show.text(row.min_samples),
            ]
            for row in statistics.itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Distribution tests"),
        view.header("Soil|Quantity|Skewness|p, normal|p, lognormal|Best fit"),
        (
            [
                row.soil,
                view.term(row.parameter),
                *(show.fixed(value, 2) for value in (row.skewness, row.normal_p, row.lognormal_p)),
                view.term(row.best_fit),
            ]
            for row in view.rows("soil_distributions").itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Correlation of c and φ"),
        view.header("Soil|Pairs|In the sample|95% interval|Allowing for its size"),
        (
            [
                row.soil,
                str(row.n),
                show.fixed(row.correlation, 2),
                show.span(row.low, row.high, 2),
                show.fixed(row.shrunk, 2),
            ]
            for row in view.rows("soil_correlations").itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Outliers"),
        view.header("Soil|Quantity|Sample|Result|Counted"),
        (
            [row.soil, view.term(row.parameter), row.sample, show.figures(row.value), view.yes_no(row.used)]
            for row in view.rows("soil_samples", outlier=True).itertuples()
        ),
        folded=True,
    )
