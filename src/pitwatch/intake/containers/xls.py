"""Looks through an xls file's records for what the reader does not tell, or would exhaust the memory on."""

import io
import struct
from collections.abc import Sequence

import olefile

from pitwatch.intake.containers.grid import check_rectangle

STREAM_NAMES = ("workbook", "book")
TABLE_SECTORS_AT = 44
START, DATE_MODE, DIMENSIONS, SEVERAL_NUMBERS = 0x0809, 0x0022, 0x0200, 0x00BD
CELLS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}


def counts_from_1904(data: bytes) -> bool:
    """Whether the workbook counts its dates from 1904. It also refuses a sheet that is too large."""
    stream, at, is_1904 = _workbook_stream(data), 0, False
    rows = columns = filled = stated = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        body, at = stream[at + 4 : at + 4 + length], at + 4 + length
        if kind in CELLS and len(body) >= 4:
            row, column = struct.unpack_from("<HH", body)
            count = max(1, (length - 6) // 6) if kind == SEVERAL_NUMBERS else 1
            rows, columns, filled = max(rows, row + 1), max(columns, column + count), filled + count
        elif kind == DIMENSIONS and len(body) >= 12:
            _, last_row, _, last_column = struct.unpack_from("<IIHH", body)
            stated = max(stated, last_row * last_column)
        elif kind == DATE_MODE:
            is_1904 = body[:1] == b"\x01"
        elif kind == START:
            check_rectangle(rows, columns, filled)
            rows = columns = filled = 0
    check_rectangle(rows, columns, filled)
    if stated > 65536 * 256:
        raise ValueError("a sheet states an impossible size")
    return is_1904


def _workbook_stream(data: bytes) -> bytes:
    """The workbook's records, from the compound file (Microsoft's MS-CFB) that holds them."""
    # olefile trusts the sizes that a file states, and the reader follows a circle of sectors for ever.
    if struct.unpack_from("<I", data, TABLE_SECTORS_AT)[0] > len(data) // 512:
        raise ValueError("it states an impossible size")
    with olefile.OleFileIO(io.BytesIO(data)) as compound:
        # The reader takes the first entry of that name, even one outside the tree that olefile lists.
        entries = map(compound._load_direntry, range(len(compound.direntries)))
        if not (book := next((each for each in entries if each.name.casefold() in STREAM_NAMES), None)):
            raise ValueError("it holds no workbook")
        for start in (compound.first_dir_sector, compound.first_mini_fat_sector, compound.root.isectStart):
            _check_chain(start, compound.fat)
        if book.is_minifat:
            compound.loadminifat()
        _check_chain(book.isectStart, compound.minifat if book.is_minifat else compound.fat)
        return compound._open(book.isectStart, book.size).read()


def _check_chain(sector: int, following: Sequence[int]) -> None:
    for _ in range(len(following) + 1):
        if sector >= len(following):
            return
        sector = following[sector]
    raise ValueError("its sectors run in a circle")
