"""What the results come to. `summary.json` and the report's first screen copy these tables."""

from pitwatch.schemas.expectations import Expectation
from pitwatch.schemas.reasons import WHY
from pitwatch.schemas.summary import ActiveAlarm, FaceSummary, Judged, NextDig, Reason, WallSummary
from pitwatch.schemas.tables.columns import columns_of, flag, integer, probability, table, text, timestamp

_REASON = columns_of(Reason)
_KIND = text("What it is about", among=("project", "wall", "face", "instrument"))

TABLES = (
    table(
        "active_alarms",
        "Every alarm that nothing has ended, the furthest beyond its limit first.",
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
        "Instruments whose lack of an alarm means nothing.",
        instrument=text("Instrument"),
        kind=text("As in `summary.json`", among=("silent", "unwatched")),
    ),
    table(
        "wall_verdicts",
        "Each wall's grade, with its reason.",
        ("wall",),
        **columns_of(WallSummary, Judged, name="wall"),
        in_alarm=flag("Whether any of its instruments is"),
        greatest_chance=probability(
            "The greatest probability of exceeding a limit next; 1 if there is no forecast"
        ),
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
        **columns_of(FaceSummary, Judged, name="face"),
    ),
    table("instrument_reasons", "The reasons that come from each instrument.", **_REASON),
    table("wall_reasons", "The reasons that come from each wall's calculations.", **_REASON),
    table(
        "wall_expectations", "What each wall's models expect of its instruments.", **columns_of(Expectation)
    ),
    table(
        "expectations",
        "Every expectation of every instrument, and how the readings compare.",
        **columns_of(Expectation),
    ),
    table("face_reasons", "The reasons that come from each face.", face=text("Face"), **_REASON),
    table(
        "reasons",
        "Every reason why something is not green, the most urgent first.",
        ("rank",),
        rank=integer("Its place", 1),
        kind=_KIND,
        **_REASON
        | {"code": text("; ".join(f"`{code}`: {why.meaning}" for code, why in WHY.items()), among=(*WHY,))},
    ),
    table(
        "statuses",
        "The status of the project, and of each wall, face and instrument.",
        ("kind", "name"),
        rank=integer("Its place in order of urgency", 1),
        kind=_KIND,
        name=text("Its name; empty for the project"),
        **columns_of(Judged),
        reasons=text("The ranks of its reasons, with spaces between"),
    ),
    table(
        "site_verdict",
        "One row: what the whole project comes to.",
        grade=integer("The worst wall's grade; empty if any wall has none", 1, 4, nullable=True),
        why=text("That wall's `why`"),
        frost_grade=integer("The worst sample's frost-heave grade", 1, 5, nullable=True),
    ),
)
