"""Collects the rows of a wall's tables from the records that the methods return."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.intervals import Interval
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.tables import SCHEMAS, typed
from pitwatch.tasks.stage import Frames

PERCENTILE = re.compile("_(p05|p50|p95)")


class WallTables:
    """The tables of one wall, as they are filled."""

    def __init__(self, wall: Wall) -> None:
        self._wall = wall.name
        self._columns: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self.stages = np.array([dig.name for dig in wall.stages])[:, None]
        """The names of the stages, shaped to go beside arrays of (stages, positions)."""

    def add(self, table: str, /, *records: Any, **values: Any) -> None:
        """Adds a row, in which each column takes the keyword or the records' field of the same name.

        An Interval named `force_kn` fills `force_p05_kn` and its like, and gives `force_kn` its median.
        Arrays are broadcast together, and give a row for each element. Other columns are left empty.
        """
        names = {column: PERCENTILE.sub("", column) for column in SCHEMAS[table].columns}
        if unknown := values.keys() - {*names, *names.values()}:
            raise KeyError(f"table {table} has no columns {unknown}")
        given = {"wall": self._wall, **{k: v for each in records for k, v in vars(each).items()}, **values}
        row: dict[str, Any] = {}
        for column, name in names.items():
            value = given.get(column, given.get(name))
            if isinstance(value, Interval):
                value = getattr(value, point[1] if (point := PERCENTILE.search(column)) else "p50")
            row[column] = value
        shape = np.broadcast_shapes(*(each.shape for each in row.values() if isinstance(each, np.ndarray)))
        for column, value in row.items():
            self._columns[table][column] += np.broadcast_to(value, shape).ravel().tolist()

    def add_each(self, table: str, records: Iterable[Any], /, **values: Any) -> None:
        for record in records:
            self.add(table, record, **values)

    def frames(self) -> Frames:
        return {name: typed(name, pd.DataFrame(columns)) for name, columns in self._columns.items()}
