"""What was assumed, set aside or skipped, and what was wrong in the files."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.report.blocks import MOST_ROWS, Block, Bullets, Mark, Paragraph, Table, Tone
from pitwatch.report.view import View
from pitwatch.wording import formats as show

TONES: dict[str, Tone] = {"error": "bad", "warning": "watch", "info": "plain"}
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
    return own if isinstance(own, str) else getattr(row, column)


def findings(view: View) -> Iterator[Block]:
    found = view.rows("findings")
    if found.empty:
        yield Paragraph(view.say("No problem was found in the files that were read."))
    for severity, title in (
        ("error", view.say("Could not be used")),
        ("warning", view.say("Warnings")),
        ("info", view.say("Assumed or left out in reading")),
    ):
        rows = found[found.severity == severity]
        # One bad file must not crowd out the others.
        shown = rows.groupby("file").head(MOST_OF_A_FILE)
        yield Table(
            f"{title} ({len(rows):,})",
            view.header("File|Row|Column|Finding"),
            (
                [
                    Mark(row.file, TONES[severity]),
                    show.text(row.row),
                    show.text(row.column),
                    _worded(view, row, "message"),
                ]
                for row in shown.itertuples()
            ),
            view.say(
                "At most {most_of_a_file} are shown for a file; `findings.parquet` holds them all.",
                most_of_a_file=MOST_OF_A_FILE,
            )
            if len(shown) < len(rows)
            else "",
            folded=severity == "info",
        )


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
    yield Table(
        view.say("How the files were read"),
        view.header("File|Sheet|Cells|Rows|Became|Unit|Times|Remark"),
        (
            [
                row.file,
                row.sheet,
                _worded(view, row, "cells"),
                f"{row.first_row}–{row.last_row}" if pd.notna(row.first_row) else "",
                f"{row.table}.{row.column}" if pd.notna(row.column) else Mark(view.say("left out"), "watch"),
                show.text(row.unit),
                f"{row.factor:.6g}" if pd.notna(row.factor) else show.MISSING,
                _worded(view, row, "remark"),
            ]
            for row in shown.itertuples()
        ),
        view.say(
            "Of files and sheets that are read alike, one is shown. `files_read.parquet` holds them all."
        ),
        folded=True,
    )
