"""Which readings of one instrument are suspect. Arrays are (time, depth), and may have one depth."""

import numpy as np

from pitwatch.methods.arrays import Bools, Floats

USUAL_STEPS = 8.0
LEAST_READINGS = 5
LEAST_DEPTHS = 3
PROBABILITY_OF_A_RUN = 1e-3
ZERO_MM = 0.011
STRAY_DAYS = 300


def peaks(values: Floats) -> Floats:
    """The greatest magnitude in each survey."""
    return np.maximum(
        np.fmax.reduce(values, axis=1, initial=0.0), -np.fmin.reduce(values, axis=1, initial=0.0)
    )


def threshold(steps: Floats, floor: float) -> float:
    """The least change that is unusual for this instrument: eight times its usual one, or the floor."""
    moving = peaks(steps)
    return max(floor, USUAL_STEPS * float(np.median(moving[moving > 0]))) if moving.any() else floor


def excursions(values: Floats) -> Floats:
    """How far each value leaves both its neighbours along the first axis, where those two agree; else 0."""
    found, steps = np.zeros(values.shape), np.diff(values, axis=0)
    size = np.minimum(np.abs(steps[:-1]), np.abs(steps[1:]))
    found[1:-1] = np.where(np.abs(steps[:-1] + steps[1:]) < size / 2, size, 0)
    return found


def spikes(values: Floats, floor: float) -> Bools:
    """Readings that leave both their neighbours in time, while those two agree."""
    found = np.zeros(values.shape, bool)
    if len(values) < LEAST_READINGS:
        return found
    steps = np.diff(values, axis=0)
    if peaks(steps).max() <= floor:
        return found
    found = excursions(values) > threshold(steps, floor)
    # A profile is summed along the casing, so a fault at several depths is in all of it.
    found[found.sum(axis=1) >= LEAST_DEPTHS] = True
    return found


def kinks(values: Floats, floor: float) -> Bools:
    """Single depths that leave both neighbours along the casing, and did not in the survey before."""
    found = np.zeros(values.shape, bool)
    if values.shape[1] < 2 * LEAST_READINGS or peaks(np.diff(values)).max(initial=0) <= floor / 2:
        return found
    changes = np.diff(values, axis=0, prepend=0)
    steps, size = np.diff(changes, axis=1), excursions(changes.T).T[:, 1:-1]
    found[:, 1:-1] = size > floor
    rows = np.flatnonzero(found.any(axis=1))
    usual = np.nanmedian(np.abs(steps[rows]), axis=1, keepdims=True)
    own = np.abs(np.diff(values[rows], 2, axis=1)) / 2
    found[rows, 1:-1] &= (size[rows] > USUAL_STEPS * usual) & (own > size[rows] / 2)
    return found


def last_jump(values: Floats, floor: float) -> tuple[bool, bool]:
    """Whether the latest reading jumps, which only the next can explain; and whether by too much to fit."""
    if len(values) < LEAST_READINGS:
        return False, False
    steps = np.diff(values, axis=0)
    size = peaks(steps[-1:])[0]
    jumps = size > max(threshold(steps[:-1], floor), peaks(steps[:-1]).max() / 2)
    is_return = peaks(values[-1:] - values[-3:-2])[0] < size / 2
    return jumps and not is_return, bool(size > max(10 * floor, 2 * peaks(values[:-1]).max()))


def frozen(values: Floats) -> Bools:
    """Surveys that repeat the one before at every depth, which no probe does."""
    same = (values[1:] == values[:-1]).sum(axis=1)
    read = np.isfinite(values[1:]).sum(axis=1)
    return np.append(False, (same == read) & (read >= LEAST_DEPTHS) & (peaks(values[1:]) > 0))


def dead(series: Floats, days: Floats, table: str) -> Bools:
    """Marks a run of equal readings that is improbably long, given how often the instrument repeats."""
    repeats = np.append(False, series[1:] == series[:-1])
    starts = np.flatnonzero(~repeats)
    lengths = np.diff(starts, append=len(series))
    long = (lengths >= LEAST_READINGS) & (days[starts + lengths - 1] - days[starts] >= 1)
    # A strut's force follows the temperature; a level or a settlement may truly stand still.
    if table != "support_loads":
        repeating = (np.minimum(lengths, LEAST_READINGS - 1).sum() - len(starts) + 1) / (
            np.minimum(lengths, LEAST_READINGS - 1).sum() + 1
        )
        long &= (lengths - 1) * np.log(repeating) < np.log(PROBABILITY_OF_A_RUN)
    if series[0] == 0 and (len(starts) > 1 or table != "support_loads"):
        long[0] = False
    return np.repeat(long, lengths) & (repeats | (series == 0))


def stray_dates(days: Floats) -> Bools:
    """A first or last reading far from all the rest, as when a year is mistyped."""
    stray = np.zeros(len(days), bool)
    if len(days) >= LEAST_READINGS:
        gaps = np.diff(days)
        stray[-1] = gaps[-1] > max(STRAY_DAYS, 20 * np.median(gaps))
        stray[0] = gaps[0] > max(10 * STRAY_DAYS, 20 * np.median(gaps))
    return stray
