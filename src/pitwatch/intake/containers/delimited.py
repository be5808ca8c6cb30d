"""Delimited text to a grid."""

import csv
import os
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.csv

from pitwatch.intake.containers.grid import Grid, check_size, grid_of, joined
from pitwatch.intake.problems import Unreadable
from pitwatch.intake.values.cells import Cells

SEPARATORS = "\t;|,，"
FIRST_BLOCK_CHARACTERS = 1 << 16
BLOCK_CHARACTERS = 1 << 21
MOST_LINES_IN_A_CELL = 20
MOST_THREADS = 4


def read_delimited(text: str) -> Grid:
    if re.match(r"\s*<(!doctype|html|\?xml|table|meta)", text[:200], re.IGNORECASE):
        raise Unreadable("it is a web page or XML, whatever its name says; open it and save it as xlsx")
    separator = _separator(text)
    spans = list(_spans(text))
    # Arrow lets go of the interpreter, so a long file's blocks are parsed side by side.
    with ThreadPoolExecutor(min(MOST_THREADS, os.cpu_count() or 1)) as pool:
        is_plain = len(spans) > 1 and not re.match(r'```|"?sep=', text)
        regular = list(
            pool.map(lambda span: _regular(text[span], separator) if span.start or is_plain else None, spans)
        )
    parts, line = [], 1
    for span, columns in zip(spans, regular, strict=False):
        if columns:
            lines = len(columns[0])
            rows = np.arange(line, line + lines, dtype=np.int32)
            parts.append(Grid(columns, rows, np.full(lines, len(columns), np.int16)))
        else:
            lines = text.count("\n", span.start, span.stop)
            parts.append(_line_by_line(text[span].removesuffix("\n"), separator, line))
        line += lines
    return joined(parts or [grid_of([], [])], separator)


def _separator(text: str) -> str:
    """The one that splits the most lines into the same number of fields."""
    if stated := re.match(r'"?sep=([^\n"])', text, re.IGNORECASE):
        return stated[1]
    sample = re.sub(r'"[^"\n]*"', "x", text[:FIRST_BLOCK_CHARACTERS])
    lines = [line for line in sample.split("\n")[:300] if line.strip()]
    agreeing = {
        mark: max(Counter(line.count(mark) for line in lines if mark in line).values(), default=0)
        for mark in SEPARATORS
    }
    most = max(agreeing.values())
    if most <= len(lines) / 4 and sum(bool(re.search(r"\d +-?\d", line)) for line in lines) > len(lines) / 2:
        return " "
    # Decimal commas split lines as evenly as the true separator does, so the comma comes last.
    return next(mark for mark in SEPARATORS if agreeing[mark] >= 0.7 * most) if most else ","


def _spans(text: str) -> Iterator[slice]:
    """Whole lines, and if possible whole quoted cells. The first is short because titles make it ragged."""
    start, size = 0, FIRST_BLOCK_CHARACTERS
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        quotes = text.count('"', start, end) if text.find('"', start, end) >= 0 else 0
        for _ in range(MOST_LINES_IN_A_CELL):
            if quotes % 2:
                after = text.find("\n", end) + 1 or len(text)
                quotes, end = quotes + text.count('"', end, after), after
        yield slice(start, end)
        start, size = end, BLOCK_CHARACTERS


def _regular(block: str, separator: str) -> list[Cells] | None:
    """The quick way, for a block in which each line is a row of the same width."""
    if separator in " ，" or ('"' in block and f'{separator} "' in block):
        return None
    width = block.count(separator, 0, block.find("\n") + 1 or len(block)) + 1
    check_size(1, width)
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=4 * BLOCK_CHARACTERS),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except ValueError:
        return None
    if '"' in block and len(table) != block.count("\n") + (not block.endswith("\n")):
        return None
    return [Cells.joined([Cells.of(chunk) for chunk in column.chunks]) for column in table.columns]


def _line_by_line(block: str, separator: str, first_line: int) -> Grid:
    lines, records, rows, index = block.split("\n"), [], [], 0
    while index < len(lines):
        line, used = lines[index], 1
        if '"' in line:
            record, used = _quoted(lines[index : index + MOST_LINES_IN_A_CELL], separator)
        else:
            record = _spaced(line) if separator == " " else line.split(separator)
        if not re.match(r'```|"?sep=', line):
            records.append(record)
            rows.append(first_line + index)
        index += used
    return grid_of(records, rows)


def _spaced(line: str) -> list[str]:
    """A clock time stays with its date, and a bracketed unit with its heading."""
    return re.split(r"\s+(?![\s(\[]|\d\d?:\d\d)", line.strip())


def _quoted(lines: list[str], separator: str) -> tuple[list[str], int]:
    """One record and its number of lines. A quote that never closes must not swallow the rows below."""
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=True
    )
    try:
        return next(reader), reader.line_num
    except csv.Error:
        try:
            return next(csv.reader(lines[:1], delimiter=separator, skipinitialspace=True)), 1
        except csv.Error:
            return lines[0].split(separator), 1
