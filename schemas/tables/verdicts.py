"""What the results come to. `summary.json` and the report's first screen copy these tables."""

from pitwatch.schemas.summary import ActiveAlarm, FaceSummary, NextDig, WallSummary
from pitwatch.schemas.tables.columns import columns_of, flag, integer, probability, table, text, timestamp

# The chances from which passing a limit is named, and expected.
POSSIBLE = 0.05
LIKELY = 0.5

TABLES = (
    table(
        "active_alarms",
        "Every alarm that nothing has ended, the furthest past its limit first.",
        ("id",),
        **columns_of(ActiveAlarm),
    ),
    table(
        "alarm_state",
        "One row: whether anything is in alarm, and how far that answer reaches.",
        state=text("As `alarm_state` in `summary.json`", among=("active", "clear", "unwatched", "unknown")),
        last_reading=timestamp("The newest reading of any instrument", nullable=True),
        message=text("The same in words"),
        gaps=text("What the check could not see, in words", nullable=True),
    ),
    table(
        "blind_spots",
        "Instruments whose want of an alarm means nothing.",
        instrument=text("Instrument"),
        kind=text("As in `summary.json`", among=("silent", "unwatched")),
    ),
    table(
        "wall_verdicts",
        "Each wall's grade, with its reason and decision.",
        ("wall",),
        **columns_of(WallSummary, name="wall"),
        in_alarm=flag("Whether any of its instruments is"),
        greatest_chance=probability("Of passing any limit in the next stage; 1 if there is no forecast"),
    ),
    table(
        "next_digs",
        "The combined forecast of each wall's next stage.",
        ("wall",),
        wall=text("Wall"),
        **columns_of(NextDig),
    ),
    table(
        "face_verdicts",
        "Each face's window at its highest target.",
        ("face",),
        **columns_of(FaceSummary, name="face"),
    ),
    table(
        "ranking",
        "The walls and the faces, each in order of urgency.",
        ("kind", "name"),
        kind=text("What it is", among=("wall", "face")),
        name=text("Its name"),
        rank=integer("Its place among its kind", 1),
    ),
    table(
        "site_verdict",
        "One row: what the whole project comes to.",
        grade=integer("The worst wall's grade; empty if any wall has none", 1, 4, nullable=True),
        why=text("That wall's `why`"),
        frost_grade=integer("The worst sample's frost-heave grade", 1, 5, nullable=True),
    ),
)
