"""An xlsx or xls workbook to grids."""

import io
import re
import zipfile
from datetime import datetime, time
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from pitwatch.intake.containers.grid import Grid, check_size, grid_of, joined
from pitwatch.intake.problems import Log, Unreadable, listed, setting

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
MOST_UNPACKED_BYTES = 200_000_000
MOST_SHEET_CELLS = 20_000_000
FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")


NO_RESULT = re.compile(rb'<c [^<>]*t="e"|<c (?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, OLE))


def read_workbook(data: bytes, wanted: list[str], log: Log) -> list[Grid]:
    """The wanted sheets, or else every visible one."""
    try:
        if data.startswith(ZIP):
            _check_archive(data, log)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [_grid(book.get_sheet_by_name(name)) for name in _chosen(book, wanted, log)]
    except (Unreadable, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic of the Rust reader is not an Exception.
        raise Unreadable(
            f"it is damaged, half copied or locked with a password ({str(error)[:80]}); save it again as xlsx"
        ) from None


def _check_archive(data: bytes, log: Log) -> None:
    """The reader unpacks everything and fills in the rectangle around each sheet's cells, so look first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = f"{MOST_UNPACKED_BYTES // 10**6} MB"
            raise Unreadable(f"it unpacks to over the limit of {limit}; split it, or save it as CSV")
        if "xl/workbook.xml" not in archive.namelist():
            raise Unreadable("it is an archive but not an xlsx workbook; unpack it, or save it as xlsx")
        for name in archive.namelist():
            content, rows, letters = archive.read(name), 0, {b""}
            for cell in FILLED_CELL.finditer(content):
                letters.add(cell[1])
                rows = max(rows, int(cell[2]))
            columns = max(sum((code - 64) * 26**at for at, code in enumerate(word[::-1])) for word in letters)
            check_size(rows, columns, MOST_SHEET_CELLS)
            if name.startswith("xl/worksheets/") and (count := len(NO_RESULT.findall(content))):
                cause = f"{count} cells hold an error such as #DIV/0!, or a formula that was never calculated"
                log.add("warning", f"{cause}, and count as empty; correct them and save it again")


def _chosen(book: CalamineWorkbook, wanted: list[str], log: Log) -> list[str]:
    names = {name.strip().casefold(): name for name in book.sheet_names}
    if absent := [name for name in wanted if name.casefold() not in names]:
        raise Unreadable(f"it has no sheet '{absent[0]}'; choose from {listed(book.sheet_names)}")
    if wanted:
        return list(dict.fromkeys(names[name.casefold()] for name in wanted))
    hidden = [sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible]
    if hidden:
        log.add("warning", f"hidden sheets were not read ({listed(hidden)}); {setting('sheet', 'NAME')}")
    return [name for name in book.sheet_names if name not in hidden]


def _grid(sheet: CalamineSheet) -> Grid:
    values = sheet.to_python(skip_empty_area=False) if sheet.height else []
    records = [[_text(value) for value in row] for row in values]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if top < len(records) and left < len(records[top]):
            # A number that is merged across columns is one reading, not one for each.
            end = (
                left + 1 if isinstance(values[top][left], int | float) else min(right + 1, len(records[top]))
            )
            for record in records[top : bottom + 1]:
                record[left:end] = [records[top][left]] * (end - left)
    return joined([grid_of(records, range(1, len(records) + 1), sheet.name.strip())])


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime | time):
        return str(value).replace("1899-12-31 ", "")
    return str(value)
