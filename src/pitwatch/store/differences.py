"""What differs between two runs' inputs and results."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.store import parquet
from pitwatch.store.objects import Objects

# Another processor or library version may round differently, without any result having changed.
ROUNDING = 1e-9
MOST_COLUMNS_NAMED = 2


def changed_names(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each name that differs, with `added`, `removed` or `changed`."""
    for name in sorted(before.keys() | after.keys()):
        if name not in before:
            yield name, "added"
        elif name not in after:
            yield name, "removed"
        elif before[name] != after[name]:
            yield name, "changed"


def changed_settings(before: Any, after: Any, path: str = "") -> Iterator[str]:
    """Each key of a project file that differs, with both values."""
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            yield from changed_settings(before.get(key), after.get(key), f"{path}.{key}" if path else key)
    elif isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        for index, (old, new) in enumerate(zip(before, after, strict=True)):
            label = new.get("name", index + 1) if isinstance(new, dict) else index + 1
            yield from changed_settings(old, new, f"{path}[{label}]")
    elif before != after:
        yield f"{path}: {_brief(before)} -> {_brief(after)}"


def _brief(value: Any) -> str:
    text = "unset" if value is None else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def stored_table_difference(objects: Objects, before: str, after: str) -> str | None:
    return table_difference(parquet.decode(objects.get(before)), parquet.decode(objects.get(after)))


def table_difference(before: pd.DataFrame, after: pd.DataFrame) -> str | None:
    """Names the columns that differ, numbers with their greatest change. None if only rounding does."""
    if len(before) != len(after):
        return f"{len(before)} -> {len(after)} rows"
    columns = [
        f"{name} {how}" for name, how in changed_names(before.dtypes.to_dict(), after.dtypes.to_dict())
    ]
    for name in before.columns.intersection(after.columns):
        old, new = before[name], after[name]
        if old.dtype == new.dtype == "float64":
            typical = np.nan_to_num(old.abs().median(), posinf=0)
            differs = ~np.isclose(old, new, rtol=ROUNDING, atol=ROUNDING * typical, equal_nan=True)
            if differs.any():
                row = (new - old).abs().fillna(np.inf)[differs].idxmax()
                columns.append(f"{name} ({old[row]:.6g} -> {new[row]:.6g})")
        elif old.dtype == new.dtype and not old.equals(new):
            columns.append(name)
    more = len(columns) - MOST_COLUMNS_NAMED
    return "; ".join([*columns[:MOST_COLUMNS_NAMED], *([f"{more} more columns"] if more > 0 else [])]) or None
