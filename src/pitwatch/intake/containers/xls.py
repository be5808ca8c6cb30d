"""Looks through an xls file's records for what the reader does not tell, or would exhaust the memory on."""

import struct
from collections.abc import Iterator

import numpy as np

from pitwatch.intake.containers.grid import check_rectangle

END_OF_CHAIN = 0xFFFFFFFA
START, DATE_MODE, DIMENSIONS, SEVERAL_NUMBERS = 0x0809, 0x0022, 0x0200, 0x00BD
CELLS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}


def counts_from_1904(data: bytes) -> bool:
    """Refuses a sheet that is too large on the way."""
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
    """From the compound file around it (Microsoft's MS-CFB)."""
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, least_large, small_table, _, more_tables = struct.unpack_from("<6I", data, 48)

    def sector(number: int) -> bytes:
        return data[(number + 1) * size : (number + 2) * size]

    def numbers(content: bytes) -> list[int]:
        return np.frombuffer(content[: len(content) // 4 * 4], "<u4").tolist()

    def chain(start: int, following: list[int]) -> Iterator[int]:
        seen = set()
        while start < END_OF_CHAIN:
            if start in seen:
                raise ValueError("its sectors run in a circle")
            seen.add(start)
            yield start
            start = following[start]

    tables = numbers(data[76:512])
    for _ in range(len(data) // size // 100 + 1):
        if more_tables < END_OF_CHAIN:
            *own, more_tables = numbers(sector(more_tables))
            tables += own
    table = numbers(b"".join(sector(each) for each in dict.fromkeys(tables) if each < END_OF_CHAIN))

    def stream(start: int) -> bytes:
        return b"".join(map(sector, chain(start, table)))

    entries = stream(directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 64].decode("utf-16-le", "ignore").partition("\0")[0].casefold() in (
            "workbook",
            "book",
        ):
            start, length = struct.unpack_from("<II", entries, at + 116)
            if length >= least_large:
                return stream(start)[:length]
            small = stream(struct.unpack_from("<I", entries, 116)[0])
            return b"".join(
                small[64 * each : 64 * each + 64] for each in chain(start, numbers(stream(small_table)))
            )[:length]
    raise ValueError("it holds no workbook")
