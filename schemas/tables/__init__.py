"""Every table, by name."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import pandera.pandas as pa

from pitwatch.schemas.tables import (
    alarms,
    forecast,
    frost,
    ground,
    inputs,
    messages,
    risk,
    soil,
    stability,
    tunnel,
    wall,
)

SCHEMAS: dict[str, pa.DataFrameSchema] = {
    str(schema.name): schema
    for module in (inputs, messages, soil, wall, forecast, ground, alarms, stability, risk, tunnel, frost)
    for schema in module.TABLES
}

Rows = pd.DataFrame | Iterable[Mapping[str, Any]]


def _dtype(column: pa.Column) -> str:
    # pandera's name for text would give pandas' masked strings, whose comparisons cannot index a frame.
    name = str(column.dtype)
    return "str" if name.startswith("str") else name


def typed(name: str, rows: Rows = ()) -> pd.DataFrame:
    """Rows as a frame with the table's column order and types. Nullable columns may be left out."""
    return conformed(SCHEMAS[name], rows)


def conformed(schema: pa.DataFrameSchema, rows: Rows) -> pd.DataFrame:
    name, columns = schema.name, schema.columns
    frame = rows.reset_index(drop=True) if isinstance(rows, pd.DataFrame) else pd.DataFrame(list(rows))
    if unknown := [column for column in frame.columns if column not in columns]:
        raise KeyError(f"table {name} has no columns {unknown}")
    absent = [key for key, column in columns.items() if key not in frame and not column.nullable]
    if absent and len(frame):
        raise KeyError(f"table {name} lacks the columns {absent}")
    return pd.DataFrame(
        {
            key: (frame[key] if key in frame else pd.Series(None, frame.index, object)).astype(_dtype(column))
            for key, column in columns.items()
        },
        copy=False,
    )


def validated(name: str, rows: Rows = ()) -> pd.DataFrame:
    """`typed`, then checked against the table's schema."""
    frame = typed(name, rows)
    return SCHEMAS[name].validate(frame, inplace=True) if len(frame) else frame
