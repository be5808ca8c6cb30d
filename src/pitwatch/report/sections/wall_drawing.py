"""A wall's cross-section, and the values that it was modelled with."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table
from pitwatch.report.pens import (
    BLUE,
    GREY,
    INK,
    RED,
    Pen,
)
from pitwatch.report.plot import TALL_PX, Plot, shortened
from pitwatch.report.view import View
from pitwatch.wording import formats as show

STRATA = ("#eadfc8", "#d5dfd0", "#e3d3cc", "#d3d9e3", "#f0e9b9", "#dcd3e2")
WATER = Pen(BLUE, (6, 2), width=1.2)
AQUIFER_HEAD = Pen(BLUE, (1, 1.5), width=1.4)
DIG_LEVEL = Pen(GREY, (3, 2), width=0.9)
LINES_OF_TEXT = 28


def cross_section(view: View, wall: str) -> Iterator[Figure]:
    section, stages = view.row("wall_sections", wall=wall), view.rows("wall_stages", wall=wall)
    if section is None:
        return
    circle, aquifer = _critical_circle(view, wall), view.wall(wall).aquifer
    reach_m = [section.length_m, *([aquifer.top_m] if aquifer else [])]
    behind_m = ahead_m = 0.5 * section.length_m
    if circle:
        reach_m.append(circle.centre_depth_m + circle.radius_m)
        behind_m, ahead_m = max(behind_m, -1.05 * circle.entry_x_m), max(ahead_m, 1.05 * circle.exit_x_m)
    bottom_m = 1.1 * max(reach_m)
    plot = Plot(view.say("Distance from the wall (m)"), view.term("depth_m"), height=TALL_PX)
    plot.has_grid = False
    plot.x.between(-behind_m, ahead_m)
    plot.y.between(bottom_m, -0.02 * bottom_m)
    dug_m = max(stages.dig_to_m[stages.state != "to_come"], default=0.0)
    _strata(plot, view.rows("wall_layers", wall=wall), dug_m)
    _water(view, plot, wall, section)
    _dig_levels(view, plot, stages)
    _supports(view, plot, view.rows("wall_supports", wall=wall), stages)
    plot.line([0, 0], [0, section.length_m], Pen(INK, width=4))
    if section.pit_width_m < ahead_m:
        opposite = view.say("Opposite wall")
        plot.line([section.pit_width_m] * 2, [0, section.length_m], Pen(GREY, width=1.2), opposite)
    caption = view.say("The pit is on the right, dug as it stands now.")
    if circle:
        x_m = np.linspace(circle.entry_x_m, circle.exit_x_m, 80)
        below_m = np.sqrt((circle.radius_m**2 - (x_m - circle.centre_x_m) ** 2).clip(0))
        label = view.say(
            "Critical circle at {stage}, factor {factor:.2f}", stage=circle.stage, factor=circle.factor
        )
        plot.line(x_m, circle.centre_depth_m + below_m, Pen(RED, width=1.6), label)
        caption = view.sentences(
            caption,
            view.say(
                "The circle is the least safe from now on. The two scales differ, so it may not look round."
            ),
        )
    yield plot.figure(view.say("Section"), caption)


def _critical_circle(view: View, wall: str) -> Any:
    circles = view.rows("slip_circles", wall=wall)
    circles = circles[circles.stage.isin(view.stages_from_now(wall))]
    return next(circles.nsmallest(1, "factor").itertuples(), None)


def _label_down(plot: Plot, x_m: float, labels: list[tuple[float, str]], **style: Any) -> None:
    """Writes each at its depth, leaving out any that would overlap the one above."""
    line_m, last_m = plot.y.ends[0] / LINES_OF_TEXT, -np.inf
    for depth_m, label in sorted(labels):
        if depth_m - last_m >= line_m:
            plot.text(x_m, depth_m, label, **style)
            last_m = depth_m


def _strata(plot: Plot, layers: pd.DataFrame, dug_m: float) -> None:
    (left_m, right_m), bottom_m = plot.x.ends, plot.y.ends[0]
    colours = dict(zip(layers.soil.unique(), cycle(STRATA), strict=False))
    layers = layers[layers.top_m < bottom_m]
    labels = []
    for layer in layers.itertuples():
        top_m, base_m = layer.top_m, min(layer.bottom_m, bottom_m)
        x_m = [left_m, right_m, right_m, left_m]
        plot.area(x_m, [top_m, top_m, base_m, base_m], colours[layer.soil])
        plot.line([left_m, right_m], [top_m, top_m], Pen("white", width=0.8))
        labels.append(((top_m + base_m) / 2, shortened(layer.soil, 20)))
    plot.area([0, right_m, right_m, 0], [0, 0, dug_m, dug_m], "white")
    _label_down(plot, 0.06 * left_m, labels, anchor="end")


def _water(view: View, plot: Plot, wall: str, section: Any) -> None:
    (left_m, right_m), label = plot.x.ends, view.say("Water level")
    if pd.notna(section.water_depth_m):
        plot.line([left_m, 0], [section.water_depth_m] * 2, WATER, label)
    now = view.row("wall_stages", wall=wall, state="current")
    if now and pd.notna(now.pit_water_depth_m):
        plot.line([0, right_m], [now.pit_water_depth_m] * 2, WATER, label)
    if aquifer := view.wall(wall).aquifer:
        label = view.say("Top of the aquifer (head at {head_depth_m:g} m)", head_depth_m=aquifer.head_depth_m)
        plot.line([left_m, right_m], [aquifer.top_m] * 2, AQUIFER_HEAD, label)


def _dig_levels(view: View, plot: Plot, stages: pd.DataFrame) -> None:
    right_m, levels = plot.x.ends[1], stages.drop_duplicates("dig_to_m")
    for depth_m in levels.dig_to_m:
        plot.line([0, right_m], [depth_m] * 2, DIG_LEVEL, view.say("Dig level"))
    labels = [(stage.dig_to_m, shortened(stage.stage, 14)) for stage in levels.itertuples()]
    _label_down(plot, 0.98 * right_m, labels, anchor="end", raised=True)


def _supports(view: View, plot: Plot, supports: pd.DataFrame, stages: pd.DataFrame) -> None:
    end_m, reached = 0.3 * plot.x.ends[1], set(stages.stage[stages.state != "to_come"])
    for support in supports.itertuples():
        if support.installed in reached and support.removed not in reached:
            pen, label = Pen(INK, width=2.5), view.say("Support in place")
        else:
            pen, label = (
                Pen(GREY, (1, 0.7), width=2.5),
                view.say("Support not in place"),
            )
        plot.line([0, end_m], [support.depth_m] * 2, pen, label)
    labels = [(support.depth_m, shortened(support.support, 8)) for support in supports.itertuples()]
    _label_down(plot, 1.08 * end_m, labels, anchor="start")


def model_details(view: View, wall: str) -> Iterator[Table]:
    section = view.row("wall_sections", wall=wall)
    if section is None:
        return
    length, stiffness, load = map(
        show.figures, (section.length_m, section.ei_knm2_per_m, section.surcharge_kpa)
    )
    values = ["unit_weight_kn_m3", "c_kpa", "phi_deg", "m_kn_m4"]
    yield Table(
        view.say("Strata, at mean values"),
        [*view.header("Soil|Depth (m)"), *map(view.term, values)],
        (
            [row.soil, show.span(row.top_m, row.bottom_m), *map(show.figures, row[values])]
            for _, row in view.rows("wall_layers", wall=wall).iterrows()
        ),
        view.say(
            "Safety class {safety_class}; wall {length} m long with EI {stiffness} kNm²/m; surcharge "
            "{load} kPa.",
            safety_class=section.safety_class,
            length=length,
            stiffness=stiffness,
            load=load,
        ),
    )
    yield Table(
        view.say("Supports"),
        view.header(
            "Support|Depth (m)|Stiffness (kN/m/m)|Preload (kN/m)|Alarm force (kN/m)|In from|Out from"
        ),
        (
            [
                row.support,
                show.fixed(row.depth_m),
                *(
                    show.fixed(each, 0)
                    for each in (row.stiffness_kn_m_per_m, row.preload_kn_per_m, row.limit_kn_per_m)
                ),
                row.installed,
                show.text(row.removed),
            ]
            for row in view.rows("wall_supports", wall=wall).itertuples()
        ),
    )
