"""Settlement, buildings, base heave and creep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Paragraph, Table, marked
from pitwatch.report.pens import BAND, GREY, MEASURED, SERIES, Pen
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.sections.forecast import chance_cell
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show


def _latest_settlements(view: View, wall: str) -> pd.DataFrame:
    readings = view.rows("settlements")
    readings = readings[readings.instrument.isin(view.wall(wall).settlement_points) & readings.use_in_alarm]
    return readings.loc[readings.groupby("instrument").time.idxmax()]


def _source(view: View, rows: pd.DataFrame) -> str:
    if (rows.source == "hardening").any():
        return view.say("From the hardening model and any readings.")
    return view.say("An empirical trough, scaled from the wall's deflection and any readings.")


def troughs(view: View, wall: str) -> Iterator[Figure]:
    entry, ahead = view.wall(wall), view.rows("forecast_trough", wall=wall)
    if ahead.empty:
        return
    stages = list(ahead.stage.unique())
    banded = next((stage for stage in stages if stage == view.next_stage(wall)), stages[-1])
    for quantity, unit, axis, title in (
        ("settlement", "mm", view.say("Settlement (mm)"), view.say("Settlement behind the wall")),
        ("strain", "pct", view.say("Tension (%)"), view.say("Horizontal strain behind the wall")),
    )[: 1 + bool(entry.buildings)]:
        plot, (low, middle, high) = (
            Plot(view.say("Distance behind the wall (m)"), axis),
            band_columns(quantity, unit),
        )
        own = ahead[ahead.stage == banded]
        label = view.about(banded, view.say("90% band"))
        plot.area(
            np.r_[own.distance_m, own.distance_m[::-1]], np.r_[own[low], own[high][::-1]], BAND.colour, label
        )
        for stage, pen in zip(dict.fromkeys([banded, stages[0], stages[-1]]), SERIES, strict=False):
            plot.line(ahead.distance_m[ahead.stage == stage], ahead[middle][ahead.stage == stage], pen, stage)
        for building in entry.buildings:
            plot.line(
                [building.distance_m, building.distance_m + building.length_m],
                [0, 0],
                Pen(GREY, width=6),
                view.say("Building"),
            )
            plot.text(building.distance_m + building.length_m / 2, None, shortened(building.name, 14))
        if quantity == "settlement":
            latest = _latest_settlements(view, wall)
            plot.points(
                latest.instrument.map(entry.settlement_points),
                latest.settlement_mm,
                MEASURED,
                view.say("Latest reading"),
            )
            plot.y.is_reversed = True
        yield plot.figure(title, _source(view, ahead))


def buildings(view: View, wall: str) -> Iterator[Table]:
    rows = view.rows("building_damage", wall=wall)
    yield Table(
        view.say("Buildings"),
        view.header("Building|Stage|Settlement (mm)|Tilt|Tensile strain (%)|Damage|Chance over its limit"),
        (
            [
                row["building"],
                row["stage"],
                show.band(row[band_columns("settlement", "mm")]),
                f"1/{1 / row['tilt']:,.0f}" if row["tilt"] > 1e-5 else show.MISSING,
                show.band(row[["tensile_strain_p05_pct", "tensile_strain_pct", "tensile_strain_p95_pct"]], 3),
                marked(
                    f"{row['category']} {view.term('damage_' + str(row['category']))}", row["category"] > 2
                ),
                chance_cell(row["exceed_probability"]),
            ]
            for _, row in rows.sort_values("building", kind="stable").iterrows()
        ),
        view.sentences(
            _source(view, rows),
            view.say(
                "Each is a beam that follows the ground, with no stiffness of its own and no earlier damage."
            ),
        ),
    )


def ground_tables(view: View, wall: str) -> Iterator[Block]:
    yield Table(
        view.say("Ground movement to come"),
        view.header("Stage|Settlement (mm)|Base heave (mm)"),
        (
            [
                row["stage"],
                show.band(row[band_columns("max_settlement", "mm")]),
                show.band(row[band_columns("heave", "mm")])
                if pd.notna(row["heave_p05_mm"])
                else show.MISSING,
            ]
            for _, row in view.rows("forecast_ground", wall=wall).iterrows()
        ),
        _source(view, view.rows("forecast_ground", wall=wall)),
    )
    ahead, measured_mm = (
        view.row("forecast_ground", wall=wall),
        _latest_settlements(view, wall).settlement_mm.max(),
    )
    if ahead and measured_mm > ahead.max_settlement_p50_mm:
        yield Paragraph(
            view.say(
                "The ground has already settled {measured_mm:.1f} mm, more than this forecast: it is too "
                "low.",
                measured_mm=measured_mm,
            ),
            "watch",
        )
    yield Table(
        view.say("What waiting at this level adds"),
        view.header("Stage|Days after the last survey|Added deflection (mm)"),
        (
            [row["stage"], show.given(row["days"]), show.band(row[band_columns("added_deflection", "mm")])]
            for _, row in view.rows("forecast_waiting", wall=wall).iterrows()
        ),
        view.say("From the creep that the wall has shown: medians, with the 90% band."),
    )
