"""The tables as one Excel workbook."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from pitwatch.report.pens import LOOKS
from pitwatch.schemas.summary import STATUSES
from pitwatch.schemas.tables import SCHEMAS

ROWS_IN_A_SHEET = 1_048_575
LETTERS_IN_A_CELL = 32_767
LETTERS_IN_A_NAME = 31
FIRST_EXCEL_DAY = datetime(1900, 3, 1)
CUT = " … [cut: too long for a cell; the Parquet table has it whole]"


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path | str) -> None:
    """A contents sheet, then a sheet for each table with rows. A long table continues on further sheets."""
    options = {"constant_memory": True, "use_zip64": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    workbook = xlsxwriter.Workbook(str(path), options)
    bold = workbook.add_format({"bold": True})
    # The number format shows a status's shape, and leaves the cell's value as it is.
    looks = {
        status: workbook.add_format(
            {"bg_color": LOOKS[status].fill, "num_format": f'"{LOOKS[status].sign} "@'}
        )
        for status in STATUSES
    }
    parts = [part for name, rows in _worst_wall_first(tables) for part in _parts(name, rows)]
    contents = pd.DataFrame(
        [
            (name, sheet, len(rows), SCHEMAS[name].description if name in SCHEMAS else None)
            for name, sheet, rows in parts
        ],
        columns=["table", "sheet", "rows", "description"],
    )
    _write_sheet(workbook.add_worksheet("contents"), contents, bold, looks)
    for _, sheet, rows in parts:
        if sheet:
            _write_sheet(workbook.add_worksheet(sheet), rows, bold, looks)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _worst_wall_first(tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Reorders each table that goes wall by wall. A wall's own rows keep their order."""
    walls = tables["statuses"].query("kind == 'wall'") if "statuses" in tables else None
    ranks = {} if walls is None else dict(zip(walls.name, walls["rank"], strict=True))
    for name, rows in tables.items():
        if list(rows.columns[:1]) == ["wall"]:
            rows = rows.sort_values("wall", key=lambda names: names.map(ranks), kind="stable")
        yield name, rows


def _parts(name: str, rows: pd.DataFrame) -> Iterator[tuple[str, str | None, pd.DataFrame]]:
    if rows.empty:
        yield name, None, rows
    for number, start in enumerate(range(0, len(rows), ROWS_IN_A_SHEET), 1):
        suffix = f" ({number})" if number > 1 else ""
        sheet = name[: LETTERS_IN_A_NAME - len(suffix)] + suffix
        yield name, sheet, rows.iloc[start : start + ROWS_IN_A_SHEET]


def _write_sheet(sheet: Any, rows: pd.DataFrame, bold: Any, looks: Mapping[Any, Any]) -> None:
    for column, name in enumerate(rows.columns):
        longest = max((len(str(value)) for value in rows[name].head(100)), default=0)
        width = 10 if rows[name].dtype.kind == "f" else min(longest, 70)
        sheet.set_column(column, column, max(width, len(name) + 2) + 2)
        sheet.write_string(0, column, name, bold)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    is_status = [name.endswith("status") and rows[name].isin(STATUSES).all() for name in rows.columns]
    for row, values in enumerate(rows.itertuples(index=False, name=None), 1):
        for column, value in enumerate(values):
            if is_status[column]:
                sheet.write_string(row, column, value, looks[value])
            elif not pd.isna(value):
                _write_cell(sheet, row, column, value)


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    """Writes a value by its type. It never calls `write`, which guesses formulas and links from text."""
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, datetime) and value >= FIRST_EXCEL_DAY:
        sheet.write_datetime(row, column, value)
    elif isinstance(value, int | float | np.number) and abs(value) != np.inf:
        sheet.write_number(row, column, value)
    else:
        text = str(value)
        if len(text) > LETTERS_IN_A_CELL:
            text = text[: LETTERS_IN_A_CELL - len(CUT)] + CUT
        if re.fullmatch("<r>.*</r>", text, re.DOTALL):
            # xlsxwriter takes such a string for its own markup, and would write it unescaped.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text)
