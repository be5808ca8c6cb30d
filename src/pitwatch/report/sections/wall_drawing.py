"""A wall's cross-section."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.axis import Axis
from pitwatch.report.blocks import Figure
from pitwatch.report.pens import (
    BLUE,
    GREY,
    INK,
    RED,
    SKY,
    Pen,
)
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.sections import wall_works
from pitwatch.report.view import View

STRATA = ("#eadfc8", "#d5dfd0", "#e3d3cc", "#d3d9e3", "#f0e9b9", "#dcd3e2")
WATER = Pen(BLUE, (6, 2), width=1.2)
AQUIFER_HEAD = Pen(BLUE, (1, 1.5), width=1.4)
EXCAVATION_LEVEL = Pen(GREY, (3, 2), width=0.9)
LINES_OF_TEXT = 28


def cross_section(view: View, wall: str) -> Iterator[Figure]:
    section, stages = view.row("wall_sections", wall=wall), view.rows("wall_stages", wall=wall)
    if section is None:
        return
    circle, entry = _critical_circle(view, wall), view.wall(wall)
    reach_m = [section.length_m, *([entry.aquifer.top_m] if entry.aquifer else [])]
    behind_m = ahead_m = 0.5 * section.length_m
    if circle:
        reach_m.append(circle.centre_depth_m + circle.radius_m)
        behind_m, ahead_m = max(behind_m, -1.05 * circle.entry_x_m), max(ahead_m, 1.05 * circle.exit_x_m)
    for out_m, depth_m in wall_works.reach_m(entry):
        behind_m = max(behind_m, -1.05 * out_m)
        reach_m.append(depth_m)
    bottom_m = 1.1 * max(reach_m)
    plot = view.depth_plot(view.say("Distance from the wall (m)"))
    plot.has_grid = False
    plot.x.between(-behind_m, ahead_m)
    plot.y.between(bottom_m, -0.02 * bottom_m)
    if (ground_m := entry.ground_level_m) is not None:
        levels = Axis("")
        levels.between(ground_m - bottom_m, ground_m)
        plot.y.title = view.say("Level (m)")
        plot.y.named = {ground_m - level_m: label for level_m, label in levels.ticks().items()}
    floor_m = max(stages.dig_to_m[stages.state != "to_come"], default=0.0)
    _strata(plot, view.rows("wall_layers", wall=wall), floor_m)
    _water(view, plot, wall, section)
    _excavation_levels(view, plot, stages)
    wall_works.ground_and_loads(view, plot, entry)
    names = [(depth_m, shortened(name, 8)) for depth_m, name in wall_works.supports(view, plot, entry)]
    has_struts = any(support.kind != "anchor" for support in entry.supports)
    _label_down(plot, (0.324 if has_struts else 0.04) * ahead_m, names, anchor="start")
    plot.line([0, 0], [0, section.length_m], Pen(INK, width=4))
    for change in entry.sections:
        plot.points([0], [change.top_m], Pen(SKY, marker="D"), view.say("Change of section"))
    if section.pit_width_m < ahead_m:
        opposite = view.say("Opposite wall")
        plot.line([section.pit_width_m] * 2, [0, section.length_m], Pen(GREY, width=1.2), opposite)
    caption = view.say("The pit is on the right, at its present depth.")
    if circle:
        x_m = np.linspace(circle.entry_x_m, circle.exit_x_m, 80)
        below_m = np.sqrt((circle.radius_m**2 - (x_m - circle.centre_x_m) ** 2).clip(0))
        label = view.say(
            "Critical circle at {stage}, factor {factor:.2f}", stage=circle.stage, factor=circle.factor
        )
        plot.line(x_m, circle.centre_depth_m + below_m, Pen(RED, width=1.6), label)
        scales = view.say(
            "The circle is the least safe from now on. The two scales differ, so it may not look round."
        )
        caption = view.sentences(caption, scales)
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


def _strata(plot: Plot, layers: pd.DataFrame, floor_m: float) -> None:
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
    plot.area([0, right_m, right_m, 0], [0, 0, floor_m, floor_m], "white")
    _label_down(plot, 0.06 * left_m, labels, anchor="end")


def _water(view: View, plot: Plot, wall: str, section: Any) -> None:
    (left_m, right_m), label = plot.x.ends, view.say("Water level")
    now = view.row("wall_stages", wall=wall, state="current")
    if pd.notna(behind_m := (now or section).water_depth_m):
        plot.line([left_m, 0], [behind_m] * 2, WATER, label)
    if now and pd.notna(now.pit_water_depth_m):
        plot.line([0, right_m], [now.pit_water_depth_m] * 2, WATER, label)
    if aquifer := view.wall(wall).aquifer:
        label = view.say("Top of the aquifer (head at {head_depth_m:g} m)", head_depth_m=aquifer.head_depth_m)
        plot.line([left_m, right_m], [aquifer.top_m] * 2, AQUIFER_HEAD, label)


def _excavation_levels(view: View, plot: Plot, stages: pd.DataFrame) -> None:
    right_m, levels = plot.x.ends[1], stages.drop_duplicates("dig_to_m")
    for depth_m in levels.dig_to_m:
        plot.line([0, right_m], [depth_m] * 2, EXCAVATION_LEVEL, view.say("Excavation level"))
    labels = [(stage.dig_to_m, shortened(stage.stage, 14)) for stage in levels.itertuples()]
    _label_down(plot, 0.98 * right_m, labels, anchor="end", raised=True)
