"""Builds a table of the report, one column at a time."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

import pandas as pd

from pitwatch.report.blocks import MOST_ROWS, Mark, Table, probability_tone
from pitwatch.schemas.tables.forecast import band_columns
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

# The headings of columns that say what a row is about: first the user's own names, then our codes.
NAMES = {
    "file": Text("File"),
    "instrument": Text("Instrument"),
    "sample": Text("Sample"),
    "soil": Text("Soil"),
    "stage": Text("Stage"),
    "support": Text("Support"),
    "wall": Text("Wall"),
}
CODES = {
    "event": Text("Event"),
    "method": Text("Method"),
    "mode": Text("Mode"),
    "model": Text("Model"),
    "parameter": Text("Quantity"),
    "unit": Text("Unit"),
}


class Columns:
    """The columns of one table, beginning with `keys`. Each method adds to the right of the last."""

    def __init__(self, words: Words, rows: pd.DataFrame | Iterable[Any], *keys: str) -> None:
        self._words = words
        # One more than are shown tells whether any were left out.
        self._rows = list(
            islice(rows.itertuples() if isinstance(rows, pd.DataFrame) else rows, MOST_ROWS + 1)
        )
        self._columns: list[tuple[str, list[Mark]]] = []
        self.keys(*keys)

    def add(self, title: Text | str, cell: Callable[[Any], Mark | Text | str]) -> None:
        """Adds a column whose cell is any function of the row. A column with no value is left out."""
        cells = [self._mark(cell(row)) for row in self._rows]
        if any(each.text not in (show.MISSING, "") for each in cells):
            self._columns.append((self._mark(title).text, cells))

    def text(self, title: Text | str, column: str, form: Callable[[Any], Mark | str] = show.text) -> None:
        self.add(title, lambda row: form(getattr(row, column)))

    def term(self, title: Text, column: str) -> None:
        self.text(title, column, lambda code: self._words.term(show.text(code)))

    def number(self, title: Text | str, column: str, decimals: int = 1) -> None:
        self.text(title, column, lambda value: show.fixed(value, decimals))

    def probability(self, title: Text, column: str) -> None:
        self.text(title, column, lambda value: Mark(show.probability(value), probability_tone(value)))

    def interval(self, title: Text, quantity: str, unit: str, decimals: int = 1) -> None:
        """Adds the median of a quantity, with its 90% interval."""
        names = band_columns(quantity, unit)
        self.add(title, lambda row: show.interval([getattr(row, name) for name in names], decimals))

    def keys(self, *columns: str) -> None:
        """Adds columns of `NAMES` and `CODES`, under their standard headings."""
        for column in columns:
            if column in CODES:
                self.term(CODES[column], column)
            else:
                self.text(NAMES[column], column)

    def table(self, title: Text | str, *caption: Text | str, folded: bool = False) -> Table:
        header = [heading for heading, _ in self._columns]
        rows = list(zip(*(cells for _, cells in self._columns), strict=True))
        words = self._mark(title).text, self._words.sentences(*caption)
        return Table(*words, header, rows[:MOST_ROWS], folded, is_cut=len(rows) > MOST_ROWS)

    def _mark(self, cell: Mark | Text | str) -> Mark:
        if isinstance(cell, Mark):
            return cell
        return Mark(self._words.say(cell) if isinstance(cell, Text) else cell)
