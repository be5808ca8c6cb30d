"""One file's bytes to its rows, with findings. Nothing here depends on any other file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import pandas as pd

from pitwatch.intake import scores
from pitwatch.intake.containers.ags_groups import is_ags
from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.containers.delimited import read_delimited
from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.containers.workbook import is_workbook, read_workbook
from pitwatch.intake.frames import stacked
from pitwatch.intake.ground import ags_tables, lab_sheets, logs
from pitwatch.intake.layouts import choice as monitoring
from pitwatch.intake.problems import Log, Unreadable, Unrecognised, setting, suggestion
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import LAB, LOGS
from pitwatch.intake.values.units import own_unit
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule

MOST_BYTES = 500_000_000
UNFORESEEN = "its layout could not be followed"
DOCUMENTS = re.compile(
    r"(?i)\.(pdf|docx?|pptx?|md|rtf|jpe?g|png|gif|bmp|tiff?|heic|dwg|dxf|msg|eml|ini|db|lnk|bak|tmp)"
)
MEASURED = {name for name in (*LOGS, *LAB, *VALUE_COLUMNS.values()) if own_unit(name)}
SHEET_READERS = {
    "boreholes": logs.read_sheet,
    "lab": lab_sheets.read_sheet,
    "expert_scores": scores.read_sheet,
}
AGS_READERS = {"boreholes": ags_tables.read_logs, "lab": ags_tables.read_lab}


def is_document(path: str) -> bool:
    name = PurePosixPath(path)
    return bool(DOCUMENTS.fullmatch(name.suffix)) or name.stem.casefold() == "readme"


def read_file(path: str, data: bytes, table: str, rule: FileRule) -> tuple[pd.DataFrame, Log, bool]:
    """The rows, the findings, and whether every table in the file could be read."""
    log = Log(path)
    try:
        rows, is_whole = _read(data, table, rule, log)
    except Unreadable as problem:
        log.add("error", str(problem), problem.row, problem.column)
        rows, is_whole = pd.DataFrame(), False
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        # One strange file must not take every other instrument's alarms with it.
        log.add("error", f"{UNFORESEEN} ({error!r:.100}); save it as a plain table with one header row")
        rows, is_whole = pd.DataFrame(), False
    findings = sorted(dict.fromkeys(log.findings), key=lambda finding: finding.row or 0)
    return rows, replace(log, findings=findings), is_whole


def _read(data: bytes, table: str, rule: FileRule, log: Log) -> tuple[pd.DataFrame, bool]:
    if len(data) > MOST_BYTES:
        raise Unreadable(f"it is over the limit of {MOST_BYTES // 10**6} MB; split it")
    if unknown := sorted(rule.units.keys() - MEASURED):
        hint = suggestion(unknown[0], sorted(MEASURED)) or "name a column of the table, such as depth_m"
        raise Unreadable(f"`units` names '{unknown[0]}', which is no column with a unit; {hint}")
    if is_workbook(data):
        return _read_grids(read_workbook(data, rule.sheet, log), table, rule, log)
    text = decode(data, log, rule.encoding)
    del data
    if is_ags(text):
        if table not in AGS_READERS:
            raise Unreadable("an AGS file supplies logs and lab results only; move it to boreholes/")
        return AGS_READERS[table](text, rule, log), True
    grid = read_delimited(text)
    del text
    return _read_grids([grid], table, rule, log)


def _read_grids(grids: Sequence[Grid], table: str, rule: FileRule, log: Log) -> tuple[pd.DataFrame, bool]:
    grids = [grid for grid in grids if len(grid)]
    if not grids:
        raise Unreadable("it is empty; export it again, or remove it")
    frames, problems = {}, []
    for grid in grids:
        own = log.of_sheet(grid.name)
        try:
            frames[grid.name] = SHEET_READERS.get(table, monitoring.read_sheet)(Sheet(table, grid, rule, own))
        except Unreadable as error:
            problems.append((grid, error))
        else:
            log.findings += _said_once(own)
    is_whole = True
    for grid, problem in problems:
        is_other = isinstance(problem, Unrecognised) and bool(frames) and not rule.sheet
        is_whole &= is_other
        own = replace(log, sheet=grid.name)
        if is_other:
            is_cover = sum(cell[:1].isdigit() for row in grid.head for cell in row) < 10
            own.add("info" if is_cover else "warning", f"it was not read: {problem}", problem.row)
        else:
            others = f". To leave this sheet out, {setting('sheet', '[NAMES]')}" if len(grids) > 1 else ""
            own.add("error", f"{problem}{others}", problem.row, problem.column)
    frames = {name: frame for name, frame in frames.items() if len(frame)}
    if not frames and not problems:
        raise Unreadable("it has a header but no row that can be used; export it again, or remove it")
    parts = monitoring.told_apart(frames, log) if table in VALUE_COLUMNS else list(frames.values())
    return stacked(parts), is_whole


def _said_once(sheet: Log) -> list[Finding]:
    """What is assumed of every sheet alike is said once, for the file."""
    prefix = f"sheet '{sheet.sheet}': "
    return [
        replace(finding, message=finding.message.removeprefix(prefix))
        if "no unit is given" in finding.message
        else finding
        for finding in sheet.findings
    ]
