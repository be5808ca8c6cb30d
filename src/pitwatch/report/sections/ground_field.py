"""The hardening model's ground: how it moves and where it yields, and the values that it was given."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import BLUE, INK, Pen
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

# From pale to dark, so that they need no colour.
ZONES = ((0.0, "#f1efe9"), (0.7, "#f3d9a4"), (0.85, "#eaa55b"), (0.97, "#b8491a"))
MOST_STAGES_DRAWN = 3
ARROWS_ACROSS = 11
MODULI: dict[str, Text | str] = {
    "e50_mpa": "E50 (MPa)",
    "eoed_mpa": "Eoed (MPa)",
    "eur_mpa": Text("Eur or E (MPa)"),
    "g0_mpa": "G0 (MPa)",
    "gamma_07": "γ0.7",
    "stress_exponent": Text("Exponent"),
    "dilation_deg": Text("Dilation (°)"),
}


def ground_fields(view: View, wall: str) -> Iterator[Figure]:
    field = view.rows("ground_field", wall=wall)
    drawn = [name for name in view.stages_from_now(wall) if (field.stage == name).any()]
    drawn = drawn or list(field.stage.iloc[-1:])
    for stage in dict.fromkeys([*drawn[: MOST_STAGES_DRAWN - 1], *drawn[-1:]]):
        yield _field(view, stage, field[field.stage == stage], view.wall(wall).length_m)


def _field(view: View, stage: str, cells: pd.DataFrame, length_m: float) -> Figure:
    plot = view.depth_plot(view.say("Distance from the wall (m)"))
    plot.has_grid = False
    left_m, right_m = -1.2 * length_m, min(0.6 * length_m, (cells.x_m + cells.width_m / 2).max())
    for (least, colour), most in zip(ZONES, [*(each for each, _ in ZONES[1:]), 1.01], strict=True):
        own = cells[(cells.mobilised >= least) & (cells.mobilised < most)]
        x_m = own.x_m.to_numpy()[:, None] + np.outer(own.width_m, (-0.5, 0.5, 0.5, -0.5, np.nan))
        depth_m = own.depth_m.to_numpy()[:, None] + np.outer(own.height_m, (-0.5, -0.5, 0.5, 0.5, np.nan))
        plot.area(x_m.ravel(), depth_m.ravel(), colour, f"{least:.0%}–{min(most, 1):.0%}")
    gap_m = (right_m - left_m) / ARROWS_ACROSS
    arrows = cells.groupby([cells.x_m // gap_m, cells.depth_m // gap_m]).mean(numeric_only=True)
    greatest_mm = np.hypot(arrows.across_mm, arrows.down_mm).max()
    scale = gap_m / max(greatest_mm, 1e-9)
    tips_m = arrows.x_m + scale * arrows.across_mm, arrows.depth_m + scale * arrows.down_mm
    plot.segments(arrows.x_m, arrows.depth_m, *tips_m, Pen(BLUE, width=1.2), view.say("Movement"))
    plot.points(arrows.x_m, arrows.depth_m, Pen(BLUE, marker="."))
    plot.line([0, 0], [0, length_m], Pen(INK, width=3))
    plot.x.between(left_m, right_m)
    plot.depth_down(1.5 * length_m)
    caption = view.say(
        "At design values. Shading is the share of the strength in use; the darkest has yielded. "
        "Strokes run from each dot, and the longest is {mm:.0f} mm.",
        mm=greatest_mm,
    )
    return plot.figure(view.say("The ground at {stage}", stage=stage), caption)


def hardening_details(view: View, wall: str) -> Iterator[Table]:
    slips = view.rows("stability_design", wall=wall, event="overall").set_index("stage").bishop_factor
    columns = Columns(view, view.rows("hardening_stages", wall=wall), "stage")
    columns.text(
        Text("Result"), "status", lambda code: marked(view.term(f"hardening_{code}"), code != "converged")
    )
    columns.text(Text("Load carried"), "share_carried", show.percent)
    columns.number(Text("Factor by strength reduction"), "strength_factor", 2)
    columns.add(Text("Slip circles, by Bishop"), lambda row: show.fixed(slips.get(row.stage), 2))
    caption = Text(
        "Strength reduction also finds heave, kick-out and the anchors' block, and counts the "
        "supports. It stops at 4."
    )
    yield columns.table(Text("The hardening model, stage by stage"), caption)

    sources = {"given": Text("project file"), "e_mpa": Text("Mohr-Coulomb")}
    columns = Columns(view, view.rows("hardening_soils", wall=wall), "soil")
    columns.add(Text("From"), lambda row: sources.get(row.source, Text("rule of thumb")))
    columns.text(Text("Undrained"), "undrained", view.yes_no)
    for column, title in MODULI.items():
        columns.text(title, column, show.figures)
    yield columns.table(Text("The hardening model's soils"), folded=True)
