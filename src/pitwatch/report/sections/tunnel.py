"""Tunnel faces: the window of safe pressures, and how it was found."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Heading, Mark, Paragraph, Table, marked
from pitwatch.report.pens import BLUE, GREEN, INK, LIMIT, ORANGE, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.sections.tunnel_ground import failure_figures, spread_blocks
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

METHODS = {
    "mechanism": Text("rotating block"),
    "fela": Text("3D limit analysis"),
    "closed_form": Text("closed form (cautious)"),
}
REMARKS = {
    "unsupported": Text("stands unsupported"),
    "graded_support": Text("slurry or paste only"),
    "no_scatter": Text("the soil has no scatter"),
    "out_of_range": Text("beyond the methods' range"),
    "not_converged": Text("no design point found"),
}


def tunnel(view: View) -> Iterator[Block]:
    if view.failed("tunnel"):
        yield Paragraph(view.say("The analysis of the tunnel faces failed."), "bad")
    for face in view.rows("tunnel_faces").itertuples():
        yield Heading(face.face)
        yield Paragraph(_described(view, face))
        yield from (Paragraph(note, "watch") for note in view.notes("untrusted", subject=face.face))
        if face.status != "ok":
            continue
        windows = view.rows("face_window", face=face.face).dropna(subset=["low_kpa", "high_kpa"])
        if len(windows):
            yield _window(view, face, windows)
        for mode, curve in view.rows("face_curves", face=face.face).groupby("mode", sort=False):
            yield _curve(view, face, mode, curve)
        yield from failure_figures(view, face)
        yield _design(view, face.face)
        yield _applied(view, face.face)
        yield _limits(view, face.face)
        yield _refinement(view, face.face)
        yield from spread_blocks(view, face)


def _described(view: View, face: Any) -> str:
    diameter, cover, load = map(show.given, (face.diameter_m, face.cover_m, face.surcharge_kpa))
    water = show.fixed(face.pore_pressure_kpa, 0)
    return view.say(
        "Diameter {diameter} m under {cover} m of {soil}, with a surcharge of {load} kPa. Pressures are "
        "total and act at the axis; they include {water} kPa of separate pore pressure.",
        diameter=diameter,
        cover=cover,
        soil=face.soil,
        load=load,
        water=water,
    )


def _pressure_title(view: View) -> str:
    return view.say("Support pressure (kPa)")


def _window(view: View, face: Any, windows: pd.DataFrame) -> Figure:
    plot = Plot(_pressure_title(view), "", height=80 + 26 * len(windows))
    row, is_open = np.arange(len(windows)), (windows.window == "open").to_numpy()
    for chosen, pen, label in (
        (is_open, Pen(GREEN, width=9), view.say("Meets the target")),
        (
            ~is_open,
            Pen(ORANGE, (0.5, 0.5), width=5),
            view.say("No window: the limits cross"),
        ),
    ):
        plot.segments(windows.low_kpa[chosen], row[chosen], windows.high_kpa[chosen], row[chosen], pen, label)
    plot.level(
        face.overburden_kpa,
        view.say("Overburden at the crown"),
        Pen(INK, (1, 2)),
        upright=True,
    )
    if pd.notna(face.pressure_kpa):
        plot.level(face.pressure_kpa, view.say("Applied"), upright=True)
    plot.x.take([0])
    plot.named_rows([f"β = {beta:g}" for beta in windows.target_beta])
    return plot.figure(
        view.say("Window of support pressure"),
        view.say(
            "Below a bar the face collapses too often, and above it the ground heaves. Slurry or air may "
            "escape from about the overburden."
        ),
    )


def _curve(view: View, face: Any, mode: str, curve: pd.DataFrame) -> Figure:
    plot = Plot(_pressure_title(view), view.say("Probability of failure"))
    plot.line(curve.pressure_kpa, np.log10(curve.pf), Pen(BLUE), "FORM")
    sampled = view.say("Latin hypercube")
    plot.points(curve.pressure_kpa, np.log10(curve.sampled_pf), Pen(INK, marker="x"), sampled)
    low, high = curve.pressure_kpa.min(), curve.pressure_kpa.max()
    # A pressure far from the curve would flatten it.
    if 2 * low - high <= face.pressure_kpa <= 2 * high - low:
        plot.level(face.pressure_kpa, view.say("Applied"), LIMIT, upright=True)
    plot.y.take([0])
    plot.y.named = {-power: f"1e-{power}" if power else "1" for power in range(0, 17, 2)}
    return plot.figure(
        view.say("Chance of {mode}", mode=view.term(mode)),
        view.say("Crosses on the line mean that sampling confirms it. Both count only the soil's scatter."),
    )


def _method(view: View, method: Any) -> str:
    return show.MISSING if pd.isna(method) else view.say(METHODS[method])


def _remark(view: View, status: str) -> Mark:
    return marked(
        view.say(REMARKS[status]) if status in REMARKS else "", status not in ("ok", "unsupported"), "watch"
    )


def _design(view: View, face: str) -> Table:
    return Table(
        view.say("Design pressures"),
        view.header(
            "Against|Target β|Pressure (kPa)|c (kPa)|φ (°)|Factor on c|Factor on tan φ|Method|Remark"
        ),
        (
            [
                view.term(row.mode),
                show.given(row.target_beta),
                *map(show.fixed, (row.pressure_kpa, row.c_kpa, row.phi_deg)),
                show.fixed(row.factor_c, 2),
                show.fixed(row.factor_phi, 2),
                _method(view, row.method),
                _remark(view, row.status),
            ]
            for row in view.rows("face_design", face=face).itertuples()
        ),
        view.say("c and φ are the most likely values at failure."),
    )


def _applied(view: View, face: str) -> Table:
    target = view.rows("face_window", face=face).target_beta.max()
    return Table(
        view.say("Reliability at the applied pressure"),
        view.header("Against|Pressure (kPa)|β|Probability|By sampling|Remark"),
        (
            [
                view.term(row.mode),
                show.given(row.pressure_kpa),
                marked(show.fixed(row.beta, 2), row.beta < target or row.pf == 1)
                if pd.isna(row.beta_at_least)
                else marked(f"≥{row.beta_at_least:g}", row.beta_at_least < target, "watch"),
                show.small_chance(row.pf),
                show.small_chance(row.sampled_pf),
                _remark(view, row.status),
            ]
            for row in view.rows("face_reliability", face=face).itertuples()
        ),
    )


def _limits(view: View, face: str) -> Table:
    return Table(
        view.say("Limit pressures at mean soil values"),
        view.header("Mode|Method|Pressure (kPa)|Governs|Remark"),
        (
            [
                view.term(row.mode),
                _method(view, row.method),
                show.fixed(row.pressure_kpa),
                view.yes_no(row.governs),
                _remark(view, "unsupported" if row.effective_kpa <= 0 else "ok"),
            ]
            for row in view.rows("face_limits", face=face).itertuples()
        ),
        view.say(
            "Neither the rotating block nor 3D limit analysis is a safe-side bound, so the more cautious "
            "counts."
        ),
    )


def _refinement(view: View, face: str) -> Table:
    errors = "; ".join(
        f"{view.term(row.mode)} {show.fixed(100 * row.error)}%"
        for row in view.rows("face_checks", face=face).itertuples()
    )
    return Table(
        view.say("Change with refinement of the 3D mesh"),
        view.header("Mode|Tetrahedra|c (kPa)|φ (°)|Effective limit (kPa)|Change (kPa)"),
        (
            [
                view.term(row.mode),
                show.fixed(row.elements, 0),
                *map(show.fixed, (row.c_kpa, row.phi_deg, row.effective_kpa, row.change_kpa)),
            ]
            for row in view.rows("face_refinement", face=face).itertuples()
        ),
        view.say(
            "At the reference soil for which the mesh was adapted; a finer mesh would move further the "
            "same way. Error of interpolation between solves, by one more solve: {value}.",
            value=errors or show.MISSING,
        ),
    )
