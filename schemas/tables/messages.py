"""Findings and notes. Any stage may add rows to them."""

from typing import get_args

from pitwatch.schemas.messages import Severity
from pitwatch.schemas.tables.columns import integer, table, text
from pitwatch.wording.notes import NoteKind

TABLES = (
    table(
        "findings",
        "Problems in the input files.",
        file=text("Path within the project folder"),
        row=integer("Row in the file, from 1", 1, nullable=True),
        column=text("Column, or key of the project file", nullable=True),
        severity=text("An error was set aside; a warning or info was kept", among=get_args(Severity)),
        message=text("The cause and the remedy"),
        message_zh=text("The same in Chinese", nullable=True),
    ),
    table(
        "notes",
        "What was assumed, set aside or skipped, and which results cannot be trusted.",
        step=text("The pipeline stage that says so"),
        kind=text("What sort of note it is", among=get_args(NoteKind)),
        subject=text("The wall, soil, face or instrument; empty for the whole project"),
        message=text("In English"),
        message_zh=text("In Chinese"),
        remedy=text("What would settle it, if it keeps its subject from being green", nullable=True),
        remedy_zh=text("The same in Chinese", nullable=True),
    ),
)
