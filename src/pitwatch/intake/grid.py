"""A sheet or a text file as cells of text, whatever its container."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pitwatch.intake.problems import Unreadable

Array = NDArray[Any]
HEAD_ROWS = 100
MOST_CELLS = 100_000_000
MOST_COLUMNS = 16_384


@dataclass(frozen=True)
class Grid:
    """Trimmed cells by column, with empty rows left out."""

    columns: list[pa.ChunkedArray]
    rows: Array
    """Each row's number as an editor shows it."""
    widths: Array
    """How many fields each row had."""
    name: str = ""
    separator: str = ""
    """Empty for a workbook's sheet."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, part: slice | Array) -> "Grid":
        """A run of rows, or those of a mask."""
        if isinstance(part, slice):
            columns = [column[part] for column in self.columns]
        elif part.all():
            return self
        else:
            mask = pa.array(part)
            columns = [column.filter(mask) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[part], widths=self.widths[part])

    @cached_property
    def head(self) -> list[tuple[str, ...]]:
        return list(zip(*(column[:HEAD_ROWS].to_pylist() for column in self.columns), strict=True))

    def cells(self, index: int) -> list[str]:
        return [column[int(index)].as_py() for column in self.columns]


def grid_of(records: Sequence[Sequence[str]], rows: Sequence[int], name: str = "") -> Grid:
    """Empty rows are still in it; see `joined`."""
    widths = np.array([len(record) for record in records], np.int32)
    width = int(widths.max(initial=0))
    check_size(len(records), width)
    padded = (
        record if len(record) == width else [*record, *[""] * (width - len(record))] for record in records
    )
    columns = [pa.chunked_array([column], pa.string()) for column in zip(*padded, strict=True)]
    return Grid(columns, np.array(rows, np.int32), widths, name)


def joined(parts: Sequence[Grid], separator: str = "") -> Grid:
    """The parts one below the other, trimmed and without empty rows."""
    width, length = max(len(part.columns) for part in parts), sum(map(len, parts))
    check_size(length, width)
    columns, filled = [], np.zeros(length, bool)
    for index in range(width):
        chunks = [
            chunk
            for part in parts
            for chunk in (
                part.columns[index].chunks if index < len(part.columns) else [pa.repeat("", len(part))]
            )
        ]
        columns.append(pc.utf8_trim(pa.chunked_array(chunks, pa.string()), " \t\n\xa0\u3000\u200b"))
        if not filled.all():
            filled |= ~blank(columns[-1])
    rows, widths = (np.concatenate([getattr(part, key) for part in parts]) for key in ("rows", "widths"))
    return Grid(columns, rows, widths, parts[0].name, separator)[filled]


def check_size(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    if columns > MOST_COLUMNS or rows * columns > most_cells:
        raise Unreadable(
            f"it spans {rows:,} rows by {columns:,} columns, over the limit of {most_cells:,} cells or "
            f"{MOST_COLUMNS:,} columns; delete stray cells, or split it"
        )


def blank(cells: pa.ChunkedArray) -> Array:
    return pc.equal(pc.binary_length(cells), 0).to_numpy()


def matching(cells: pa.ChunkedArray, pattern: str) -> Array:
    return pc.match_substring_regex(cells, pattern).to_numpy()


def distinct(cells: pa.ChunkedArray) -> tuple[Array, list[str]]:
    """Each cell's index among the distinct texts, and those texts: a long column repeats a few."""
    if not len(cells):
        return np.empty(0, np.int32), []
    chunks = pc.dictionary_encode(cells).chunks
    return np.concatenate([chunk.indices.to_numpy() for chunk in chunks]), chunks[-1].dictionary.to_pylist()
