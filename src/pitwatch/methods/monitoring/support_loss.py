"""A support that sheds its load, told from a failed load cell and from the unloading that excavation brings.

A sound support is a spring: it unloads only as the wall moves away from the pit, or as it cools with all the
others. So a fall in its force is a loss if the wall moves in at its level, or its neighbours gain the load.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Bools
from pitwatch.methods.monitoring.track import CLEAR_SD, Track

LEAST_LOAD_KN = 50.0
# Shares of the earlier force: still whole, back again, shed, and gone.
WHOLE, RECOVERED, SHED, GONE = 0.85, 0.75, 0.6, 0.2
TAKEN_UP_SHARE = 0.15
LEAST_MOVEMENT_MM = 0.7
# A fall takes at most this long, and its response must show as soon after it: creep would pass for either.
SUDDEN_DAYS = 3.0


@dataclass(frozen=True)
class Fall:
    """A sudden fall of a support's force. `first` and `recovered` are indices of readings."""

    first: int
    recovered: int | None
    from_kn: float
    is_loss: bool
    """The wall or the other supports responded. Otherwise the load cell is the suspect."""


def falls(gauge: Track, is_at_rest: Bools, neighbours: Sequence[Track], wall: Sequence[Track]) -> list[Fall]:
    """Finds each loss, and each fall to almost nothing. `wall` is the deflection at the support's depth."""
    is_kept = np.isin(gauge.days, gauge.cleaned.days)
    places, is_at_rest, gauge = np.flatnonzero(is_kept), is_at_rest[is_kept], gauge.cleaned
    days, force, found = gauge.days, gauge.values, dict[int, Fall]()
    for index in map(int, np.flatnonzero(force[1:] <= SHED * np.maximum.accumulate(force)[:-1]) + 1):
        if any(each.is_loss and places[index] < (each.recovered or np.inf) for each in found.values()):
            continue
        # Excavation may unload an upper support within days, so the fall is counted from this period alone.
        start = min(gauge[: index + 1].period_start, index - 1)
        recent = np.arange(start, index)
        recent = recent[
            days[recent] >= days[max(0, index - 2)] - (2 * SUDDEN_DAYS if is_at_rest[index] else 0)
        ]
        level = float(force[recent].max())
        if level < LEAST_LOAD_KN or force[index] > SHED * level:
            continue
        whole = int(recent[force[recent] >= WHOLE * level][-1])
        first, lost_kn = whole + int(np.argmax(force[whole:] <= SHED * level)), level - force[index]
        is_noise = force[index] > GONE * level and lost_kn < CLEAR_SD * gauge[: whole + 1].noise.sd
        if is_noise or days[index] - days[first] > SUDDEN_DAYS:
            continue
        span = days[whole], days[index], SUDDEN_DAYS
        gains = [gain for each in neighbours if (gain := each.rise(*span)) is not None]
        has_moved = any((each.rise(*span) or 0) >= LEAST_MOVEMENT_MM for each in wall)
        if is_at_rest[whole] and is_at_rest[index]:
            is_shared = bool(gains) and max(gains) < 0
            is_loss = (has_moved and not is_shared) or sum(gains) >= TAKEN_UP_SHARE * lost_kn
            is_gone = force[index] <= GONE * level
        else:
            # Everything changes during excavation, so it must fall at once from a force that was not falling.
            was_held = force[first - 1] >= RECOVERED * force[max(0, first - 4) : first].max()
            is_gone = was_held and force[first : index + 1].max() <= GONE * force[first - 1]
            is_loss = is_gone and has_moved and index > first
        if is_loss or is_gone:
            back = places[index:][force[index:] >= RECOVERED * level]
            found[first] = Fall(int(places[first]), int(back[0]) if len(back) else None, level, is_loss)
    return list(found.values())


def has_settled(gauge: Track, least_kn: float, days: float) -> bool:
    """Whether a support has carried more than `least_kn`, and nearly the same force, for so many days."""
    start = int(np.searchsorted(gauge.days, gauge.days[-1] - days, "right")) - 1
    force = gauge.values[min(start, len(gauge) - 2) :]
    is_steady = not days or force[0] >= WHOLE * force.max()
    return bool(start >= 0 and len(force) > 1 and force.min() > least_kn and is_steady)
