"""Readings against their limits, for a wall's instruments or for those on no wall."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table
from pitwatch.report.columns import Columns
from pitwatch.report.pens import GREEN, GREY, INK, LIMIT, PALE, PURPLE, RED, SERIES, Pen
from pitwatch.report.plot import Plot, as_days, shortened
from pitwatch.report.sections.diary import mark_diary
from pitwatch.report.view import View
from pitwatch.schemas.instruments.kinds import DEFLECTION, INCLINOMETERS, RULES, WATCHED, InstrumentKind
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import POSSIBLE
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MOST_POINTS = 300
FEW_POINTS = 15
MOST_LINES = 30
AGES = ("#c6dbef", "#9ecae1", "#6baed6", "#3182bd", "#08519c", INK)
HEADROOM = 0.08
# The measures whose limit is a line on the plot of the readings.
LINES = ("size", "least", "greatest")
DATUMS = {"elevation": Text("Water elevation (m)"), "depth": Text("Depth to water (m)")}


def histories(view: View, wall: str | None) -> Iterator[Figure]:
    """A plot for each kind of instrument on that wall, or on no wall."""
    for kind, datum, limits in _by_axis(view, _limits(view, wall)):
        yield _history(view, kind, datum, limits, wall)


def alarm_histories(view: View) -> Iterator[Figure]:
    """The instruments in alarm on any wall. Those on none are in `histories(view, None)` beside these."""
    limits = view.rows("alarm_limits").dropna(subset=["last_time", "wall"])
    limits = limits[limits.instrument.isin(view.rows("alarm_episodes", active=True).instrument)]
    for kind, datum, own in _by_axis(view, limits):
        title = view.about(view.say("In alarm"), show.listed(own.instrument, 3))
        yield replace(_history(view, kind, datum, own, None), title=title)


def _by_axis(view: View, limits: pd.DataFrame) -> Iterator[tuple[InstrumentKind, str, pd.DataFrame]]:
    """Groups the instruments by kind and by datum, because depths and elevations cannot share an axis."""
    for kind in WATCHED.values():
        own, readings = limits[limits.readings == kind.table], view.rows(kind.table)
        # A building or a tilt is worked out from other instruments, and has no readings of its own.
        own = own[own.instrument.isin(readings.instrument)]
        datums = (
            dict(readings.groupby("instrument").measured_as.last().dropna())
            if "measured_as" in readings
            else {}
        )
        for datum, group in own.groupby(own.instrument.map(datums), dropna=False):
            yield kind, str(datum), group


def days_ahead(view: View, wall: str | None) -> Iterator[Table]:
    rows = view.rows("days_ahead")
    rows = rows[rows.days.isin((3, 7, 14)) & rows.instrument.isin(_limits(view, wall).instrument)]
    columns = Columns(view, rows, "instrument")
    columns.text(Text("Day"), "day", show.day)
    columns.interval(Text("Movement (mm)"), "movement", "mm")
    columns.text(Text("Probability of exceeding the amber level"), "amber_probability", show.probability)
    columns.probability(Text("Probability of exceeding the limit"), "red_probability")
    caption = Text("This rests on the recent readings alone, so it cannot foresee a new excavation stage.")
    yield columns.table(Text("The next days"), caption, folded=not (rows.red_probability >= POSSIBLE).any())


def _measured_by(rows: pd.DataFrame, *measures: str) -> pd.Series:
    """Whether each row's rule has one of those measures."""
    return rows.rule.isin([code for code, rule in RULES.items() if rule.measure in measures])


def _limits(view: View, name: str | None) -> pd.DataFrame:
    limits = view.rows("alarm_limits").dropna(subset="last_time")
    if name is None:
        return limits[limits.wall.isna()]
    wall = view.wall(name)
    return limits[limits.wall.notna() & limits.instrument.isin([*chain(*wall.instruments.values())])]


def _series(view: View, kind: InstrumentKind, instruments: list[str]) -> dict[str, pd.Series]:
    """Each instrument's readings in time. One that is read at several depths gives its greatest magnitude."""
    table = view.rows(kind.table)[["instrument", "time", "use_in_alarm", kind.column]]
    rows = table[table.use_in_alarm & table.instrument.isin(instruments)]
    values = rows[kind.column].abs() if kind.depth else rows[kind.column]
    peaks = values.groupby([rows.instrument, rows.time]).max()
    return {str(name): _thinned(series.droplevel(0)) for name, series in peaks.groupby(level=0)}


def _thinned(series: pd.Series) -> pd.Series:
    """Keeps the ends and each stretch's extremes, so that no peak is lost."""
    if len(series) <= MOST_POINTS:
        return series
    stretches = series.groupby(np.arange(len(series)) * (MOST_POINTS // 2) // len(series))
    return series[sorted({*stretches.idxmax(), *stretches.idxmin(), *series.index[[0, -1]]})]


def _most_urgent_first(view: View, limits: pd.DataFrame) -> list[str]:
    in_alarm = limits.instrument.isin(view.rows("alarm_episodes", active=True).instrument)
    share = (limits.last_value / limits.limit).mask(_measured_by(limits, "least", "greatest"))
    urgency = limits.assign(in_alarm=in_alarm, share=share)
    return list(urgency.sort_values(["in_alarm", "share", "last_value"], ascending=False).instrument.unique())


def _history(view: View, kind: InstrumentKind, datum: str, limits: pd.DataFrame, wall: str | None) -> Figure:
    order = _most_urgent_first(view, limits)
    series = _series(view, kind, order[:MOST_LINES])
    pens = dict(zip(sorted(order[: len(SERIES)]), SERIES, strict=False))
    title, axis = kind.plot or (kind.contents, Text.verbatim(kind.column))
    plot = Plot("", view.say(DATUMS.get(datum, axis)))
    plot.x.is_dated, plot.y.is_reversed = True, datum == "depth"
    for name in order[len(SERIES) : MOST_LINES]:
        plot.line(as_days(series[name].index), series[name], Pen(PALE, width=0.8))
    if len(ahead := view.rows("days_ahead", readings=kind.table, instrument=order[0])):
        label = view.say("{name}, the next days: 90% interval", name=order[0])
        plot.interval(as_days(ahead.day), ahead.movement_p05_mm, ahead.movement_p95_mm, label)
    for name, pen in pens.items():
        values = series[name]
        plot.line(as_days(values.index), values, pen, name, marked=len(values) <= FEW_POINTS)
    if others := len(series) - len(pens):
        plot.key(view.say("{others} more", others=others), Pen(PALE))
    _draw_limits(view, plot, limits[_measured_by(limits, *LINES) & limits.instrument.isin(pens)], len(pens))
    _mark_breaches(view, plot, {name: series[name] for name in pens}, limits)
    # Instruments on no wall are shown with the stages of the site's first.
    if entry := min(view.project.walls, key=lambda each: each.name not in set(limits.wall), default=None):
        _mark_stages(view, plot, view.wall(wall) if wall else entry, is_named=not wall)
    caption = view.say("A line that steepens, or nears its limit, needs attention.")
    if limits.limit.isna().all():
        caption = view.say("No limit is set, so these readings raise no alarm.")
    left_out = _only(view, len(series), len(order)), mark_diary(view, plot, series.keys())
    return plot.figure(view.say(title), view.sentences(caption, *left_out))


def _mark_stages(view: View, plot: Plot, wall: Wall, *, is_named: bool) -> None:
    """Marks the day on which each stage was reached, and each support installed or removed."""
    label = (
        view.say("Stage of {wall}, by number", wall=wall.name)
        if is_named
        else view.say("Stage reached, by number")
    )
    days_left = [None, *(stage.left for stage in wall.stages)]
    for number, (stage, left) in enumerate(zip(wall.stages, days_left, strict=False), 1):
        if stage.reached:
            plot.level(reached := as_days(stage.reached), label, Pen(GREY, (2, 3), width=0.8), upright=True)
            plot.text(reached, None, str(number))
        # Supports change between two stages, and the day on which the first was left is the nearest known.
        if (day := left or stage.reached) and stage.install:
            name = "+" + shortened(stage.install[0], 5)
            plot.tick(as_days(day), name, Pen(GREEN, marker="^"), view.say("Support installed"))
        if day and stage.remove:
            name = "−" + shortened(stage.remove[0], 5)
            plot.tick(as_days(day), name, Pen(PURPLE, marker="v"), view.say("Support removed"), row=1)


def surveys_in_time(view: View, wall: str) -> Iterator[Figure]:
    """The surveys of the wall's most urgent inclinometer, from its first to its latest."""
    limits = _limits(view, wall)
    for name in _most_urgent_first(view, limits[limits.readings == INCLINOMETERS.table])[:1]:
        readings = view.rows(INCLINOMETERS.table, instrument=name, use_in_alarm=True)
        times = readings.time.unique()
        if len(times) < 3:
            return
        plot, colours = view.depth_plot(view.term("deflection_mm")), AGES[-len(times) :]
        shown = times[np.linspace(0, len(times) - 1, len(colours)).round().astype(int)]
        for time, colour in zip(shown, colours, strict=True):
            survey, pen = readings[readings.time == time], Pen(colour, width=2.2 if colour == INK else 1.3)
            plot.line(survey.deflection_mm, survey.depth_m, pen, show.day(time))
        plot.depth_down()
        caption = view.say("Later ones are darker. Watch where the bulge grows, and whether the toe moves.")
        yield plot.figure(view.say("Surveys of {name} in time", name=name), caption)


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
    alarms = alarms[alarms.rule.isin(limits.rule) & ~_measured_by(alarms, *LINES, "age")]
    label = view.say("A rate alarm began")
    if _measured_by(alarms, "change").any():
        label = view.say("A change or rate alarm began")
    for name, values in series.items():
        days = as_days(alarms.started[alarms.instrument == name])
        plot.points(days, np.interp(days, as_days(values.index), values), Pen(RED, marker="x"), label)


def latest_surveys(view: View, wall: str | None) -> Iterator[Figure]:
    """The newest survey of each inclinometer, unless the back-analysis took them all and so shows them."""
    limits, fitted = _limits(view, wall), view.rows("stage_profiles", wall=wall)
    latest = dict(limits[limits.rule == DEFLECTION.code].set_index("instrument").last_time)
    if latest.items() <= set(zip(fitted.instrument, fitted.time, strict=True)):
        return
    plot = view.depth_plot(view.term("deflection_mm"))
    worst = _most_urgent_first(view, limits[limits.readings == INCLINOMETERS.table])[: len(SERIES)]
    for name, pen in zip(sorted(latest.keys() & worst), SERIES, strict=False):
        survey = view.rows(INCLINOMETERS.table, time=latest[name], instrument=name, use_in_alarm=True)
        survey = survey.sort_values("depth_m")
        plot.line(survey.deflection_mm, survey.depth_m, pen, f"{name}, {show.day(latest[name])}")
    plot.depth_down()
    caption = view.say("Positive is toward the pit. Look for the depth of each bulge.")
    yield plot.figure(
        view.say("Latest surveys"), view.sentences(caption, _only(view, len(worst), len(latest)))
    )
