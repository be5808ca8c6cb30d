"""The rules on the course of a movement: it must not accelerate, and it must slow while the work rests."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np

from pitwatch.assessment.breaches import breach_of, with_episode
from pitwatch.assessment.instruments import Instrument
from pitwatch.methods.monitoring import acceleration as method
from pitwatch.methods.monitoring.creep import creep_at_rest
from pitwatch.methods.monitoring.track import CLEAR_SD
from pitwatch.schemas.expectations import Check, Expectation
from pitwatch.schemas.instruments.kinds import ACCELERATING
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Breach, Episode, Runaway, Sign
from pitwatch.wording.text import Text

# Less than this beyond the expected creep, or a smaller step, is of no consequence to a wall.
MATERIAL_MM, MATERIAL_MM_DAY, MATERIAL_STEP_MM = 2.0, 0.1, 5.0


def judge_acceleration(
    instrument: Instrument, newest: datetime
) -> Iterator[Breach | Episode | Runaway | Sign | Expectation]:
    series, periods, at_rest, least_sd = (
        instrument.daily,
        instrument.periods,
        instrument.is_at_rest,
        instrument.least_sd,
    )
    found = method.accelerations(series, periods, at_rest, least_sd)
    for _, run in groupby(range(len(found)), lambda index: found[index] is None):
        if own := {index: each for index in run if (each := found[index])}:
            least = method.RED_AT_REST if at_rest[min(own)] else method.RED_IN_EXCAVATION
            breaches = [
                breach_of(
                    instrument,
                    ACCELERATING,
                    instrument.times[at],
                    each.speed_mm_day,
                    least.speed_mm_day,
                    each.depth_m,
                    each.is_outward,
                )
                for at, each in own.items()
            ]
            cleared = instrument.times[max(own) + 1] if max(own) + 1 < len(found) else None
            yield from with_episode(instrument, breaches, cleared, newest)
    amber = method.AMBER_AT_REST if at_rest[-1] else method.AMBER_IN_EXCAVATION
    if alarm := found[-1]:
        yield from _failure_date(instrument, alarm)
    elif sign := method.acceleration_at(series, periods, len(series) - 1, amber, least_sd):
        speed = sign.speed_mm_day
        yield instrument.sign(
            Why.SPEEDING_UP, speed, Text("it is accelerating, to {speed:.1f} mm a day.", speed=speed)
        )
    elif len(series) >= method.WINDOW_READINGS[0]:
        yield instrument.as_expected(Check.ACCELERATION, Text("it is not accelerating."))
    else:
        yield instrument.not_checked(Check.ACCELERATION, Text("it has fewer than five readings."))


def _failure_date(instrument: Instrument, found: method.Acceleration) -> Iterator[Runaway]:
    """A date that has already gone by is not given."""
    if found.days_left:
        last = instrument.daily.moments[-1]
        now = max(last, datetime.combine(instrument.day, datetime.min.time()))
        earliest, likeliest, latest = (last + timedelta(hours=round(24 * days)) for days in found.days_left)
        if likeliest >= now:
            yield Runaway(
                instrument=instrument.name,
                speed_mm_day=found.speed_mm_day,
                earliest=max(earliest, now),
                likeliest=likeliest,
                latest=latest,
            )


def judge_slowing(instrument: Instrument) -> Iterator[Expectation]:
    if (rest_day := instrument.rest_day) is None:
        yield instrument.not_checked(Check.SLOWING, Text("no date shows that the work beside it is at rest."))
        return
    series = instrument.daily
    later = series.filled[series.days >= (rest_day + series.days[-1]) / 2]
    moved = later[-1] - later[0] if len(later) else series.filled[-1]
    # A casing that goes back is judged by its shape. A point may settle or heave.
    point, sign = (int(moved.argmax()), 1) if instrument.kind.depth else (0, np.copysign(1, moved[0]))
    track = instrument.track_at(series.points_m[point], sign)
    if not (creep := creep_at_rest(track, rest_day)):
        yield instrument.not_checked(Check.SLOWING, Text("it has fewer than five readings in this rest."))
    elif creep.excess >= MATERIAL_MM and creep.rate >= MATERIAL_MM_DAY:
        finding = Text(
            "it is not slowing. It has moved {rate:.2f} mm a day for {days:.0f} days with no excavation, "
            "where {expected:.2f} or less was expected.",
            rate=creep.rate,
            days=creep.days,
            expected=creep.expected_rate,
        )
        yield instrument.unexpected(Check.SLOWING, Why.NOT_SLOWING, finding)
    elif creep.step >= max(MATERIAL_STEP_MM, CLEAR_SD * track.noise.of_change(1)):
        finding = Text(
            "it moved {mm:.1f} mm at once with no excavation, where only creep was expected.", mm=creep.step
        )
        yield instrument.unexpected(Check.SLOWING, Why.STEP, finding)
    else:
        yield instrument.as_expected(Check.SLOWING, Text("it is slowing or still while the work rests."))
