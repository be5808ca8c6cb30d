"""The rule on movement that accelerates, which needs no limit."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np

from pitwatch.assessment.breaches import breach_of, with_episode
from pitwatch.assessment.instruments import Instrument, Instruments
from pitwatch.methods.arrays import Bools
from pitwatch.methods.monitoring.acceleration import LEAST_SPEED_MM_DAY, possible_runaway, runaways
from pitwatch.methods.monitoring.series import UNDECLARED
from pitwatch.schemas.instruments.kinds import ACCELERATING, SUPPORT_LOADS
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Breach, Episode, Runaway, Sign
from pitwatch.wording.text import Text, sentences


def judge_acceleration(
    instrument: Instrument, others: Instruments, newest: datetime
) -> Iterator[Breach | Episode | Runaway | Sign]:
    series = instrument.daily
    if not (instrument.kind.is_movement and len(series)):
        return
    is_at_rest = _surely_at_rest(instrument, others)
    found = runaways(series, instrument.periods, is_at_rest)
    # With no dated stage it may be the excavation itself, which calls for a look and not for an alarm.
    is_dated = instrument.periods[-1] != UNDECLARED
    for _, run in groupby(range(len(found) * is_dated), lambda index: found[index] is None):
        if own := {index: each for index in run if (each := found[index])}:
            breaches = [
                breach_of(
                    instrument,
                    ACCELERATING,
                    series.moments[at],
                    each.speed_mm_day,
                    LEAST_SPEED_MM_DAY,
                    each.depth_m,
                    each.is_outward,
                )
                for at, each in own.items()
            ]
            cleared = series.moments[max(own) + 1] if max(own) + 1 < len(found) else None
            yield from with_episode(instrument, breaches, cleared, newest)
    if now := found[-1] or (not is_at_rest[-1] and possible_runaway(series, instrument.periods)):
        earliest, likeliest, latest = (
            series.moments[-1] + timedelta(hours=round(24 * (day - series.days[-1])))
            if day < np.inf
            else None
            for day in now.failure_days
        )
        speed = now.speed_mm_day
        runaway = Runaway(
            instrument=instrument.name,
            speed_mm_day=speed,
            earliest=earliest,
            likeliest=likeliest,
            latest=latest,
        )
        if not (is_dated and found[-1]) and not instrument.retired:
            finding = Text("it is speeding up, to {speed:.1f} mm a day.", speed=speed)
            yield instrument.sign(Why.SPEEDING_UP, speed, sentences(finding, failure_date(runaway)))
        yield runaway


def failure_date(runaway: Runaway | None) -> Text | None:
    if runaway is None:
        return None
    if runaway.latest is None:
        return Text("By the inverse-velocity method it could fail from {day:day} on.", day=runaway.earliest)
    return Text(
        "The inverse-velocity method predicts failure on {day:day} ({earliest:day} to {latest:day}).",
        day=runaway.likeliest,
        earliest=runaway.earliest,
        latest=runaway.latest,
    )


def _surely_at_rest(instrument: Instrument, others: Instruments) -> Bools:
    """With no `left`, excavation may have resumed, unless the wall's other dates or its loads deny it."""
    wall, periods = instrument.wall, instrument.periods
    if not (wall and wall.stages_done and wall.next_stage) or wall.stages[wall.stages_done - 1].left:
        return periods >= 0
    gauges = [
        others[SUPPORT_LOADS.table, name].whole
        for each in wall.supports
        if each.name in wall.next_stage.install
        for name in each.gauges
    ]
    if starts := [gauge.times[0] for gauge in gauges if len(gauge)]:
        is_held = instrument.daily.times < min(starts)
    else:
        is_held = np.full(len(periods), bool(gauges) or any(stage.left for stage in wall.stages))
    return (periods >= 0) & ((periods != wall.current_stage) | is_held)
