"""Every table, by name."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeAlias

import pandas as pd
import pandera.pandas as pa

from pitwatch.schemas.tables import (
    alarms,
    forecast,
    frost,
    ground,
    inputs,
    messages,
    neighbours,
    risk,
    soil,
    stability,
    tunnel,
    verdicts,
    wall,
)

SCHEMAS: dict[str, pa.DataFrameSchema] = {
    str(schema.name): schema
    for module in (
        inputs,
        messages,
        soil,
        wall,
        neighbours,
        forecast,
        ground,
        alarms,
        stability,
        risk,
        tunnel,
        frost,
        verdicts,
    )
    for schema in module.TABLES
}

Rows: TypeAlias = pd.DataFrame | Iterable[Mapping[str, Any]]


@cache
def _dtype(name: str) -> Any:
    # pandera's name for text would give pandas' masked strings, whose comparisons cannot index a frame.
    return pd.api.types.pandas_dtype("str" if name.startswith("str") else name)


def typed(name: str, rows: Rows = ()) -> pd.DataFrame:
    """Rows as a frame with the table's column order and types. Nullable columns may be left out."""
    if isinstance(rows, list | tuple) and not rows:
        return _empty(name).copy(deep=False)
    return conformed(SCHEMAS[name], rows)


@cache
def _empty(name: str) -> pd.DataFrame:
    return conformed(SCHEMAS[name], ())


def conformed(schema: pa.DataFrameSchema, rows: Rows) -> pd.DataFrame:
    name, columns = schema.name, schema.columns
    frame = rows.reset_index(drop=True) if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    given = dict(zip(frame.columns.tolist(), frame.dtypes, strict=True))
    if unknown := [column for column in given if column not in columns]:
        raise KeyError(f"table {name} has no columns {unknown}")
    absent = [key for key, column in columns.items() if key not in given and not column.nullable]
    if absent and len(frame):
        raise KeyError(f"table {name} lacks the columns {absent}")
    wanted = {key: _dtype(str(column.dtype)) for key, column in columns.items()}
    if frame.columns.is_unique and list(given.items()) == list(wanted.items()):
        return frame

    def column(key: str) -> pd.Series:
        values = frame[key] if key in given else pd.Series(None, frame.index, object)
        return values if values.dtype == wanted[key] else values.astype(wanted[key])

    return pd.DataFrame({key: column(key) for key in wanted}, copy=False)


def validated(name: str, rows: Rows = ()) -> pd.DataFrame:
    """`typed`, then checked against the table's schema."""
    frame = typed(name, rows)
    if frame.empty or is_plainly_valid(SCHEMAS[name], frame):
        return frame
    return SCHEMAS[name].validate(frame, inplace=True)


def is_plainly_valid(schema: pa.DataFrameSchema, frame: pd.DataFrame) -> bool:
    """Whether a typed frame meets its schema, in a tenth of pandera's time. pandera judges any other."""
    if schema.checks or schema.index or (schema.unique and frame.duplicated(schema.unique).any()):
        return False
    for key, column in schema.columns.items():
        if column.nullable and not column.checks and not column.unique:
            continue
        values = frame[key].array
        missing = values.isna()
        if column.unique or (missing.any() and not column.nullable):
            return False
        if not all(_holds(check, values[~missing]) for check in column.checks):
            return False
    return True


def _holds(check: pa.Check, values: Any) -> bool:
    match check.name, check.statistics:
        case "greater_than_or_equal_to", {"min_value": low}:
            return bool((values >= low).all())
        case "less_than_or_equal_to", {"max_value": high}:
            return bool((values <= high).all())
        case "isin", {"allowed_values": allowed}:
            return set(values.unique()) <= set(allowed)
    return False
