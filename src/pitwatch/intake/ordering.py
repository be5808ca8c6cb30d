"""Readings in the order of instrument, time and depth."""

import numpy as np
import pandas as pd

from pitwatch.intake.grid import Array


def ordered(frame: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The frame, with ties left in their order, and which rows have the key of the row before."""
    names = frame.instrument.cat.categories
    if not names.is_monotonic_increasing:
        frame = frame.assign(instrument=frame.instrument.cat.reorder_categories(names.sort_values()))
    keys = [
        frame.instrument.cat.codes.to_numpy(),
        *(frame[key].to_numpy() for key in ("time", "depth_m") if key in frame),
    ]
    if not _in_order(keys):
        # One sort of one whole number is several times quicker than a sort by each key.
        key = keys[0].astype(np.int64)
        for values in keys[1:]:
            ranks, distinct = pd.factorize(values, sort=True)
            key = key * len(distinct) + ranks
        order = np.argsort(key, kind="stable")
        frame, keys = frame.take(order), [values[order] for values in keys]
    repeats = np.zeros(len(frame), bool)
    repeats[1:] = np.logical_and.reduce([values[1:] == values[:-1] for values in keys])
    return frame.reset_index(drop=True), repeats


def _in_order(keys: list[Array]) -> bool:
    tied = np.ones(max(len(keys[0]) - 1, 0), bool)
    for values in keys:
        if (tied & (values[1:] < values[:-1])).any():
            return False
        tied &= values[1:] == values[:-1]
    return True
