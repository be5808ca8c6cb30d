"""Readings against a limit: which are in breach, and the episodes that they form."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints

SAME_PLACE_M = 1.0


@dataclass(frozen=True)
class Trace:
    """One rule's view of one instrument, at each time on which it can be judged."""

    at: Ints
    """Index of the reading time."""
    value: Floats
    negative: Bools
    place_m: Floats
    """Where along the instrument the value was found."""
    read: Bools
    """Shape (times, points): the points that were judged."""
    points_m: Floats

    def covers(self, index: int, place_m: float) -> bool:
        """Whether the reading at `index` includes a point within 1 m of that depth."""
        return bool(np.abs(self.points_m[self.read[index]] - place_m).min() <= SAME_PLACE_M)


@dataclass(frozen=True)
class Episode:
    """An unbroken run of readings that exceed a limit, and the reading that ended it."""

    breaches: list[int]
    """Indices into the trace."""
    cleared_by: int | None


def worst_points(values: Floats, points_m: Floats) -> Trace:
    """The greatest magnitude at each time, from values of shape (times, points) with NaN where unread."""
    read = np.isfinite(values)
    at = np.flatnonzero(read.any(axis=1))
    point = np.nanargmax(np.abs(values[at]), axis=1) if len(at) else at
    worst = values[at, point]
    return Trace(at, np.abs(worst), worst < 0, points_m[point], read[at], points_m)


def episodes(trace: Trace, limit: float | Floats, *, is_floor: bool = False) -> list[Episode]:
    """Finds the runs of values that exceed the limit. A value exactly at the limit is within it.

    Only a reading of the same place ends a run: a casing sheared off above its bulge reads small.
    """
    excess = (limit - trace.value) if is_floor else (trace.value - limit)
    found: list[Episode] = []
    run: list[int] = []
    for index, in_breach in enumerate(excess > 1e-9):
        if in_breach:
            run.append(index)
        elif run and trace.covers(index, trace.place_m[run[-1]]):
            found.append(Episode(run, index))
            run = []
    return [*found, Episode(run, None)] if run else found
