"""One file's bytes to its rows, with findings. Nothing here depends on any other file."""

from collections.abc import Sequence

from pitwatch.intake import scores
from pitwatch.intake.containers.ags_groups import is_ags
from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.containers.delimited import read_delimited
from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.containers.workbook import is_workbook, read_workbook
from pitwatch.intake.contents import Contents, Reading
from pitwatch.intake.ground import ags_tables, lab_sheets, logs
from pitwatch.intake.problems import Log, Unreadable, suggestion
from pitwatch.intake.routing import read_blocks
from pitwatch.intake.sheets.blocks import LOG_KEYS, Block, monitoring_blocks, side_by_side
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import LAB, LOGS
from pitwatch.intake.values.units import own_unit
from pitwatch.schemas.folders import LARGEST_FILE_BYTES, TOO_LARGE
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

UNFORESEEN = Text("its layout could not be followed")
MEASURED = {name for name in (*LOGS, *LAB, *(kind.column for kind in KINDS.values())) if own_unit(name)}
SHEET_READERS = {
    "boreholes": logs.read_sheet,
    "lab": lab_sheets.read_sheet,
    "expert_scores": scores.read_sheet,
}
AGS_READERS = {"boreholes": ags_tables.read_logs, "lab": ags_tables.read_lab}


def read_file(path: str, data: bytes, home: str | None, rule: FileRule) -> Contents:
    """`home` is the table of the file's folder; None for one that lies loose in monitoring/."""
    log = Log(path)
    if home not in SHEET_READERS:
        home = rule.table or home
    try:
        return Contents.of(_read(data, home, rule, log), home, rule, log)
    except Unreadable as problem:
        log.at(problem.row, problem.column).add("error", problem.text)
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        # One strange file must not take every other instrument's alarms with it.
        log.error(
            "{unforeseen} ({error!r:.100}); save it as a plain table with one header row",
            unforeseen=UNFORESEEN,
            error=str(error),
        )
    return Contents({}, {None: log.findings}, [], False)


def _read(data: bytes, home: str | None, rule: FileRule, log: Log) -> list[list[Reading]]:
    """For each block, each table's try at it."""
    if len(data) > LARGEST_FILE_BYTES:
        raise Unreadable("it {too_large}", too_large=TOO_LARGE)
    if unknown := sorted(rule.units.keys() - MEASURED):
        hint = suggestion(unknown[0], sorted(MEASURED)) or Text("name a column of the table, such as depth_m")
        raise Unreadable(
            "`units` names '{unknown}', which is no column with a unit; {hint}", unknown=unknown[0], hint=hint
        )
    if is_workbook(data):
        return _read_grids(read_workbook(data, rule.sheet, log), home, rule, log)
    text = decode(data, log, rule.encoding)
    del data
    if is_ags(text):
        if home not in AGS_READERS:
            raise Unreadable("an AGS file supplies logs and lab results only; move it to boreholes/")
        own = log.of_sheet("")
        return [[Reading(home, own, AGS_READERS[home](text, rule, own), may_be_empty=True)]]
    grid = read_delimited(text)
    del text
    return _read_grids([grid], home, rule, log)


def _read_grids(grids: Sequence[Grid], home: str | None, rule: FileRule, log: Log) -> list[list[Reading]]:
    grids = [grid for grid in grids if len(grid)]
    if not grids:
        raise Unreadable("it is empty; export it again, or remove it")
    if home not in SHEET_READERS:
        return [each for grid in grids for each in read_blocks(monitoring_blocks(grid), home, rule, log)]
    blocks = [
        part
        for grid in grids
        for part in (side_by_side(Block(grid), LOG_KEYS) if home == "boreholes" else [Block(grid)])
    ]
    sheets = (
        Sheet(home, each.grid, rule, log.of_sheet(each.grid.name), each.titles, home=home) for each in blocks
    )
    return [[Reading.of(sheet.with_foot(), SHEET_READERS[home])] for sheet in sheets]
