"""The tables of one sheet: those set side by side, and those of different quantities one below another."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.sheets.evidence import NOTE
from pitwatch.intake.sheets.headings import Recogniser
from pitwatch.intake.sheets.quantities import quantities_in
from pitwatch.intake.sheets.sheet import NOTE_ROWS
from pitwatch.intake.sheets.vocabulary import DEPTH, LOGS, MONITORING
from pitwatch.intake.values.cells import Cells
from pitwatch.intake.values.dates import DAY_IN_TEXT, is_date
from pitwatch.intake.values.numbers import is_number
from pitwatch.schemas.instruments.headings import Word

# A longer sheet is an export of one table.
MOST_ROWS = 20_000
MOST_HEADER_ROWS = 30
MOST_LABELS = 10
MONITORING_KEYS = {name: MONITORING[name] for name in ("instrument", "time", "counter")} | {"depth_m": DEPTH}
LOG_KEYS = {name: LOGS[name] for name in ("borehole", "counter")}
NUMBER = r"^[-+−]?[.,]?\d[\d.,]*([eE][-+]?\d+)?$"
# A program that wrote two columns of one name may have numbered the second.
NUMBERED = re.compile(r"(?<=\D)\.\d+$")

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Block:
    grid: Grid
    titles: Rows = ()
    """What the rest of the sheet says that holds for it too, such as the day."""
    is_one_of_several: bool = False
    foot: Rows = ()


def monitoring_blocks(grid: Grid) -> list[Block]:
    return [part for block in _stacked(grid) for part in side_by_side(block, MONITORING_KEYS)]


def _stacked(grid: Grid) -> Iterator[Block]:
    """A block starts with a run of rows that have no number, and that name another quantity than the last."""
    if len(grid) > MOST_ROWS or grid.head[0][0] == "TOA5":
        yield Block(grid)
        return
    has_number = np.logical_or.reduce([column.matching(NUMBER) for column in grid.columns[:40]])
    starts, dated_header, borrowed, last = [0], None, {}, frozenset[str]()
    for is_data, run in groupby(range(len(grid)), has_number.__getitem__):
        rows = {} if is_data else {at: grid.cells(at) for at in list(run)[:MOST_HEADER_ROWS]}
        # A row that lacks its readings is data all the same.
        rows = {at: row for at, row in rows.items() if not NOTE.match(row[0]) and not _is_unread(row)}
        named = {at: found for at, row in rows.items() if (found := _quantities(row))}
        dated = [at for at, row in rows.items() if any(map(is_date, row[1:]))]
        if named and has_number[max(rows) :].any():
            found = frozenset().union(*named.values())
            if found != last and _has_a_table(grid[starts[-1] : min(named)], starts[-1] in borrowed):
                starts.append(min(named))
                # A lone label divides the rows under one header of dates.
                if (
                    not dated
                    and dated_header is not None
                    and all(len(set(row) - {""}) == 1 for row in rows.values())
                ):
                    borrowed[starts[-1]] = max(rows) + 1, dated_header
            last = found
        dated_header = dated[-1] if dated else dated_header
    first = _dates_in(grid.head[: int(np.argmax(has_number))][:-1])
    for start, end in pairwise([*starts, len(grid)]):
        at = np.arange(start, end)
        if start in borrowed:
            at = np.insert(at, borrowed[start][0] - start, borrowed[start][1])
        own = grid.take(at) if len(starts) > 1 else grid
        yield Block(own, first if start and not _dates_in(own.head[:4]) else (), len(starts) > 1)


def _quantities(row: Sequence[str]) -> frozenset[str]:
    """A long row of labels is an export's details, which may mention anything."""
    texts = {cell for cell in row if cell and not is_date(cell)}
    return frozenset().union(*map(quantities_in, texts if len(texts) <= MOST_LABELS else ()))


def _has_a_table(grid: Grid, is_headed: bool) -> bool:
    """An export's details hold numbers too, but each beside its own label and under no heading."""
    recogniser = Recogniser(MONITORING_KEYS, {})
    for row, under in pairwise(grid.head):
        filled = [cell for cell in row if cell]
        is_keyed = any(recogniser.heading(0, (cell,)).name for cell in filled[:3]) and len(filled) > 1
        is_detail = (
            len(filled) == 2
            and (is_date(filled[1]) or bool(re.search(r"\d", filled[1])))
            and not re.search(r"\d", under[0])
        )
        if (is_headed or (is_keyed and not is_detail) or sum(map(is_date, row)) > 1) and any(
            map(is_number, under[1:])
        ):
            return True
        is_headed |= is_keyed and len(filled) > 2
    return False


def _is_unread(row: Sequence[str]) -> bool:
    return (
        len(set(row) - {""}) > 1
        and any(map(is_date, row[:4]))
        and not any(re.search("(?i)date|日期|point|点", cell) for cell in row)
        and sum(map(is_date, row)) == 1
    )


def _dates_in(titles: Rows) -> list[list[str]]:
    """The cells that give a day, with any label beside them, and no quantity."""
    rows = [
        [cell if not quantities_in(cell) else " ".join(DAY_IN_TEXT.findall(cell)) for cell in row]
        for row in titles
    ]
    return [row for row in rows if any(map(DAY_IN_TEXT.search, row))]


def side_by_side(block: Block, keys: Mapping[str, Word]) -> list[Block]:
    """Where a header's first heading comes again, another table starts."""
    grid, recogniser = block.grid, Recogniser(keys, {})
    for top, row in enumerate(grid.head[:MOST_HEADER_ROWS]):
        if len(starts := _starts(grid, top, row, recogniser)) > 1:
            break
        if 2 * sum(map(is_number, row)) > len(set(row)):
            return [block]
    else:
        return [block]
    parts, foot = [], grid[-NOTE_ROWS:].head
    for start, end in pairwise([0, *starts[1:], len(row)]):
        own = [each[start:end] for each in grid.head[:top]]
        has_day = any(DAY_IN_TEXT.search(cell) for each in own for cell in each)
        shared = [
            [
                "" if start <= index < end or (has_day and DAY_IN_TEXT.search(cell)) else cell
                for index, cell in enumerate(each)
            ]
            for each in grid.head[:top]
        ]
        part = _unnumbered(grid, top, start, end).between_columns(start, end)
        parts.append(Block(part, [*(() if has_day else block.titles), *filter(any, shared)], True, foot))
    return parts


def _unnumbered(grid: Grid, top: int, start: int, end: int) -> Grid:
    columns = list(grid.columns)
    for index, cell in list(enumerate(grid.head[top]))[start:end]:
        if NUMBERED.search(cell) and NUMBERED.sub("", cell) in grid.head[top]:
            columns[index] = Cells.joined(
                [columns[index][:top], Cells.of([NUMBERED.sub("", cell)]), columns[index][top + 1 :]]
            )
    return replace(grid, columns=columns)


def _starts(grid: Grid, top: int, row: Sequence[str], recogniser: Recogniser) -> list[int]:
    texts = [NUMBERED.sub("", cell) for cell in row]
    filled = [index for index, text in enumerate(texts) if text]
    if len(filled) < 4 or not (key := recogniser.heading(0, (texts[filled[0]],)).name):
        return []
    starts = filled[:1]
    for index in filled[2:-1]:
        is_apart = not texts[index - 1] and all(not each[index - 1] for each in grid.head[top:])
        is_key = texts[index] == texts[starts[0]] or (
            is_apart and recogniser.heading(0, (texts[index],)).name in (key, "instrument", "depth_m")
        )
        if is_key and index >= starts[-1] + 2 and texts[index - 1] != texts[index]:
            starts.append(index)
    return starts
