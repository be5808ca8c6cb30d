"""The hardening model's ground: how it moves and where it yields, and the values that it was given."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table, marked
from pitwatch.report.pens import BLUE, INK, Pen
from pitwatch.report.plot import TALL_PX, Plot
from pitwatch.report.view import View
from pitwatch.wording import formats as show

# From pale to dark, so that they need no colour.
ZONES = ((0.0, "#f1efe9"), (0.7, "#f3d9a4"), (0.85, "#eaa55b"), (0.97, "#b8491a"))
MOST_STAGES_DRAWN = 3
ARROWS_ACROSS = 11
MODULI = ("e50_mpa", "eoed_mpa", "eur_mpa", "g0_mpa", "gamma_07", "stress_exponent", "dilation_deg")


def ground_fields(view: View, wall: str) -> Iterator[Figure]:
    field = view.rows("ground_field", wall=wall)
    drawn = [name for name in view.stages_from_now(wall) if (field.stage == name).any()] or list(
        field.stage.iloc[-1:]
    )
    for stage in dict.fromkeys([*drawn[: MOST_STAGES_DRAWN - 1], *drawn[-1:]]):
        yield _field(view, stage, field[field.stage == stage], view.wall(wall).length_m)


def _field(view: View, stage: str, cells: pd.DataFrame, length_m: float) -> Figure:
    plot = Plot(view.say("Distance from the wall (m)"), view.term("depth_m"), height=TALL_PX)
    plot.has_grid = False
    left_m, right_m, bottom_m = (
        -1.2 * length_m,
        min(0.6 * length_m, (cells.x_m + cells.width_m / 2).max()),
        1.5 * length_m,
    )
    for (least, colour), most in zip(ZONES, [*(each for each, _ in ZONES[1:]), 1.01], strict=True):
        own = cells[(cells.mobilised >= least) & (cells.mobilised < most)]
        x_m = own.x_m.to_numpy()[:, None] + np.outer(own.width_m, (-0.5, 0.5, 0.5, -0.5, np.nan))
        depth_m = own.depth_m.to_numpy()[:, None] + np.outer(own.height_m, (-0.5, -0.5, 0.5, 0.5, np.nan))
        plot.area(x_m.ravel(), depth_m.ravel(), colour, f"{least:.0%}–{min(most, 1):.0%}")
    gap_m = (right_m - left_m) / ARROWS_ACROSS
    arrows = cells.groupby([cells.x_m // gap_m, cells.depth_m // gap_m])[
        ["x_m", "depth_m", "across_mm", "down_mm"]
    ].mean()
    greatest_mm = np.hypot(arrows.across_mm, arrows.down_mm).max()
    scale = gap_m / max(greatest_mm, 1e-9)
    plot.segments(
        arrows.x_m,
        arrows.depth_m,
        arrows.x_m + scale * arrows.across_mm,
        arrows.depth_m + scale * arrows.down_mm,
        Pen(BLUE, width=1.2),
        view.say("Movement"),
    )
    plot.points(arrows.x_m, arrows.depth_m, Pen(BLUE, marker="."))
    plot.line([0, 0], [0, length_m], Pen(INK, width=3))
    plot.x.between(left_m, right_m)
    plot.depth_down(bottom_m)
    return plot.figure(
        view.say("The ground at {stage}", stage=stage),
        view.say(
            "At design values. Shading is the share of the strength in use; the darkest has yielded. "
            "Strokes run from each dot, and the longest is {mm:.0f} mm.",
            mm=greatest_mm,
        ),
    )


def hardening_details(view: View, wall: str) -> Iterator[Table]:
    slips = view.rows("stability_design", wall=wall, event="overall").set_index("stage").bishop_factor
    yield Table(
        view.say("The hardening model, stage by stage"),
        view.header("Stage|Result|Load carried|Factor by strength reduction|Slip circles, by Bishop"),
        (
            [
                row.stage,
                marked(view.term(f"hardening_{row.status}"), row.status != "converged"),
                show.MISSING if pd.isna(row.share_carried) else f"{row.share_carried:.0%}",
                show.fixed(row.strength_factor, 2),
                show.fixed(slips.get(row.stage), 2),
            ]
            for row in view.rows("hardening_stages", wall=wall).itertuples()
        ),
        view.say(
            "Strength reduction also finds heave, kick-out and the anchors' block, and counts the "
            "supports. It stops at 4."
        ),
    )
    yield Table(
        view.say("The hardening model's soils"),
        view.header(
            "Soil|From|Undrained|E50 (MPa)|Eoed (MPa)|Eur or E (MPa)|G0 (MPa)|γ0.7|Exponent|Dilation (°)"
        ),
        (
            [
                row.soil,
                view.term(f"moduli_{row.source}")
                if row.source in ("given", "e_mpa")
                else view.say("rule of thumb"),
                view.yes_no(row.undrained),
                *(show.figures(getattr(row, key)) for key in MODULI),
            ]
            for row in view.rows("hardening_soils", wall=wall).itertuples()
        ),
        folded=True,
    )
