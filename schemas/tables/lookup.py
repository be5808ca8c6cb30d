"""Picks rows from tables by their values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.schemas.tables.records import Kind, records_of


class Lookup:
    tables: Mapping[str, pd.DataFrame]

    def rows(self, name: str, /, **equal: object) -> pd.DataFrame:
        rows = self.tables[name]
        matches = [(rows[column] == value).to_numpy(bool, na_value=False) for column, value in equal.items()]
        return rows[np.logical_and.reduce(matches)] if matches else rows

    def row(self, name: str, /, **equal: object) -> Any:
        """The first row that matches, as a named tuple, or None."""
        return next(self.rows(name, **equal).itertuples(), None)

    def records(self, kind: type[Kind], name: str = "") -> list[Kind]:
        """A table's rows as records. By default the table is the one that the class names."""
        return records_of(kind, self.tables[name or vars(kind)["table"]])
