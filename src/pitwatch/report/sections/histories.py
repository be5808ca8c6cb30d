"""Readings against their limits, for a wall's instruments or for those on no wall."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table
from pitwatch.report.pens import BAND, GREEN, GREY, INK, LIMIT, PALE, PURPLE, RED, SERIES, Pen
from pitwatch.report.plot import TALL_PX, Plot, as_days, shortened
from pitwatch.report.sections.forecast import chance_cell
from pitwatch.report.view import View
from pitwatch.schemas.folders import VALUE_COLUMNS, WATCHED
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.schemas.tables.verdicts import POSSIBLE
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MOST_POINTS = 300
FEW_POINTS = 15
MOST_LINES = 30
AHEAD = band_columns("movement", "mm")
AGES = ("#c6dbef", "#9ecae1", "#6baed6", "#3182bd", "#08519c", INK)
HEADROOM = 0.08
DRAWN_RULES = (
    "deflection",
    "support_force",
    "water_low",
    "water_high",
    "settlement",
    "moment",
    "top_movement",
)
TITLES = {
    "inclinometers": Text("Deflection in time"),
    "support_loads": Text("Support force in time"),
    "water_levels": Text("Water level in time"),
    "settlements": Text("Settlement in time"),
    "moments": Text("Measured moment in time"),
    "wall_tops": Text("The wall's top in time"),
}
AXES = {
    "inclinometers": Text("Greatest deflection, in or out (mm)"),
    "support_loads": Text("Force (kN)"),
    "water_levels": Text("Level as recorded (m)"),
    "settlements": Text("Settlement (mm)"),
    "moments": Text("Greatest moment (kNm/m)"),
    "wall_tops": Text("Movement toward the pit (mm)"),
    "elevation": Text("Water elevation (m)"),
    "depth": Text("Depth to water (m)"),
}


def histories(view: View, wall: str | None) -> Iterator[Figure]:
    limits = _limits(view, wall)
    for readings in WATCHED:
        own = limits[limits.readings == readings]
        axes = pd.Series(readings, own.index)
        if readings == "water_levels":
            # Depths and elevations cannot share an axis.
            datums = view.rows(readings).groupby("instrument").measured_as.last().dropna()
            axes = own.instrument.map(defaultdict(lambda: "water_levels", datums.to_dict()))
        for axis, group in own.groupby(axes):
            yield _history(view, readings, str(axis), group, wall)


def days_ahead(view: View, wall: str | None) -> Iterator[Table]:
    rows = view.rows("days_ahead")
    rows = rows[rows.days.isin((3, 7, 14)) & rows.instrument.isin(_limits(view, wall).instrument)]
    yield Table(
        view.say("The next days"),
        view.header("Instrument|Day|Movement (mm)|Chance past amber|Chance over limit"),
        (
            [
                row["instrument"],
                show.day(row["day"]),
                show.band(row[AHEAD]),
                show.chance(row["amber_probability"]),
                chance_cell(row["red_probability"]),
            ]
            for _, row in rows.iterrows()
        ),
        view.say(
            "From the recent readings alone, if the work goes on as it has. It cannot foresee a new dig."
        ),
        folded=not (rows.red_probability >= POSSIBLE).any(),
    )


def alarm_histories(view: View) -> Iterator[Figure]:
    """The instruments in alarm on any wall. Those on none are in `histories(view, None)` beside these."""
    limits = view.rows("alarm_limits").dropna(subset=["last_time", "wall"])
    limits = limits[limits.instrument.isin(view.rows("alarm_episodes", active=True).instrument)]
    for readings, own in limits.groupby("readings"):
        figure = _history(view, str(readings), str(readings), own, None)
        yield replace(figure, title=view.about(view.say("In alarm"), show.listed(own.instrument, 3)))


def _limits(view: View, name: str | None) -> pd.DataFrame:
    limits = view.rows("alarm_limits").dropna(subset="last_time")
    if name is None:
        return limits[limits.wall.isna()]
    wall = view.wall(name)
    return limits[limits.wall.notna() & limits.instrument.isin([*chain(*wall.instruments.values())])]


def _series(view: View, readings: str, instruments: list[str]) -> dict[str, pd.Series]:
    table, column = view.rows(readings), VALUE_COLUMNS[readings]
    rows = table.loc[table.use_in_alarm & table.instrument.isin(instruments), ["instrument", "time", column]]
    values = rows[column].abs() if readings in ("inclinometers", "moments") else rows[column]
    peaks = values.groupby([rows.instrument, rows.time]).max()
    return {str(name): _thinned(series.droplevel(0)) for name, series in peaks.groupby(level=0)}


def _thinned(series: pd.Series) -> pd.Series:
    """Keeps the ends and each stretch's extremes, so that no peak is lost."""
    if len(series) <= MOST_POINTS:
        return series
    stretches = series.groupby(np.arange(len(series)) * (MOST_POINTS // 2) // len(series))
    return series[sorted({*stretches.idxmax(), *stretches.idxmin(), *series.index[[0, -1]]})]


def _most_urgent_first(view: View, limits: pd.DataFrame) -> list[str]:
    sized = ~limits.rule.isin(["water_low", "water_high"])
    return list(
        limits.assign(
            in_alarm=limits.instrument.isin(view.rows("alarm_episodes", active=True).instrument),
            share=(limits.last_value / limits.limit).where(sized),
        )
        .sort_values(["in_alarm", "share", "last_value"], ascending=False)
        .instrument.unique()
    )


def _history(view: View, readings: str, axis: str, limits: pd.DataFrame, wall: str | None) -> Figure:
    order = _most_urgent_first(view, limits)
    series = _series(view, readings, order[:MOST_LINES])
    pens = dict(zip(sorted(order[: len(SERIES)]), SERIES, strict=False))
    plot = Plot("", view.say(AXES[axis]))
    plot.x.is_dated, plot.y.is_reversed = True, axis == "depth"
    for name in order[len(SERIES) : MOST_LINES]:
        plot.line(as_days(series[name].index), series[name], Pen(PALE, width=0.8))
    ahead = view.rows("days_ahead", readings=readings, instrument=order[0])
    if len(ahead):
        days, (low, _, high) = as_days(ahead.day), (ahead[column] for column in AHEAD)
        label = view.say("{name}, the next days: 90% band", name=order[0])
        plot.area(np.r_[days, days[::-1]], np.r_[low, high[::-1]], BAND.colour, label)
    for name, pen in pens.items():
        plot.line(
            as_days(series[name].index), series[name], pen, name, marked=len(series[name]) <= FEW_POINTS
        )
    if others := len(series) - len(pens):
        plot.key(view.say("{others} more", others=others), Pen(PALE))
    _draw_limits(view, plot, limits[limits.rule.isin(DRAWN_RULES) & limits.instrument.isin(pens)], len(pens))
    _mark_breaches(view, plot, {name: series[name] for name in pens}, limits)
    _mark_stages(view, plot, limits, wall)
    caption = view.say("A line that steepens, or nears its limit, needs attention.")
    if limits.limit.isna().all():
        caption = view.say("No limit is set, so these readings raise no alarm.")
    return plot.figure(
        view.say(TITLES[readings]), view.sentences(caption, _only(view, len(series), len(order)))
    )


def _mark_stages(view: View, plot: Plot, limits: pd.DataFrame, name: str | None) -> None:
    """Those of the instruments' wall, or for instruments on none, of the site's first."""
    walls = (
        [view.wall(name)]
        if name
        else sorted(view.project.walls, key=lambda each: each.name not in set(limits.wall))
    )
    for wall in walls[:1]:
        dug = (
            view.say("Stage reached, by number")
            if name
            else view.say("Stage of {wall}, by number", wall=wall.name)
        )
        for number, (before, stage) in enumerate(pairwise([None, *wall.stages]), 1):
            if stage and stage.reached:
                plot.level(
                    reached := float(as_days(stage.reached)), dug, Pen(GREY, (2, 3), width=0.8), upright=True
                )
                plot.text(reached, None, str(number))
            # Supports change between two digs, and the day on which the first was left is the nearest known.
            if (
                stage
                and (stage.install or stage.remove)
                and (day := (before and before.left) or stage.reached)
            ):
                for names, sign, pen, label in (
                    (stage.install, "+", Pen(GREEN, marker="^"), view.say("Support in")),
                    (stage.remove, "−", Pen(PURPLE, marker="v"), view.say("Support out")),
                ):
                    if names:
                        plot.tick(
                            float(as_days(day)),
                            sign + shortened(names[0], 5),
                            pen,
                            label,
                            row=int(sign != "+"),
                        )


def surveys_in_time(view: View, wall: str) -> Iterator[Figure]:
    """Of the wall's most urgent tube."""
    limits = _limits(view, wall)
    for tube in _most_urgent_first(view, limits[limits.readings == "inclinometers"])[:1]:
        readings = view.rows("inclinometers", instrument=tube, use_in_alarm=True)
        times = readings.time.unique()
        if len(times) < 3:
            return
        plot, count = (
            Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PX),
            min(len(times), len(AGES)),
        )
        for time, colour in zip(
            times[np.linspace(0, len(times) - 1, count).round().astype(int)], AGES[-count:], strict=True
        ):
            survey = readings[readings.time == time]
            plot.line(
                survey.deflection_mm,
                survey.depth_m,
                Pen(colour, width=2.2 if colour == INK else 1.3),
                show.day(time),
            )
        plot.depth_down(max(1.0, plot.y.greatest))
        yield plot.figure(
            view.say("Surveys of {tube} in time", tube=tube),
            view.say("Later ones are darker. Watch where the bulge grows, and whether the toe moves."),
        )


def _only(view: View, drawn: int, count: int) -> str:
    return view.only(drawn, count, view.say("instruments, the most urgent"))


def _draw_limits(view: View, plot: Plot, limits: pd.DataFrame, instruments: int) -> None:
    for limit, sharing in limits.groupby("limit"):
        label = f"{view.say('Alarm limit')} {show.given(limit)} {sharing.unit.iloc[0]}"
        if len(sharing) < instruments:
            whose = ", ".join(sharing.instrument)
            label += f" ({whose})"
            plot.text(plot.x.least, limit, shortened(whose, 36), anchor="start", raised=True)
        plot.level(limit, label, LIMIT)
    if limits.limit.nunique() > 1:
        plot.y.take([plot.y.greatest + HEADROOM * (plot.y.greatest - plot.y.least)])


def _mark_breaches(view: View, plot: Plot, series: dict[str, pd.Series], limits: pd.DataFrame) -> None:
    """Marks the start of each alarm that no line of a limit shows."""
    alarms = view.rows("alarm_episodes")
    alarms = alarms[alarms.rule.isin(limits.rule) & ~alarms.rule.isin([*DRAWN_RULES, "stale"])]
    label = view.say("A rate alarm began")
    if (alarms.rule == "water_change").any():
        label = view.say("A change or rate alarm began")
    for name, values in series.items():
        days = as_days(alarms.started[alarms.instrument == name])
        plot.points(days, np.interp(days, as_days(values.index), values), Pen(RED, marker="x"), label)


def latest_surveys(view: View, wall: str | None) -> Iterator[Figure]:
    """For a wall, only when some tube's newest survey is not the one that back-analysis took."""
    limits = _limits(view, wall)
    tubes, fitted = limits[limits.rule == "deflection"], view.rows("stage_profiles", wall=wall)
    if set(zip(tubes.instrument, tubes.last_time, strict=True)) <= set(
        zip(fitted.instrument, fitted.time, strict=True)
    ):
        return
    plot = Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PX)
    worst = tubes[
        tubes.instrument.isin(
            _most_urgent_first(view, limits[limits.readings == "inclinometers"])[: len(SERIES)]
        )
    ]
    readings = view.rows("inclinometers")
    readings = readings[readings.time.isin(worst.last_time) & readings.use_in_alarm]
    for tube, pen in zip(worst.sort_values("instrument").itertuples(), SERIES, strict=False):
        survey = readings[(readings.instrument == tube.instrument) & (readings.time == tube.last_time)]
        survey = survey.sort_values("depth_m")
        plot.line(survey.deflection_mm, survey.depth_m, pen, f"{tube.instrument}, {show.day(tube.last_time)}")
    plot.depth_down(max(1.0, plot.y.greatest))
    caption = view.say("Positive is toward the pit. Look for the depth of each bulge.")
    yield plot.figure(
        view.say("Latest surveys"),
        view.sentences(caption, _only(view, len(worst), len(tubes))),
    )
