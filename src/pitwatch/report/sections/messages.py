"""What was assumed, set aside or skipped, and what was wrong in the files."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.report.blocks import MOST_ROWS, Block, Bullets, Mark, Paragraph, Table, Tone
from pitwatch.report.columns import Columns
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

TONES: dict[str, Tone] = {"error": "red", "warning": "amber", "info": "plain"}
MOST_OF_A_FILE = 20


def notes(view: View) -> Iterator[Block]:
    for kind, title in (
        ("untrusted", view.say("Results that cannot be trusted")),
        ("assumed", view.say("Assumed")),
        ("set_aside", view.say("Set aside")),
        ("skipped", view.say("Not analysed, and what would enable it")),
    ):
        lines = view.notes(kind)
        if (more := len(lines) - MOST_ROWS) > 0:
            lines[MOST_ROWS:] = [view.say("And {more} more, in `notes.parquet`.", more=more)]
        if lines:
            yield Bullets(title, lines)


def _worded(view: View, row: Any, column: str) -> str:
    own = getattr(row, f"{column}_{view.language}", None)
    return own if isinstance(own, str) else show.text(getattr(row, column))


def findings(view: View) -> Iterator[Block]:
    if view.rows("findings").empty:
        yield Paragraph(view.say("No problem was found in the files that were read."))
    yield _findings(view, "error", view.say("Could not be used"))
    yield _findings(view, "warning", view.say("Warnings"))
    yield _findings(view, "info", view.say("Assumed or left out in reading"))


def _findings(view: View, severity: str, title: str) -> Table:
    rows = view.rows("findings", severity=severity)
    # One bad file must not crowd out the others.
    shown = rows.groupby("file").head(MOST_OF_A_FILE)
    columns = Columns(view, shown)
    columns.add(Text("File"), lambda row: Mark(row.file, TONES[severity]))
    columns.text(Text("Row"), "row")
    columns.text(Text("Column"), "column")
    columns.add(Text("Finding"), lambda row: _worded(view, row, "message"))
    cut = Text("At most {most} are shown for a file; `findings.parquet` holds them all.", most=MOST_OF_A_FILE)
    caption = cut if len(shown) < len(rows) else ""
    return columns.table(f"{title} ({len(rows):,})", caption, folded=severity == "info")


def files_read(view: View) -> Iterator[Block]:
    """Daily files are alike, so each way of reading is shown once, with the newest name of those read so."""
    uses = view.rows("files_read").astype({"factor": float})
    ways = uses.assign(
        way=uses.cells.str.replace(r"\d+", "", regex=True)
        + uses.column.fillna("")
        + uses.factor.map(str).astype(str)
    )
    alike = ways.groupby("file").way.agg(lambda own: " ".join(dict.fromkeys(own)))
    shown = ways[ways.file.isin(alike.drop_duplicates(keep="last").index)].drop_duplicates(["file", "way"])
    columns, left_out = Columns(view, shown, "file"), Mark(view.say("left out"), "amber")
    columns.text(Text("Sheet"), "sheet")
    columns.add(Text("Cells"), lambda row: _worded(view, row, "cells"))
    columns.add(
        Text("Rows"), lambda row: f"{row.first_row}–{row.last_row}" if pd.notna(row.first_row) else ""
    )
    columns.add(
        Text("Read as"), lambda row: f"{row.table}.{row.column}" if pd.notna(row.column) else left_out
    )
    columns.text(Text("Unit"), "unit")
    columns.add(Text("Multiplied by"), lambda row: f"{row.factor:.6g}" if pd.notna(row.factor) else "")
    columns.add(Text("Remark"), lambda row: _worded(view, row, "remark"))
    caption = Text(
        "Of files and sheets that are read alike, one is shown. `files_read.parquet` holds them all."
    )
    yield columns.table(Text("How the files were read"), caption, folded=True)
