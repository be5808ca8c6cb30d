"""The range of a margin while every soil value stays inside its interval."""

import itertools
from collections.abc import Callable

import numpy as np

from pitwatch.methods.arrays import Floats

MOST_CORNER_VALUES = 12
LEVELS = np.linspace(0, 1, 17)
MOST_SWEEPS = 50


def extreme_values(margin: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Two rows of soil values: those of the least margin, and those of the greatest.

    Every margin rises with c and phi. Unit weight both loads and resists: the least margin lies at a corner
    of the unit weights' box, and the greatest may lie inside it.
    """
    return np.array([_least(margin, low, low, high), _least(lambda values: -margin(values), high, low, high)])


def _least(objective: Callable[[Floats], Floats], strengths: Floats, low: Floats, high: Floats) -> Floats:
    free = [column for column in range(0, len(low), 3) if high[column] > low[column]]
    if not free:
        return strengths
    cornered = free[:MOST_CORNER_VALUES]
    rows = np.tile(strengths, (2 ** len(cornered), 1))
    rows[:, cornered] = list(itertools.product(*((low[column], high[column]) for column in cornered)))
    best = rows[objective(rows).argmin()]
    for _ in range(MOST_SWEEPS):
        rows = np.tile(best, (1 + len(free) * len(LEVELS), 1))
        for block, column in zip(rows[1:].reshape(len(free), len(LEVELS), -1), free, strict=True):
            block[:, column] = low[column] + LEVELS * (high[column] - low[column])
        results = objective(rows)
        if results.min() >= results[0] - 1e-12 * abs(results[0]):
            break
        best = rows[results.argmin()]
    return best
