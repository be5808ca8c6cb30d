"""A support that sheds its load, told from a dead gauge and from the unloading that a deeper dig brings.

A sound support is a spring: it unloads only as the wall moves away from the pit. So a fall in its force is
a loss if the wall moves in at its level, or if, with no digging, its neighbours take the load up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Ints
from pitwatch.methods.monitoring.series import Series, noise_sd

LEAST_LOAD_KN = 50.0
LOOK_BACK_DAYS = 10.0
# Shares of the earlier force: still whole, back again, shed, mostly shed, and gone.
WHOLE, RECOVERED, SHED, MOSTLY_SHED, GONE = 0.85, 0.75, 0.6, 0.3, 0.2
TAKEN_UP_SHARE = 0.15
LEAST_MOVEMENT_MM = 0.7
CLEAR_SD = 5.0
NEW_READINGS = 5
# Creep would in time pass for a response, so one must show within this many days of the fall.
RESPONSE_DAYS = 3.0


@dataclass(frozen=True)
class Drop:
    first: int
    recovered: int | None
    """Indices of readings."""
    from_kn: float
    is_loss: bool
    """Otherwise nothing answered it, and the gauge is the suspect."""


def drops(
    gauge: Series, periods: Ints, neighbours: Sequence[Series], wall: Callable[[], Sequence[Series]]
) -> list[Drop]:
    """All are daily. `wall` gives each tube's deflection at the support's depth."""
    days, force = gauge.days, gauge.values[:, 0]
    # The lesser of two readings running, so that one high spike is no level to fall from.
    held = np.minimum(force, np.r_[0, force[:-1]])
    found: list[Drop] = []
    for index in np.flatnonzero((force <= SHED * np.maximum.accumulate(held)) & (np.arange(len(force)) > 1)):
        if found and found[-1].is_loss and index < (found[-1].recovered or len(force)):
            continue
        rest = np.flatnonzero((periods == periods[index]) & (periods >= 0))
        recent = rest[(rest < index) & (days[rest] >= days[index] - LOOK_BACK_DAYS)]
        window = recent if len(recent) else np.array([index - 1])
        level = float(np.minimum(force[window], np.maximum(held[window], np.r_[held, 0][window + 1])).max())
        lost = level - force[index]
        if level < LEAST_LOAD_KN or force[index] > SHED * level or lost < CLEAR_SD * noise_sd(force[:index]):
            continue
        whole = int(window[force[window] >= WHOLE * level][-1])
        first = whole + int(np.argmax(force[whole:] <= SHED * level))
        if days[index] - days[first] > RESPONSE_DAYS:
            continue
        span, is_sudden = (days[whole], days[index]), first - whole <= 2
        is_taken_up, has_moved = _is_taken_up(neighbours, span, lost), _has_moved(wall(), span)
        # A gauge that has just begun to read means that a support went in, and so that digging went on.
        if len(recent) and not any(days[rest[0]] < each.days[0] <= days[index] for each in neighbours):
            is_loss = has_moved or (is_taken_up and (is_sudden or force[index] <= MOSTLY_SHED * level))
        else:
            is_alone = all(_change(each, *span) is None for each in neighbours)
            is_loss = is_sudden and has_moved and (is_taken_up or is_alone or force[index] <= GONE * level)
        # While a new support takes up load all else changes too, so one low reading proves nothing.
        is_loss &= bool(index > first or index >= NEW_READINGS)
        # A deeper dig can leave an upper strut slack, but by degrees, or as the next one takes load.
        is_unloaded = level < WHOLE * np.median(force[max(0, whole - 3) : whole + 1]) or any(
            days[whole] - RESPONSE_DAYS <= each.days[0] <= days[index] for each in neighbours
        )
        if is_loss or (is_sudden and force[index] <= GONE * level and not is_unloaded):
            back = np.flatnonzero(force[index:] >= RECOVERED * level)
            found = [each for each in found if each.first != first]
            found.append(Drop(first, int(index + back[0]) if len(back) else None, level, is_loss))
    return found


def partly_shed_from_kn(
    gauge: Series, periods: Ints, neighbours: Sequence[Series], wall: Callable[[], Sequence[Series]]
) -> float | None:
    """The force before a lesser fall that still stands, if it was sudden and both kinds of answer came."""
    days, force = gauge.days, gauge.values[:, 0]
    rest = np.flatnonzero((periods == periods[-1]) & (periods >= 0))
    for whole in rest[2:-1][::-1]:
        level = float(np.median(force[whole - 2 : whole + 1]))
        fallen = min(whole + 2, len(force) - 1)
        if force[whole] < max(LEAST_LOAD_KN, WHOLE * level) or force[fallen:].max() > RECOVERED * level:
            continue
        span = days[whole], days[fallen]
        is_dug = any(days[rest[0]] < each.days[0] for each in neighbours)
        if not is_dug and _is_taken_up(neighbours, span, level - force[fallen]) and _has_moved(wall(), span):
            return level
    return None


def has_settled(gauge: Series, least_kn: float, days: float) -> bool:
    """Whether it has carried more than that, and nearly the same, for so many days."""
    start = int(np.searchsorted(gauge.days, gauge.days[-1] - days, "right")) - 1
    force = gauge.values[min(start, len(gauge.days) - 2) :, 0]
    return bool(
        start >= 0
        and len(force) > 1
        and force.min() > least_kn
        and (not days or force[0] >= WHOLE * force.max())
    )


def _is_taken_up(neighbours: Sequence[Series], span: tuple[float, float], lost_kn: float) -> bool:
    return bool(sum(_change(each, *span) or 0 for each in neighbours) >= TAKEN_UP_SHARE * lost_kn)


def _has_moved(tubes: Sequence[Series], span: tuple[float, float]) -> bool:
    return any((_change(tube, *span) or 0) >= LEAST_MOVEMENT_MM for tube in tubes)


def _change(series: Series, start: float, end: float) -> float | None:
    """The rise between those days beyond the trend before them: 0 if within the noise, None if unread."""
    days, values = series.days, series.values[:, 0]
    before, after = int(np.searchsorted(days, start + 0.5)) - 1, int(np.searchsorted(days, end - 0.5))
    if before < 2 or not before < after < len(days) or days[after] > end + RESPONSE_DAYS:
        return None
    rate = max(0.0, float(np.median(np.diff(values[: before + 1])[-3:] / np.diff(days[: before + 1])[-3:])))
    base = float(
        np.median(values[before - 2 : before + 1] + rate * (days[after] - days[before - 2 : before + 1]))
    )
    rise = float(values[after]) - base
    return rise if rise > 4 * noise_sd(values[: before + 1]) else 0.0
