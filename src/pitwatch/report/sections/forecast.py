"""A wall's forecast, and how its earlier forecasts fared."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Mark, Table, marked
from pitwatch.report.pens import (
    BAND,
    FORECAST,
    GREY,
    INK,
    MEASURED,
    PALE,
    Pen,
)
from pitwatch.report.plot import TALL_PX, Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.schemas.tables.verdicts import LIKELY, POSSIBLE
from pitwatch.wording import formats as show
from pitwatch.wording.changes import change_in_words

PEAK = band_columns("max_deflection", "mm")


def chance_cell(probability: float) -> Mark:
    return marked(
        show.chance(probability), probability >= POSSIBLE, "bad" if probability >= LIKELY else "watch"
    )


def profiles(view: View, wall: str) -> Iterator[Figure]:
    measured, ahead = (
        view.rows("stage_profiles", wall=wall),
        view.rows("forecast_profiles", wall=wall, model="combined"),
    )
    ahead = ahead[ahead.stage == view.next_stage(wall)]
    if measured.empty and ahead.empty:
        return
    plot = Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PX)
    if len(ahead):
        stage = ahead.stage.iloc[0]
        low, middle, high = (ahead[column] for column in band_columns("deflection", "mm"))
        plot.band_down(ahead.depth_m, low, high, view.say("90% band"))
        plot.line(middle, ahead.depth_m, FORECAST, view.say("Forecast for {stage}", stage=stage))
    if len(measured):
        named = measured[measured.instrument.isin(ahead.instrument)]
        tube = (named if len(named) else measured).sort_values("measured_mm").instrument.iloc[-1]
        *earlier, (time, latest) = measured[measured.instrument == tube].groupby("time")
        for _, survey in earlier:
            plot.line(
                survey.measured_mm,
                survey.depth_m,
                Pen(GREY, width=0.9),
                view.say("Earlier stages"),
            )
        plot.line(
            latest.measured_mm,
            latest.depth_m,
            MEASURED,
            view.say("{tube} on {time}", tube=tube, time=show.day(time)),
        )
    title = view.say("Measured and forecast deflection")
    if ahead.empty:
        title = view.say("Measured deflection")
    elif measured.empty:
        title = view.say("Forecast deflection")
    _limit(view, plot, wall, upright=True)
    plot.depth_down(max(1.0, plot.y.greatest))
    yield plot.figure(
        title,
        view.say("Positive is toward the pit. At each depth, the band should hold nine times in ten.")
        if len(ahead)
        else view.say("The last survey of each stage. Positive is toward the pit."),
    )


def _limit(view: View, plot: Plot, wall: str, *, upright: bool = False) -> None:
    entry = view.wall(wall)
    limit_mm = entry.deflection_limit_at(((upright and entry.next_stage) or entry.stages[-1]).name)
    plot.level(limit_mm, view.say("Limit {limit_mm:g} mm", limit_mm=limit_mm), upright=upright)


def track_record(view: View, wall: str) -> Iterator[Figure]:
    past, ahead = (view.rows(name, wall=wall, model="combined") for name in ("track_record", "forecast"))
    if past.empty and len(ahead) < 2:
        return
    plot = Plot(view.say("Stage"), view.say("Greatest deflection (mm)"))
    numbers = plot.stages_across([stage.name for stage in view.wall(wall).stages])
    both = pd.concat([past, ahead])
    # A band with no upper end runs off the top.
    top_mm = 1.08 * max(both[[*PEAK, "measured_mm"]].max().max(), view.wall(wall).allowed_deflection_mm)
    for rows, colour, label in (
        (past, PALE, view.say("90% band, as forecast then")),
        (ahead, BAND.colour, view.say("90% band, to come")),
    ):
        low, high = rows[PEAK[0]].fillna(0.97 * top_mm), rows[PEAK[2]].fillna(top_mm)
        at = rows.stage.map(numbers)
        plot.segments(at, low, at, high, Pen(colour, width=14), label)
    plot.points(both.stage.map(numbers), both[PEAK[1]], FORECAST, view.say("Forecast"))
    plot.points(past.stage.map(numbers), past.measured_mm, Pen(INK, marker="x"), view.say("Measured"))
    _limit(view, plot, wall)
    plot.y.between(0, top_mm)
    finished = past[past.finished]
    is_ahead = (~past.finished & (past.measured_mm > past[PEAK[2]])).any()
    held, count = int(finished.within_band.sum()), len(finished)
    yield plot.figure(
        view.say("Track record and outlook"),
        view.sentences(
            view.say(
                "Each stage was forecast from the readings before it. The band held {held} of {count} "
                "finished stages.",
                held=held,
                count=count,
            )
            if count
            else view.say("No stage has been finished and measured, so the forecast is untested."),
            view.say("A band that runs off the top may mean failure.") if both[PEAK[2]].isna().any() else "",
            view.say("The running stage is already above its band.") if is_ahead else "",
        ),
    )


def forecast_table(view: View, wall: str) -> Iterator[Table]:
    # Linear springs hold any load, so their chance of 0 would only reassure.
    can_fail = (
        view.wall(wall).soil_reaction != "linear" and "springs" in view.wall(wall).models
    ) or "hardening" in view.wall(wall).models
    depths_m = {stage.name: stage.dig_to_m for stage in view.wall(wall).stages}
    yield Table(
        view.say("Stages to come"),
        view.header(
            "Stage|Dig to (m)|Deflection (mm)|Chance over limit|Chance it cannot stand|Moment (kNm/m)|"
            "Chance over moment limit"
        ),
        (
            [
                row["stage"],
                show.fixed(depths_m[row["stage"]]),
                show.band(row[PEAK]),
                chance_cell(row["exceed_probability"]),
                chance_cell(row["no_equilibrium_probability"]) if can_fail else show.MISSING,
                show.band(row[band_columns("max_moment", "knm_per_m")], 0),
                chance_cell(row["moment_exceed_probability"]),
            ]
            for _, row in view.rows("forecast", wall=wall, model="combined").iterrows()
        ),
        view.say("Medians, with the 90% band. ∞ means that the wall may not stand."),
    )


def what_ifs(view: View, wall: str) -> Iterator[Figure | Table]:
    plan, others = (
        view.rows(name, wall=wall, model="combined") for name in ("forecast", "scenario_forecast")
    )
    if len(others):
        ways = pd.concat([plan.assign(scenario=view.say("The plan")), others], ignore_index=True)
        # A stage with no median is the worst of all.
        worst = ways.loc[ways[PEAK[1]].fillna(np.inf).groupby(ways.scenario, sort=False).idxmax()]
        plot, rows = (
            Plot(view.say("Greatest deflection (mm)"), "", height=70 + 30 * len(worst), left=120),
            np.arange(len(worst)),
        )
        right_mm = 1.08 * max(worst[PEAK].fillna(0).max().max(), view.wall(wall).allowed_deflection_mm)
        low, high = worst[PEAK[0]].fillna(0.97 * right_mm), worst[PEAK[2]].fillna(right_mm)
        plot.segments(low, rows, high, rows, Pen(BAND.colour, width=14), view.say("90% band"))
        plot.points(worst[PEAK[1]], rows, FORECAST, view.say("Forecast"))
        limit_mm = view.wall(wall).deflection_limit_at(view.wall(wall).stages[-1].name)
        plot.level(limit_mm, view.say("Limit {limit_mm:g} mm", limit_mm=limit_mm), upright=True)
        plot.named_rows(list(worst.scenario), 18)
        plot.x.between(0, right_mm)
        yield plot.figure(view.say("Scenarios beside the plan"), view.say("Each at its worst stage."))
        yield Table(
            view.say("Scenarios beside the plan"),
            view.header(
                "Scenario|Stage|Deflection (mm)|Chance over limit|Chance it cannot stand|Moment (kNm/m)"
            ),
            (
                [
                    row["scenario"],
                    row["stage"],
                    show.band(row[PEAK]),
                    chance_cell(row["exceed_probability"]),
                    chance_cell(row["no_equilibrium_probability"])
                    if view.wall(wall).soil_reaction != "linear"
                    else show.MISSING,
                    show.band(row[band_columns("max_moment", "knm_per_m")], 0),
                ]
                for _, row in ways.iterrows()
            ),
            view.say("From the same back-analysis. A scenario's stability and supports are not checked."),
        )
    yield Table(
        view.say("Changes that would keep the limit"),
        view.header("Stage|Change|Deflection (mm)|Chance over limit"),
        (
            [
                row.stage,
                view.say(change_in_words(row)),
                show.fixed(row.max_deflection_p50_mm),
                show.chance(row.exceed_probability),
            ]
            for row in view.rows("remedies", wall=wall).itertuples()
        ),
        view.say("The least of each kind, each on its own. An engineer must check it before it is built."),
    )


def forecast_details(view: View, wall: str) -> Iterator[Table]:
    yield Table(
        view.say("Forecast support forces"),
        view.header("Stage|Support|Force (kN/m)|Limit (kN/m)|Chance over limit"),
        (
            [
                row["stage"],
                row["support"],
                show.band(row[band_columns("force", "kn_per_m")], 0),
                show.fixed(row["limit_kn_per_m"], 0),
                chance_cell(row["exceed_probability"]),
            ]
            for _, row in view.rows("forecast_supports", wall=wall, model="combined").iterrows()
        ),
        folded=True,
    )
    yield Table(
        view.say("Forecast by each model"),
        view.header("Stage|Model|Rests on|Weight|Deflection (mm)|Chance over limit"),
        (
            [
                row["stage"],
                view.term(row["model"]),
                view.term(row["basis"]),
                show.fixed(row["weight"], 2),
                show.band(row[PEAK]),
                show.chance(row["exceed_probability"]),
            ]
            for _, row in view.rows("forecast", wall=wall).iterrows()
        ),
        folded=True,
    )
    yield Table(
        view.say("Track record of each model"),
        view.header("Stage|Model|Forecast (mm)|Measured (mm)|Error (%)|In band"),
        (
            [
                row["stage"],
                view.term(row["model"]),
                show.band(row[PEAK]),
                show.fixed(row["measured_mm"]),
                show.fixed(row["error_pct"], 0),
                marked(view.yes_no(row["within_band"]), not row["within_band"], "watch")
                if row["finished"]
                else view.say("still running"),
            ]
            for _, row in view.rows("track_record", wall=wall).iterrows()
        ),
        folded=True,
    )
