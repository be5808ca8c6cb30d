"""Signs of failure that need no limit, and readings that contradict the project file."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.arrays import Bools
from pitwatch.methods.monitoring import tubes
from pitwatch.methods.monitoring.acceleration import LEAST_SPEED_MM_DAY, possible_runaway, runaways
from pitwatch.methods.monitoring.series import UNDECLARED, noise_sd
from pitwatch.methods.monitoring.support_loss import (
    LEAST_LOAD_KN,
    SHED,
    drops,
    has_settled,
    partly_shed_from_kn,
)
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.project.walls import Wall
from pitwatch.tasks.alarms.breaches import Row, Tables, add_episode
from pitwatch.tasks.alarms.instruments import Instrument, Instruments

# A support takes load while the next stage is being dug. Once that load has stood this long, the dig is over.
SETTLED_DAYS = {"at_rest": 2.0, "left": 5.0}
LOADED_SHARE = 0.05
PRELOAD_MARGIN = 1.3


def judge_signs(tables: Tables, instrument: Instrument, others: Instruments, latest: pd.Timestamp) -> None:
    watch, signs = instrument.watch, list[Row]()
    if not len(instrument.daily.times):
        return
    if watch.readings in ("inclinometers", "settlements", "wall_tops"):
        _acceleration(tables, instrument, _surely_at_rest(instrument, others), latest)
    for wall, support in watch.places[:1]:
        if support:
            signs += [
                *_losses(tables, instrument, wall, support, others, latest),
                *_load_out_of_turn(instrument, wall, support),
            ]
        elif watch.readings == "inclinometers":
            signs += _tube_signs(instrument, wall)
        tables["signs"] += [
            {"instrument": watch.instrument, "wall": wall.name, **sign}
            for sign in signs
            if not instrument.retired
        ]


def _surely_at_rest(instrument: Instrument, others: Instruments) -> Bools:
    """With no `left`, digging may have gone on, unless the wall's other dates or its gauges deny it."""
    wall, periods = instrument.watch.wall, instrument.periods
    if (
        wall is None
        or wall.current_stage is None
        or wall.next_stage is None
        or wall.stages[wall.current_stage].left
    ):
        return periods >= 0
    gauges = [
        others["support_loads", name].whole
        for each in wall.supports
        if each.name in wall.next_stage.install
        for name in each.gauges
    ]
    if starts := [gauge.times[0] for gauge in gauges if len(gauge.times)]:
        is_held = instrument.daily.times < min(starts)
    else:
        is_held = np.full(len(periods), bool(gauges) or any(stage.left for stage in wall.stages))
    return (periods >= 0) & ((periods != wall.current_stage) | is_held)


def _acceleration(tables: Tables, instrument: Instrument, is_at_rest: Bools, latest: pd.Timestamp) -> None:
    series = instrument.daily
    found = runaways(series, instrument.periods, is_at_rest)
    # With no dated stage it may be the dig itself, which calls for a look and not for an alarm.
    is_dated = instrument.periods[-1] != UNDECLARED
    for _, run in groupby(range(len(found) * is_dated), lambda index: found[index] is None):
        if own := {index: each for index in run if (each := found[index])}:
            breaches = [
                (series.times[at], each.speed_mm_day, LEAST_SPEED_MM_DAY, each.depth_m, each.is_outward)
                for at, each in own.items()
            ]
            cleared = series.times[max(own) + 1] if max(own) + 1 < len(found) else None
            add_episode(tables, instrument, "accelerating", breaches, cleared, latest)
    if now := found[-1] or (not is_at_rest[-1] and possible_runaway(series, instrument.periods)):
        ahead = (day - series.days[-1] for day in now.failure_days)
        times = (
            pd.Timestamp(series.times[-1]) + pd.Timedelta(hours=round(24 * days))
            if np.isfinite(days)
            else None
            for days in ahead
        )
        row = dict(zip(("earliest", "likeliest", "latest"), times, strict=True))
        if not (is_dated and found[-1]) and not instrument.retired:
            place = {
                "instrument": instrument.watch.instrument,
                "wall": instrument.watch.wall and instrument.watch.wall.name,
            }
            tables["signs"].append(place | {"sign": "speeding_up", "value": now.speed_mm_day})
        tables["runaways"].append(
            {"instrument": instrument.watch.instrument, "speed_mm_day": now.speed_mm_day, **row}
        )


def _losses(
    tables: Tables, gauge: Instrument, wall: Wall, support: Support, others: Instruments, latest: pd.Timestamp
) -> Iterator[Row]:
    def read(table: str) -> list[Any]:
        own = (others[table, name] for name in wall.instruments[table])
        return [each.daily for each in own if each is not gauge and len(each.daily.times)]

    times, force_kn = gauge.daily.times, gauge.daily.values[:, 0]
    removal = next((index for index, stage in enumerate(wall.stages) if support.name in stage.remove), None)
    before, removing = (wall.stages[removal - 1], wall.stages[removal]) if removal else (None, None)
    due = before and (before.left or before.reached)
    evidence = (
        gauge.daily,
        gauge.periods,
        read("support_loads"),
        lambda: [tube.at(support.depth_m) for tube in read("inclinometers")],
    )
    found = drops(*evidence)
    is_due_out = due and pd.Timestamp(times[-1]).date() >= due
    if (
        not is_due_out
        and all(drop.recovered for drop in found)
        and (from_kn := partly_shed_from_kn(*evidence))
    ):
        yield {"sign": "shedding", "value": from_kn}
    for drop in found:
        since, standing = pd.Timestamp(times[drop.first]), drop.recovered is None
        if before and removing and due and since.date() >= due:
            if standing and not removing.reached and not before.left:
                yield {"sign": "removed_early", "value": drop.from_kn, "since": since, "stage": removing.name}
        elif drop.is_loss:
            own = range(drop.first, drop.recovered or len(times))
            breaches = [(times[at], force_kn[at], round(SHED * drop.from_kn), 0.0, False) for at in own]
            add_episode(
                tables, gauge, "support_loss", breaches, drop.recovered and times[drop.recovered], latest
            )
        elif standing:
            yield {"sign": "gauge_drop", "value": drop.from_kn, "since": since}


def _load_out_of_turn(gauge: Instrument, wall: Wall, support: Support) -> Iterator[Row]:
    current, last_kn = wall.stages_done - 1, gauge.daily.values[-1, 0]
    least_kn = max(LEAST_LOAD_KN, LOADED_SHARE * (support.strut_capacity_kn or 0))
    for index, stage in enumerate(wall.stages):
        row = {"value": last_kn, "stage": stage.name}
        if support.name in stage.install and index > current:
            locked_kn = PRELOAD_MARGIN * support.prestress_kn_per_m * (support.carried_m or 0)
            days = SETTLED_DAYS["left" if current >= 0 and wall.stages[current].left else "at_rest"]
            is_next = index == current + 1
            if has_settled(gauge.daily, max(least_kn, locked_kn * is_next), days * is_next):
                yield row | {"sign": "loaded_early"}
        is_gone = support.name in stage.remove and stage.reached and not gauge.retired
        if (
            is_gone
            and gauge.daily.times[-1] > np.datetime64(stage.reached)
            and has_settled(gauge.daily, least_kn, 1)
        ):
            yield row | {"sign": "loaded_late"}


def _tube_signs(tube: Instrument, wall: Wall) -> Iterator[Row]:
    depths_m, values_mm = tube.daily.points_m, tube.daily.values
    # The median of the last three surveys, so that one bad one is no sign.
    recent_mm = np.sort(values_mm[-3:], axis=0)[min(3, len(values_mm)) // 2]
    recent_mm = np.where(np.isfinite(recent_mm), recent_mm, values_mm[-1])
    read = np.isfinite(recent_mm)
    foot_m = depths_m[read][-1]
    if tubes.is_short(foot_m, wall.length_m):
        yield {"sign": "short_tube", "value": foot_m}
    elif (toe_mm := np.interp(wall.length_m, depths_m[read], recent_mm[read])) >= wall.toe_limit_mm:
        yield {"sign": "toe", "value": toe_mm}
    rests = [np.flatnonzero(tube.periods == index) for index in range(len(wall.stages))]
    least_mm = max(wall.toe_limit_mm / 2, 6 * noise_sd(values_mm)[0])
    retreats = [
        (
            min(tubes.head_retreat_mm(values_mm[own[0]], values_mm[at]) for at in own[-2:]),
            tube.daily.times[own[0]],
        )
        for own in rests
        if len(own) > 2
    ]
    retreat_mm, since = max(retreats, default=(0.0, None))
    if tubes.moves_outward(recent_mm[read]):
        sign = "leaning_back" if tubes.once_moved_in(values_mm) else "outward"
        yield {"sign": sign, "value": -values_mm[-1][np.isfinite(values_mm[-1])].min()}
    elif retreat_mm >= least_mm:
        yield {"sign": "leaning_back", "value": retreat_mm, "since": since}
    rest = rests[wall.current_stage] if wall.current_stage is not None else np.empty(0, int)
    if (
        wall.next_stage
        and len(rest) > 2
        and rest[-1] == len(values_mm) - 1
        and tubes.looks_dug(depths_m, values_mm[rest[0]], recent_mm)
    ):
        yield {"sign": "dug_on", "value": recent_mm[read].max(), "stage": wall.next_stage.name}
