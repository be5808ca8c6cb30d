"""Long sections through a tunnel face: how the ground fails, and how its strength may vary."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure
from pitwatch.report.columns import Columns
from pitwatch.report.pens import BLUE, INK, INTERVAL, ORANGE, SERIES, SKY, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

SHADES = ("#fde9d4", "#d3e5f0", "#8fc0de", "#3d86b8")
STROKES_ACROSS = 22
MOST_STEPS = 100


def _long_section(view: View) -> Plot:
    plot = Plot(view.say("Ahead of the face (m)"), view.term("depth_m"))
    plot.y.is_reversed, plot.has_grid = True, False
    return plot


def _draw_tunnel(view: View, plot: Plot, face: Any, length_m: float) -> None:
    x = [-length_m, 0, 0, -length_m]
    depth = face.cover_m + face.diameter_m * np.array([0, 0, 1, 1])
    plot.area(x, depth, "#ffffff")
    plot.line(x, depth, Pen(INK, width=2), view.say("Tunnel and ground surface"))
    plot.level(0, "", Pen(INK))
    if pd.notna(face.water_depth_m):
        plot.level(face.water_depth_m, view.say("Water table"), Pen(SKY, (4, 2)))
    plot.same_scale()


def failure_figures(view: View, face: Any) -> Iterator[Figure]:
    for mode in ("collapse", "blow_out"):
        outline = view.rows("face_mechanism", face=face.face if mode == "collapse" else None)
        velocity = view.rows("face_velocity", face=face.face, mode=mode)
        if outline.empty and velocity.empty:
            continue
        plot, captions = _long_section(view), []
        if len(outline):
            x, depth = np.r_[outline.ahead_m, 0], np.r_[outline.depth_m, face.cover_m]
            plot.area(x, depth, INTERVAL.colour, view.say("Rotating block"))
            plot.line(x, depth, Pen(BLUE, width=1))
            captions.append(view.say("The block is for mean soil values."))
        if len(velocity):
            _draw_velocity(view, plot, velocity)
            phi = show.given(view.row("face_refinement", face=face.face, mode=mode).phi_deg)
            strokes = view.say(
                "Strokes show speed by their length, for the reference soil with φ = {phi}°.", phi=phi
            )
            captions.append(strokes)
        _draw_tunnel(view, plot, face, face.diameter_m)
        title = view.say("Mechanism of {mode}", mode=view.term(mode))
        yield plot.figure(title, view.sentences(*captions))


def _draw_velocity(view: View, plot: Plot, velocity: pd.DataFrame) -> None:
    cell_m = max(np.ptp(velocity.ahead_m), np.ptp(velocity.depth_m)) / STROKES_ACROSS
    cells = [velocity.ahead_m // cell_m, velocity.depth_m // cell_m]
    means = velocity[["ahead_m", "depth_m", "forward", "downward"]].groupby(cells).mean()
    # Speed is singular at the rim.
    scale = 1.5 * cell_m / np.maximum(1.5, np.hypot(means.forward, means.downward))
    tips_m = means.ahead_m + scale * means.forward, means.depth_m + scale * means.downward
    label = view.say("Movement by 3D limit analysis")
    plot.segments(means.ahead_m, means.depth_m, *tips_m, Pen(ORANGE, width=1.4), label)


def spread_blocks(view: View, face: Any) -> Iterator[Block]:
    field, spread = view.rows("face_field", face=face.face), view.rows("face_spread", face=face.face)
    if len(field):
        yield _field(view, face, field)
    if spread.empty:
        return
    yield _distributions(view, view.rows("face_spread_samples", face=face.face))
    columns = Columns(view, spread)
    columns.add(Text("Correlation lengths"), lambda row: _case(view, row.horizontal_m, row.vertical_m))
    columns.number(Text("Number of samples"), "samples", 0)
    columns.number(Text("Mean (kPa)"), "mean_kpa")
    columns.number(Text("Standard deviation"), "sd_kpa")
    columns.add(Text("90% interval"), lambda row: show.span(row.p05_kpa, row.p95_kpa))
    columns.number(Text("Gap between bounds"), "gap_kpa")
    yield columns.table(Text("Spread of the collapse pressure in plane strain"))


def _case(view: View, horizontal_m: float, vertical_m: float) -> str:
    if pd.isna(horizontal_m):
        return view.say("Single variable")
    return f"{show.given(horizontal_m)} × {show.given(vertical_m)} m"


def _field(view: View, face: Any, field: pd.DataFrame) -> Figure:
    parameter = "c_kpa" if field.c_kpa.nunique() > 1 else "phi_deg"
    grid = field.pivot(index="depth_m", columns="ahead_m", values=parameter)
    x, depth = (np.linspace(axis[0], axis[-1], len(axis) + 1) for axis in (grid.columns, grid.index))
    limits = np.quantile(grid, np.linspace(0, 1, len(SHADES) + 1))
    shades, plot = np.digitize(grid, limits[1:-1]), _long_section(view)
    for shade, colour in enumerate(SHADES):
        # Each run of cells along a row is one rectangle.
        row, edge = np.nonzero(np.diff(shades == shade, prepend=False, append=False))
        left, right, top, bottom = x[edge[::2]], x[edge[1::2]], depth[row[::2]], depth[row[::2] + 1]
        gaps = np.full(len(left), np.nan)
        plot.area(
            np.c_[left, right, right, left, gaps].ravel(),
            np.c_[top, top, bottom, bottom, gaps].ravel(),
            colour,
            show.span(limits[shade], limits[shade + 1]),
        )
    _draw_tunnel(view, plot, face, -x[0])
    return plot.figure(
        view.say("A random field: {parameter}", parameter=view.term(parameter)),
        view.say("One simulated sample, not a survey of the ground."),
    )


def _distributions(view: View, samples: pd.DataFrame) -> Figure:
    plot = Plot(
        view.say("Effective collapse pressure (kPa)"),
        view.say("Cumulative probability"),
    )
    cases = samples.groupby(["horizontal_m", "vertical_m"], dropna=False, sort=False)
    for index, (lengths, rows) in enumerate(cases):
        shares = np.linspace(0, 1, min(len(rows), MOST_STEPS))
        pressures = np.quantile((rows.kinematic_kpa + rows.static_kpa) / 2, shares)
        plot.line(pressures, shares, SERIES[index % len(SERIES)], _case(view, *lengths))
    return plot.figure(
        view.say("Collapse pressure by correlation length"),
        view.say(
            "A flatter curve is a wider spread. Plane strain about doubles the pressure, so do not read "
            "the level."
        ),
    )
