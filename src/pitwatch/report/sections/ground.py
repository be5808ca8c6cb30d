"""Settlement, base heave and creep, from the continuum."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.blocks import Block, Figure, Paragraph, Table
from pitwatch.report.pens import MEASURED, SERIES
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show


def _latest_settlements(view: View, wall: str) -> pd.DataFrame:
    readings = view.rows("settlements")
    readings = readings[readings.instrument.isin(view.wall(wall).settlement_points) & readings.use_in_alarm]
    return readings.loc[readings.groupby("instrument").time.idxmax()]


def troughs(view: View, wall: str) -> Iterator[Figure]:
    response = view.rows("ground_response", wall=wall).dropna(subset="settlement_mm")
    if response.empty:
        return
    plot = Plot(view.say("Distance behind the wall (m)"), view.say("Settlement (mm)"))
    names = view.stages_from_now(wall)
    for stage, pen in zip(dict.fromkeys([names[0], *names[1:2], names[-1]]), SERIES, strict=False):
        rows = response[response.stage == stage]
        plot.line(rows.distance_m, rows.settlement_mm, pen, stage)
    points, latest = view.wall(wall).settlement_points, _latest_settlements(view, wall)
    plot.points(latest.instrument.map(points), latest.settlement_mm, MEASURED, view.say("Latest reading"))
    depth_m = view.wall(wall).stages[-1].dig_to_m
    plot.x.between(0, min(response.distance_m.max(), max([4 * depth_m, *(1.1 * m for m in points.values())])))
    plot.y.is_reversed = True
    yield plot.figure(
        view.say("Settlement behind the wall"),
        view.say(
            "The continuum at design values, before back-analysis. Readings below their stage's curve mean "
            "that the ground settles more than designed."
        ),
    )


def ground_tables(view: View, wall: str) -> Iterator[Block]:
    caption = view.say("From the continuum and any readings: medians, with the 90% band.")
    yield Table(
        view.say("Ground movement to come"),
        view.header("Stage|Settlement (mm)|Base heave (mm)"),
        (
            [
                row["stage"],
                *(show.band(row[band_columns(name, "mm")]) for name in ("max_settlement", "heave")),
            ]
            for _, row in view.rows("forecast_ground", wall=wall).iterrows()
        ),
        caption,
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
        caption,
    )
