"""Small files and projects for the intake tests."""

import io

import openpyxl
import pandas as pd
import yaml

from pitwatch.flows.options import Observer
from pitwatch.flows.pipeline import check_inputs
from pitwatch.intake.alone import read_alone
from pitwatch.schemas.project.files import FileRule


def as_bytes(content):
    """Text may part its lines with a bar and a space, to keep a small table on one line."""
    return content.replace("| ", "\n").encode() if isinstance(content, str) else content


def read_many(table, files, /, **rule):
    fetchers = {path: (lambda content=content: as_bytes(content)) for path, content in files.items()}
    return read_alone(fetchers, table, FileRule(**rule))[:2]


def read(table, content, /, name="file.csv", **rule):
    return read_many(table, {name: content}, **rule)


def lines(rows, columns):
    text = rows[columns.split(",")].to_csv(
        index=False, header=False, float_format="%.6g", lineterminator="\n"
    )
    return "| ".join(text.splitlines())


def messages(findings, severity):
    return " / ".join(str(finding) for finding in findings if finding.severity == severity)


def workbook(sheets, merged=(), hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()


def daily_csv(column, values, depths_m=None):
    """One instrument's readings, a day apart; a profile for each day if depths are given."""
    days = pd.date_range("2026-09-01", periods=len(values))
    if depths_m is None:
        rows = pd.DataFrame({"time": days, column: values})
    else:
        rows = pd.DataFrame(values, days.rename("time"), pd.Index(depths_m, name="depth_m"))
        rows = rows.stack().rename(column).reset_index()
    return rows.assign(instrument="X1").to_csv(index=False).encode()


def write_project(folder, keys, files):
    for path, content in {"project.yaml": yaml.safe_dump(keys).encode(), **files}.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(as_bytes(content))
    return folder


def check(folder):
    return check_inputs(folder, Observer())[0]
