"""Readings in time against their limits, for a wall's instruments or for those on no wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Pen
from pitwatch.report.plot import GREY, LIMIT, PALE, RED, SERIES, Plot, as_days
from pitwatch.report.view import View
from pitwatch.schemas.messages import Text
from pitwatch.schemas.tables.alarms import READING_COLUMNS

MOST_POINTS = 400
DRAWN_RULES = ("deflection", "support_force", "water_low", "water_high", "settlement")
RATE_RULES = ("rate", "sustained_rate", "water_rate")
TITLES = {
    "inclinometers": Text("Deflection in time", "墙体位移时程"),
    "support_loads": Text("Support force in time", "支撑轴力时程"),
    "water_levels": Text("Water level in time", "水位时程"),
    "settlements": Text("Settlement in time", "沉降时程"),
}
AXES = {
    "inclinometers": Text("Greatest deflection (mm)", "最大位移（mm）"),
    "support_loads": Text("Force (kN)", "轴力（kN）"),
    "water_levels": Text("Level as recorded (m)", "水位记录值（m）"),
    "settlements": Text("Settlement (mm)", "沉降（mm）"),
}


def histories(view: View, wall: str | None) -> Iterator[Figure]:
    limits = view.rows("alarm_limits")
    limits = (
        limits[limits.wall.isna()]
        if wall is None
        else limits[limits.instrument.isin(_instruments(view, wall))]
    )
    for readings in READING_COLUMNS:
        own = limits[(limits.readings == readings) & limits.last_time.notna()]
        if len(own):
            yield _history(view, readings, own, wall)


def _instruments(view: View, name: str) -> list[str]:
    wall = next(wall for wall in view.project.walls if wall.name == name)
    return [
        *wall.inclinometers,
        *wall.settlement_points,
        *(g for support in wall.supports for g in support.gauges),
    ]


def _series(view: View, readings: str, instruments: pd.Series) -> dict[str, pd.Series]:
    table = view.rows(readings)
    rows = table.loc[
        table.use_in_alarm & table.instrument.isin(instruments),
        ["instrument", "time", READING_COLUMNS[readings]],
    ]
    values = rows[READING_COLUMNS[readings]]
    peaks = (
        (values.abs() if readings == "inclinometers" else values).groupby([rows.instrument, rows.time]).max()
    )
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


def _history(view: View, readings: str, limits: pd.DataFrame, wall: str | None) -> Figure:
    series, order = _series(view, readings, limits.instrument), _most_urgent_first(view, limits)
    pens = dict(zip(sorted(order[: len(SERIES)]), SERIES, strict=False))
    plot = Plot("", view.say(*AXES[readings]))
    for name in order[len(SERIES) :]:
        plot.line(as_days(series[name].index), series[name], Pen(PALE, width=0.8))
    for name, pen in pens.items():
        plot.line(as_days(series[name].index), series[name], pen, name)
    if len(order) > len(pens):
        plot.key(view.say(f"{len(order) - len(pens)} others", f"其余 {len(order) - len(pens)} 个"), Pen(PALE))

    drawn = limits[limits.rule.isin(DRAWN_RULES) & limits.instrument.isin(pens)]
    for limit, sharing in drawn.groupby("limit"):
        whose = "" if len(sharing) == len(pens) else f" ({', '.join(sharing.instrument)})"
        plot.level(limit, f"{view.say('Limit', '报警值')} {limit:g} {sharing.unit.iloc[0]}{whose}", LIMIT)
    _mark_breaches(view, plot, {name: series[name] for name in pens}, limits)
    stages = view.rows("wall_stages", wall=wall).dropna(subset="reached")
    for stage in stages.itertuples():
        reached = float(as_days(stage.reached))
        plot.level(reached, view.say("Stage reached", "到达工况"), Pen(GREY, (1, 3), width=0.8), upright=True)
        plot.axes.text(
            reached, 1.01, str(stage.number), transform=plot.axes.get_xaxis_transform(), ha="center", size=10
        )
    plot.dates_across()
    caption = view.say(
        "A line that steepens, or nears its limit, needs attention.", "曲线变陡或接近报警值时应予关注。"
    )
    if limits.limit.isna().all():
        caption = view.say(
            "No limit is set, so these readings raise no alarm.", "未设报警值，这些读数不会触发报警。"
        )
    return plot.figure(view.say(*TITLES[readings]), caption)


def _mark_breaches(view: View, plot: Plot, series: dict[str, pd.Series], limits: pd.DataFrame) -> None:
    """Marks the breaches that no line of a limit shows."""
    alarms = view.rows("alarms")
    alarms = alarms[alarms.rule.isin(limits.rule) & alarms.rule.isin([*RATE_RULES, "water_change"])]
    marks = pd.concat(
        [values[values.index.isin(alarms.time[alarms.instrument == name])] for name, values in series.items()]
    )
    label = (
        view.say("Changing too fast or too far", "变化速率或变化量超限")
        if "water_change" in set(limits.rule)
        else view.say("Moving too fast", "速率超限")
    )
    plot.points(as_days(marks.index), marks, Pen(RED, marker="x"), label, size=5)
