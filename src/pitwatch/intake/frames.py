"""Joining frames, and holding their values to the tables' physical ranges."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pitwatch.intake.problems import Log
from pitwatch.intake.values.cells import Array
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.wording.text import Text


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One below the other. Names stay categories, which keeps millions of rows small."""
    frames = [frame for frame in frames if len(frame)]
    if len(frames) < 2:
        return frames[0].reset_index(drop=True) if frames else pd.DataFrame()
    for name in frames[0].select_dtypes("category"):
        known = pd.Index(
            sorted({text for frame in frames for text in frame[name].cat.categories}), dtype="str"
        )
        frames = [frame.assign(**{name: frame[name].cat.set_categories(known)}) for frame in frames]
    return pd.concat(frames, ignore_index=True)


def within_range(values: Array, rows: Array | pd.Series, table: str, column: str, log: Log) -> Array:
    """Which values the table accepts, with a finding for each of the others. A missing value is accepted."""
    limits = {
        key: limit
        for check in SCHEMAS[table].columns[column].checks
        for key, limit in check.statistics.items()
    }
    low, high = limits["min_value"], limits["max_value"]
    outside = (values < low) | (values > high)
    messages = (
        Text(
            "{value:g} is outside {low:g} to {high:g}, and was set aside; check the value and its unit",
            value=value,
            low=low,
            high=high,
        )
        for value in values[outside]
    )
    log.add_rows("error", np.asarray(rows)[outside], messages, column)
    return ~outside
