"""Instruments that start again from zero. Arrays are (time, depth)."""

import numpy as np

from pitwatch.intake.values.cells import Array
from pitwatch.methods.monitoring.quality import LEAST_DEPTHS, ZERO_MM, peaks
from pitwatch.schemas.instruments.kinds import INCLINOMETERS

MOVED_MM = INCLINOMETERS.noise_floor
RESET_SHARE = 0.25


def zero_surveys(values: Array) -> tuple[list[int], Array]:
    """Surveys of zeros in an instrument that had moved: those that start a new count, and blank ones."""
    size = peaks(values)
    is_zero = (size < ZERO_MM) & (np.isfinite(values).sum(axis=1) >= LEAST_DEPTHS)
    read, restarts, blank = np.flatnonzero(~is_zero), [], np.zeros(len(values), bool)
    for at in np.flatnonzero(is_zero):
        place = np.searchsorted(read, at)
        if not place or size[before := read[place - 1]] < MOVED_MM:
            continue
        after = values[read[place : place + 1]]
        if len(after) and np.nansum(np.abs(after)) < np.nansum(np.abs(after - values[before])):
            restarts += [int(at)] if at == before + 1 else []
        else:
            blank[at] = True
    return restarts, blank


def carry_across(values: Array, depths_m: Array, starts: list[int], usable: Array) -> Array:
    """Adds the last usable profile before each start to all that follow it."""
    carried = values.copy()
    for start, end in zip(starts, [*starts[1:], len(values)], strict=True):
        if len(earlier := np.flatnonzero(usable[:start])):
            last = carried[earlier[-1]]
            read = np.isfinite(last)
            carried[start:end] += np.interp(depths_m, depths_m[read], last[read])
    return carried.round(9)


def unexplained_reset(values: Array, usable: Array) -> int | None:
    """The survey from which an instrument that had moved stays near zero, with no survey of zeros."""
    at = np.flatnonzero(usable)
    size = peaks(values)[at]
    for drop in np.flatnonzero((size[1:] < RESET_SHARE * size[:-1]) & (size[:-1] > 2 * MOVED_MM)) + 1:
        was_steady = drop >= 2 and size[drop - 2] > size[drop - 1] / 2
        if was_steady and (size[drop : drop + 2] < size[drop - 1] / 2).all():
            return int(at[drop])
    return None
