"""Tunnel faces: the window of safe pressures, and how it was found."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Heading, Mark, Paragraph, Table, marked
from pitwatch.report.columns import Columns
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
    "unsupported": Text("stable without support"),
    "graded_support": Text("slurry or paste only"),
    "no_scatter": Text("the soil has no scatter"),
    "out_of_range": Text("beyond the methods' range"),
    "not_converged": Text("no design point found"),
}


def tunnel(view: View) -> Iterator[Block]:
    if view.failed("tunnel"):
        yield Paragraph(view.say("The analysis of the tunnel faces failed."), "red")
    for face in view.rows("tunnel_faces").itertuples():
        yield Heading(face.face)
        yield Paragraph(_described(view, face))
        yield from (Paragraph(note, "amber") for note in view.notes("untrusted", subject=face.face))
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
    return view.say(
        "Diameter {diameter:given} m under {cover:given} m of {soil}, with a surcharge of {load:given} kPa. "
        "Pressures are total and act at the axis; they include {water} kPa of separate pore pressure.",
        diameter=face.diameter_m,
        cover=face.cover_m,
        soil=face.soil,
        load=face.surcharge_kpa,
        water=show.fixed(face.pore_pressure_kpa, 0),
    )


def _window(view: View, face: Any, windows: pd.DataFrame) -> Figure:
    plot = Plot(view.say("Support pressure (kPa)"), "", height=80 + 26 * len(windows))
    row, is_open = np.arange(len(windows)), (windows.window == "open").to_numpy()
    for chosen, pen, label in (
        (is_open, Pen(GREEN, width=9), view.say("Meets the target")),
        (~is_open, Pen(ORANGE, (0.5, 0.5), width=5), view.say("No window: the limits cross")),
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
    plot = Plot(view.say("Support pressure (kPa)"), view.say("Probability of failure"))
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
        view.say("Probability of {mode}", mode=view.term(mode)),
        view.say("Crosses on the line mean that sampling confirms it. Both count only the soil's scatter."),
    )


def _method(row: Any) -> Text | str:
    return METHODS.get(show.text(row.method), show.MISSING)


def _remark(view: View, status: str) -> Mark:
    text = view.say(REMARKS[status]) if status in REMARKS else ""
    return marked(text, status not in ("ok", "unsupported"), "amber")


def _design(view: View, face: str) -> Table:
    columns = Columns(view, view.rows("face_design", face=face), "mode")
    columns.text(Text("Target β"), "target_beta", show.given)
    columns.number(Text("Pressure (kPa)"), "pressure_kpa")
    columns.number("c (kPa)", "c_kpa")
    columns.number("φ (°)", "phi_deg")
    columns.number(Text("Factor on c"), "factor_c", 2)
    columns.number(Text("Factor on tan φ"), "factor_phi", 2)
    columns.add(Text("Method"), _method)
    columns.add(Text("Remark"), lambda row: _remark(view, row.status))
    return columns.table(Text("Design pressures"), Text("c and φ are the most likely values at failure."))


def _applied(view: View, face: str) -> Table:
    target = view.rows("face_window", face=face).target_beta.max()

    def beta(row: Any) -> Mark:
        if pd.isna(row.beta_at_least):
            return marked(show.fixed(row.beta, 2), row.beta < target or row.pf == 1)
        return marked(f"≥{row.beta_at_least:g}", row.beta_at_least < target, "amber")

    columns = Columns(view, view.rows("face_reliability", face=face), "mode")
    columns.text(Text("Pressure (kPa)"), "pressure_kpa", show.given)
    columns.add("β", beta)
    columns.text(Text("Probability of failure"), "pf", show.small_probability)
    columns.text(Text("By sampling"), "sampled_pf", show.small_probability)
    columns.add(Text("Remark"), lambda row: _remark(view, row.status))
    return columns.table(Text("Reliability at the applied pressure"))


def _limits(view: View, face: str) -> Table:
    columns = Columns(view, view.rows("face_limits", face=face), "mode")
    columns.add(Text("Method"), _method)
    columns.number(Text("Pressure (kPa)"), "pressure_kpa")
    columns.text(Text("Governs"), "governs", view.yes_no)
    columns.add(Text("Remark"), lambda row: REMARKS["unsupported"] if row.effective_kpa <= 0 else "")
    caption = Text(
        "Neither the rotating block nor 3D limit analysis is a safe-side bound, so the more cautious counts."
    )
    return columns.table(Text("Limit pressures at mean soil values"), caption)


def _refinement(view: View, face: str) -> Table:
    checks = view.rows("face_checks", face=face).itertuples()
    errors = "; ".join(f"{view.term(row.mode)} {show.fixed(100 * row.error)}%" for row in checks)
    columns = Columns(view, view.rows("face_refinement", face=face), "mode")
    columns.number(Text("Tetrahedra"), "elements", 0)
    columns.number("c (kPa)", "c_kpa")
    columns.number("φ (°)", "phi_deg")
    columns.number(Text("Effective limit (kPa)"), "effective_kpa")
    columns.number(Text("Change (kPa)"), "change_kpa")
    caption = Text(
        "At the reference soil for which the mesh was adapted; a finer mesh would move further the "
        "same way. Error of interpolation between solves, by one more solve: {value}.",
        value=errors or show.MISSING,
    )
    return columns.table(Text("Change with refinement of the 3D mesh"), caption)
