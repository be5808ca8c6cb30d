"""Records to the rows of their tables, and back. A `Text` takes two columns, one for each language."""

from collections import defaultdict
from collections.abc import Iterable
from inspect import signature
from typing import Any, TypeVar

import pandas as pd

from pitwatch.schemas.summary import Record
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.wording.formats import is_missing
from pitwatch.wording.text import Text

Kind = TypeVar("Kind")


def row_of(record: Record, table: str) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in record:
        if isinstance(value, Text):
            row |= value.columns(name if name in SCHEMAS[table].columns else f"{name}_en", f"{name}_zh")
        elif value is not None:
            row[name] = value
    return row


def tables_of(records: Iterable[Record]) -> dict[str, list[dict[str, Any]]]:
    """Puts each record into the table that its class names."""
    tables = defaultdict(list)
    for record in records:
        tables[record.table].append(row_of(record, record.table))
    return dict(tables)


def records_of(kind: type[Kind], rows: pd.DataFrame) -> list[Kind]:
    """Takes the columns that the record has fields for. An empty cell gives the field's default, or None."""

    def cell(row: dict[str, Any], name: str) -> Any:
        value = row.get(name, row.get(f"{name}_en"))
        if is_missing(value):
            return None
        if f"{name}_zh" in row:
            return Text.verbatim(str(value), row[f"{name}_zh"])
        return value.to_pydatetime() if isinstance(value, pd.Timestamp) else value

    def record(row: dict[str, Any]) -> Kind:
        cells = {name: cell(row, name) for name in required}
        return kind(**{name: value for name, value in cells.items() if value is not None or required[name]})

    required = {name: each.default is each.empty for name, each in signature(kind).parameters.items()}
    return [record(row) for row in rows.to_dict("records")]
