"""A reason for a status, before it is put into the project's language."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

STOP = Text("Stop digging, keep people clear, and have the engineer review it now.")
REDESIGN = Text("Do not dig on until the design has been revised.")
REVIEW = Text("Have the designer review it before the next dig.")
READ_AGAIN = Text("Read it again, or give its `retired` date if it is no longer in use.")
SURVEY_THE_TOP = Text("Survey the tube's top and correct its readings, or read a tube that passes the toe.")
FAILED = Text("one of its calculations failed.")
RERUN = Text("Mend the failed step and run again. Until then, judge it by hand.")


@dataclass(frozen=True)
class Cause:
    status: str
    code: str
    subject: str
    message: Text | str
    action: Text | str
    wall: str | None = None
    """An instrument's."""
    alarm_id: str | None = None
    is_worded: bool = False
    """The message already names its subject."""


def reason_rows(words: Words, causes: Iterable[Cause], **more: str) -> list[dict[str, Any]]:
    rows = []
    for cause in causes:
        wall, message = None if pd.isna(cause.wall) else cause.wall, words.sentences(cause.message)
        place = words.on_wall(cause.subject, wall)
        rows.append(
            {
                **{key: getattr(cause, key) for key in ("status", "code", "subject", "alarm_id")},
                "wall": wall,
                "message": message if cause.is_worded else words.about(place, message),
                "action": words.sentences(cause.action),
                **more,
            }
        )
    return rows


def doubts(context: Context, subject: str) -> Iterator[Cause]:
    """What the stages before this one could not trust, of the subject and of its soils."""
    suffix, notes = "_zh" if context.project.language == "zh" else "", context.tables["notes"]
    for note in notes[notes.remedy.notna()].drop_duplicates(["subject", "message"]).to_dict("records"):
        told = context.words.about(
            "" if note["subject"] == subject else note["subject"], note[f"message{suffix}"]
        )
        yield Cause("unknown", "untrusted", subject, told, note[f"remedy{suffix}"])
