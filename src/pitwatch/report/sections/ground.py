"""Settlement, buildings, base heave and creep."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.report.blocks import Block, Figure, Paragraph, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import GREY, MEASURED, SERIES, Pen
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MEASUREMENTS = {
    "measured": Text("its own points"),
    "measured_plus_forecast": Text("its points and the forecast"),
}


def _latest_settlements(view: View, wall: str) -> pd.DataFrame:
    readings = view.rows("settlements")
    readings = readings[readings.instrument.isin(view.wall(wall).settlement_points) & readings.use_in_alarm]
    return readings.loc[readings.groupby("instrument").time.idxmax()]


def _source(view: View, rows: pd.DataFrame) -> str:
    if models := [view.term(model) for model in rows.source.dropna().unique() if model != "empirical"]:
        return view.say("From the wall's model ({models}) and any readings.", models=models)
    return view.say("An empirical trough, scaled from the wall's deflection and any readings.")


def troughs(view: View, wall: str) -> Iterator[Figure]:
    entry, ahead = view.wall(wall), view.rows("forecast_trough", wall=wall)
    if ahead.empty:
        return
    stages = list(ahead.stage.unique())
    shaded = next((stage for stage in stages if stage == view.next_stage(wall)), stages[-1])
    for quantity, unit, axis, title in (
        ("settlement", "mm", view.say("Settlement (mm)"), view.say("Settlement behind the wall")),
        ("strain", "pct", view.say("Tension (%)"), view.say("Horizontal strain behind the wall")),
    )[: 1 + bool(entry.buildings)]:
        plot = Plot(view.say("Distance behind the wall (m)"), axis)
        own, (low, middle, high) = ahead[ahead.stage == shaded], band_columns(quantity, unit)
        plot.interval(own.distance_m, own[low], own[high], view.about(shaded, view.say("90% interval")))
        for stage, pen in zip(dict.fromkeys([shaded, stages[0], stages[-1]]), SERIES, strict=False):
            plot.line(ahead.distance_m[ahead.stage == stage], ahead[middle][ahead.stage == stage], pen, stage)
        for building in entry.buildings:
            ends_m = [building.distance_m, building.distance_m + building.length_m]
            plot.line(ends_m, [0, 0], Pen(GREY, width=6), view.say("Building"))
            plot.text(sum(ends_m) / 2, None, shortened(building.name, 14))
        if quantity == "settlement":
            latest = _latest_settlements(view, wall)
            distances_m = latest.instrument.map(entry.settlement_points)
            plot.points(distances_m, latest.settlement_mm, MEASURED, view.say("Latest reading"))
            plot.y.is_reversed = True
        yield plot.figure(title, _source(view, ahead))


def buildings(view: View, wall: str) -> Iterator[Table]:
    rows = view.rows("building_damage", wall=wall)
    columns = Columns(view, rows.sort_values("building", kind="stable"))
    columns.text(Text("Building"), "building")
    columns.keys("stage")
    columns.add(Text("Rests on"), lambda row: MEASUREMENTS.get(row.measurement, show.MISSING))
    columns.add(Text("Settlement (mm)"), _settlement)
    columns.text(Text("Tilt"), "tilt", lambda tilt: f"1/{1 / tilt:,.0f}" if tilt > 1e-5 else show.MISSING)
    columns.add(Text("Tensile strain (%)"), _strain)
    columns.text(Text("Damage"), "category", lambda n: marked(f"{n} {view.term(f'damage_{n}')}", n > 2))
    columns.probability(Text("Probability of exceeding one of its limits"), "exceed_probability")
    beam = Text("Each is a beam that follows the ground, with no stiffness of its own and no earlier damage.")
    own = Text("Where a building's own points are read, they give its settlement and tilt so far.")
    yield columns.table(
        Text("Buildings"), _source(view, rows), own if rows.measurement.notna().any() else "", beam
    )


def _settlement(row: Any) -> str:
    if row.measurement == "measured":
        return show.fixed(row.settlement_p50_mm)
    return show.interval([getattr(row, name) for name in band_columns("settlement", "mm")], 1)


def _strain(row: Any) -> str:
    return show.interval((row.tensile_strain_p05_pct, row.tensile_strain_pct, row.tensile_strain_p95_pct), 3)


def ground_tables(view: View, wall: str) -> Iterator[Block]:
    ahead = view.rows("forecast_ground", wall=wall)
    columns = Columns(view, ahead, "stage")
    columns.interval(Text("Settlement (mm)"), "max_settlement", "mm")
    columns.interval(Text("Base heave (mm)"), "heave", "mm")
    yield columns.table(Text("Ground movement to come"), _source(view, ahead))
    measured_mm = _latest_settlements(view, wall).settlement_mm.max()
    if len(ahead) and measured_mm > ahead.max_settlement_p50_mm.iloc[0]:
        warning = Text(
            "The ground has already settled {mm:.1f} mm, so this forecast is too low.", mm=measured_mm
        )
        yield Paragraph(view.say(warning), "amber")

    columns = Columns(view, view.rows("forecast_waiting", wall=wall), "stage")
    columns.text(Text("Days after the last survey"), "days", show.given)
    columns.interval(Text("Added deflection (mm)"), "added_deflection", "mm")
    caption = Text("From the creep that the wall has shown: medians, with the 90% interval.")
    yield columns.table(Text("What waiting at this level adds"), caption)
