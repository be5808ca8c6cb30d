"""A sheet or a text file as cells of text, whatever its container."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pitwatch.intake.problems import Unreadable
from pitwatch.intake.values.cells import Array, Cells

HEAD_ROWS = 100
MOST_CELLS = 100_000_000
MOST_COLUMNS = 16_384
# A workbook's reader fills in the rectangle around a sheet's cells, however few they are.
MOST_SHEET_CELLS, ALWAYS_READ_CELLS, LEAST_FILLED_SHARE = 20_000_000, 1_000_000, 0.02


@dataclass(frozen=True)
class Grid:
    """Trimmed cells by column, with empty rows left out."""

    columns: list[Cells]
    rows: Array
    """Each row's number as an editor shows it."""
    widths: Array
    """How many fields each row had."""
    name: str = ""
    separator: str = ""
    """Empty for a workbook's sheet."""
    first_column: int = 0
    """Of the sheet, where this is a part of one."""
    counts_from_1904: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice | Array) -> "Grid":
        """A run of rows, or those of a mask."""
        if not isinstance(part, slice) and part.all():
            return self
        return self.take(part)

    def take(self, part: slice | Array) -> "Grid":
        columns = [column[part] for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[part], widths=self.widths[part])

    def between_columns(self, start: int, end: int) -> "Grid":
        widths = np.full_like(self.widths, end - start)
        part = replace(
            self, columns=self.columns[start:end], widths=widths, first_column=self.first_column + start
        )
        return part[_filled(part)]

    @cached_property
    def head(self) -> list[tuple[str, ...]]:
        return list(zip(*(column[:HEAD_ROWS] for column in self.columns), strict=True))

    def cells(self, index: int | np.integer) -> list[str]:
        return [column.at(index) for column in self.columns]


def grid_of(records: Sequence[Sequence[str]], rows: Sequence[int], name: str = "") -> Grid:
    """Empty rows are still in it; see `joined`."""
    widths = np.array([len(record) for record in records], np.int64)
    width = int(widths.max(initial=0))
    check_size(len(records), width)
    padded = (
        record if len(record) == width else [*record, *[""] * (width - len(record))] for record in records
    )
    columns = [Cells.of(column) for column in zip(*padded, strict=True)]
    return Grid(columns, np.array(rows, np.int32), widths.astype(np.int16), name)


def joined(parts: Sequence[Grid], separator: str = "") -> Grid:
    """The parts one below the other, without empty rows."""
    width, length = max(len(part.columns) for part in parts), sum(map(len, parts))
    check_size(length, width)
    padded = (
        part.columns + [Cells.of([""] * len(part)) for _ in range(len(part.columns), width)] for part in parts
    )
    columns = [Cells.joined(pieces) for pieces in zip(*padded, strict=True)]
    filled = np.concatenate([_filled(part) for part in parts])
    rows, widths = (np.concatenate([getattr(part, key) for part in parts]) for key in ("rows", "widths"))
    return Grid(columns, rows, widths, parts[0].name, separator)[filled]


def check_size(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    if columns > MOST_COLUMNS or rows * columns > most_cells:
        raise Unreadable(
            "it spans {rows:,} rows by {columns:,} columns, over the limit of {most_cells:,} cells or "
            "{most_columns:,} columns; delete stray cells, or split it",
            rows=rows,
            columns=columns,
            most_cells=most_cells,
            most_columns=MOST_COLUMNS,
        )


def check_rectangle(rows: int, columns: int, filled: int) -> None:
    check_size(rows, columns, min(MOST_SHEET_CELLS, max(ALWAYS_READ_CELLS, int(filled / LEAST_FILLED_SHARE))))


def _filled(grid: Grid) -> Array:
    filled = np.zeros(len(grid), bool)
    for column in grid.columns:
        if not filled.all():
            filled |= ~column.blank()
    return filled
