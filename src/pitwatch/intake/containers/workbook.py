"""An xlsx or xls workbook to grids."""

import io
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from pitwatch.intake.containers.grid import Grid, grid_of, joined
from pitwatch.intake.containers.xls import counts_from_1904
from pitwatch.intake.containers.xlsx import Quirks, quirks_of
from pitwatch.intake.problems import Log, Unreadable, listed

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLE))


def read_workbook(data: bytes, wanted: list[str], log: Log) -> list[Grid]:
    """The wanted sheets, or else every visible one."""
    try:
        quirks = quirks_of(data, log) if data.startswith(ZIP) else Quirks(counts_from_1904(data))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [_grid(book.get_sheet_by_name(name), quirks, log) for name in _chosen(book, wanted, log)]
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the Rust reader is not an Exception.
        raise Unreadable(
            "it is damaged, half copied or locked with a password ({error}); save it again as xlsx",
            error=str(error)[:80],
        ) from None


def _chosen(book: CalamineWorkbook, wanted: list[str], log: Log) -> list[str]:
    names = {name.strip().casefold(): name for name in book.sheet_names}
    if absent := [name for name in wanted if name.casefold() not in names]:
        raise Unreadable(
            "it has no sheet '{absent}'; choose from {names}",
            absent=absent[0],
            names=listed(book.sheet_names),
        )
    if wanted:
        chosen = list(dict.fromkeys(names[name.casefold()] for name in wanted))
        if others := [name for name in book.sheet_names if name not in chosen]:
            log.info("sheets that `sheet` does not name were not read: {names}", names=listed(others))
        return chosen
    hidden = [sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible]
    if hidden:
        log.warning(
            "hidden sheets were not read ({names}); to have one read, unhide it", names=listed(hidden)
        )
    return [name for name in book.sheet_names if name not in hidden]


def _grid(sheet: CalamineSheet, quirks: Quirks, log: Log) -> Grid:
    values = sheet.to_python(skip_empty_area=False) if sheet.height else []
    records = [[_text(value) for value in row] for row in values]
    if cells := quirks.uncalculated.get(sheet.name):
        for row, column in cells:
            records[row][column] = ""
        replace(log, sheet=sheet.name).at(cells[0][0] + 1).error(
            "{count} formulas were never calculated, and were set aside; open the workbook in a spreadsheet "
            "and save it",
            count=len(cells),
        )
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(records) and left < len(records[top]):
            # A number that is merged across columns is one reading, not one for each.
            end = (
                left + 1 if isinstance(values[top][left], int | float) else min(right + 1, len(records[top]))
            )
            for record in records[top : bottom + 1]:
                record[left:end] = [records[top][left]] * (end - left)
    grid = joined([grid_of(records, range(1, len(records) + 1), sheet.name.strip())])
    return replace(grid, counts_from_1904=quirks.counts_from_1904)


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime | time):
        return str(value).replace("1899-12-31 ", "")
    return str(value)
