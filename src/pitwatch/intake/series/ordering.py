"""Readings in the order of instrument, time and depth."""

import numpy as np
import pandas as pd

from pitwatch.intake.values.cells import Array


def ordered(frame: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The frame, with ties left in their order, and which rows have the key of the row before."""
    names = frame.instrument.cat.categories
    if not names.is_monotonic_increasing:
        frame = frame.assign(instrument=frame.instrument.cat.reorder_categories(names.sort_values()))
    keys = _keys(frame)
    # An export usually has each instrument's readings in order already, and small codes sort quickly.
    if (keys[0][1:] < keys[0][:-1]).any():
        frame, keys = _taken(frame, np.argsort(keys[0], kind="stable"))
    if not _in_order(keys):
        # One sort of one whole number is several times quicker than a sort by each key.
        key = keys[0].astype(np.int64)
        for values in keys[1:]:
            ranks, distinct = pd.factorize(values, sort=True)
            key = key * len(distinct) + ranks
        frame, keys = _taken(frame, np.argsort(key, kind="stable"))
    repeats = np.zeros(len(frame), bool)
    repeats[1:] = np.logical_and.reduce([values[1:] == values[:-1] for values in keys])
    return frame.reset_index(drop=True), repeats


def _keys(frame: pd.DataFrame) -> list[Array]:
    depths = [frame.depth_m.to_numpy()] if "depth_m" in frame else []
    return [frame.instrument.array.codes, frame.time.to_numpy().view(np.int64), *depths]


def _taken(frame: pd.DataFrame, order: Array) -> tuple[pd.DataFrame, list[Array]]:
    frame = pd.DataFrame({name: frame[name].array.take(order) for name in frame}, copy=False)
    return frame, _keys(frame)


def _in_order(keys: list[Array]) -> bool:
    tied = np.ones(max(len(keys[0]) - 1, 0), bool)
    for values in keys:
        if (tied & (values[1:] < values[:-1])).any():
            return False
        tied &= values[1:] == values[:-1]
    return True
