"""Records to the rows of their tables, and back. A `Text` takes two columns, one for each language."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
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


@cache
def fields_of(kind: type) -> tuple[tuple[str, bool], ...]:
    """The name of each field of a dataclass or a Record, and whether it has a default."""
    return tuple((name, each.default is not each.empty) for name, each in signature(kind).parameters.items())


def records_of(kind: type[Kind], rows: pd.DataFrame) -> list[Kind]:
    """Takes the columns that the record has fields for. An empty cell gives the field's default, or None."""

    def cell(row: dict[str, Any], name: str) -> Any:
        value = row.get(name, row.get(f"{name}_en"))
        if is_missing(value):
            return None
        if f"{name}_zh" in row:
            return Text.verbatim(value, row[f"{name}_zh"])
        return value.to_pydatetime() if isinstance(value, pd.Timestamp) else value

    def record(row: dict[str, Any]) -> Kind:
        cells = ((name, cell(row, name), has_default) for name, has_default in fields_of(kind))
        return kind(**{name: value for name, value, has_default in cells if value is not None or not has_default})

    return [record(row) for row in rows.to_dict("records")]
