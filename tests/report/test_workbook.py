"""The workbook, read back by openpyxl."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pitwatch.report import workbook
from pitwatch.report.workbook import write_workbook


def written(tables, folder):
    write_workbook(tables, folder / "tables.xlsx")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "tables.xlsx")}


def test_every_table_is_listed_and_reads_back(run, tmp_path):
    tables = {name: rows.head(20) for name, rows in run.tables.items()}
    sheets = written(tables, tmp_path)
    assert [row[0] for row in sheets.pop("contents")[1:]] == list(tables)
    assert list(sheets) == [name for name, rows in tables.items() if len(rows)]
    for name, (header, *rows) in sheets.items():
        assert list(header) == list(tables[name].columns)
        for read, original in zip(rows, tables[name].itertuples(index=False), strict=True):
            expected = [None if pd.isna(value) else value for value in original]
            assert list(read) == [
                pytest.approx(each) if isinstance(each, float) else each for each in expected
            ]


def test_text_never_becomes_a_formula_a_link_or_markup(tmp_path):
    texts = [
        "=1+1",
        "{=SUM(A1)}",
        "+1",
        "@A1",
        "https://example.org",
        "mailto:a@example.org",
        "007",
        "<r><t>x</t></r>",
        "<r>&</r>",
    ]
    assert written({"names": pd.DataFrame({"=name": texts})}, tmp_path)["names"] == [
        (text,) for text in ("=name", *texts)
    ]
    with zipfile.ZipFile(tmp_path / "tables.xlsx") as book:
        xml = book.read("xl/worksheets/sheet2.xml").decode()
    assert "<f>" not in xml and "<f " not in xml and "hyperlink" not in xml


def test_a_long_table_continues_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_IN_A_SHEET", 4)
    sheets = written({"long": pd.DataFrame({"n": range(9)})}, tmp_path)
    assert [row[1:3] for row in sheets.pop("contents")[1:]] == [("long", 4), ("long (2)", 4), ("long (3)", 1)]
    assert [row[0] for rows in sheets.values() for row in rows[1:]] == list(range(9))


def test_what_a_cell_cannot_hold_is_kept_as_text_or_marked_as_cut(tmp_path):
    odd = pd.DataFrame({"text": ["x" * 40_000], "number": [np.inf], "time": [pd.Timestamp("1899-01-02")]})
    text, number, time = written({"odd": odd}, tmp_path)["odd"][1]
    assert len(text) == 32_767 and "[cut:" in text
    assert (number, time) == ("inf", "1899-01-02 00:00:00")


def test_a_path_that_cannot_be_written_is_an_os_error(tmp_path):
    with pytest.raises(OSError):
        write_workbook({}, tmp_path / "absent" / "tables.xlsx")
