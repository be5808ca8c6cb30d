"""Readings past their limits, the episodes that they form, and what is being watched."""

from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp

RULE_UNITS = {
    "deflection": "mm",
    "rate": "mm/day",
    "sustained_rate": "mm/day",
    "support_force": "kN",
    "water_low": "m",
    "water_high": "m",
    "water_change": "m",
    "water_rate": "m/day",
    "settlement": "mm",
    "stale": "days",
}
RULES = tuple(RULE_UNITS)
READING_COLUMNS = {name: column for name, column in VALUE_COLUMNS.items() if name != "moments"}

TABLES = (
    table(
        "alarms",
        "One row for each instrument, reading time and rule in breach.",
        ("instrument", "time", "rule"),
        instrument=text("Instrument"),
        time=timestamp("Time of the reading; for `stale`, when the next one became overdue"),
        rule=text("Rule", among=RULES),
        value=number("What was read; a magnitude, except for a water level"),
        limit=number("The limit that it passed"),
        unit=text("Unit of the value and the limit"),
        depth_m=number("Depth of the worst point on a tube", nullable=True),
        negative=flag("The movement was outward or the change downward, or the force was tension"),
    ),
    table(
        "alarm_episodes",
        "Each unbroken run of breaches: when it began, and whether it is still active.",
        ("instrument", "rule", "started"),
        instrument=text("Instrument"),
        wall=text("Its wall", nullable=True),
        rule=text("Rule", among=RULES),
        started=timestamp("First reading in breach"),
        last_breach=timestamp("Latest reading in breach"),
        ended=timestamp("First reading back within the limit, or the day of retirement", nullable=True),
        active=flag("Nothing has ended it"),
        status=text(
            "`unconfirmed` is active, but the instrument has since failed or gone silent",
            among=("active", "unconfirmed", "cleared", "retired"),
        ),
        readings=integer("Readings in breach", 1),
        worst_value=number("The value furthest past the limit"),
        last_value=number("The latest value in breach"),
        limit=number("The limit"),
        unit=text("Unit of the values and the limit"),
        depth_m=number("Depth of the latest breach on a tube", nullable=True),
        negative=flag("The latest breach was outward, downward or in tension"),
    ),
    table(
        "alarm_limits",
        "Every instrument with each limit that watches it. One with no limit has a row with none.",
        ("readings", "instrument", "rule"),
        readings=text("The table that holds its readings", among=tuple(READING_COLUMNS)),
        instrument=text("Instrument"),
        wall=text("Its wall", nullable=True),
        rule=text("Rule", among=RULES),
        limit=number("Limit; empty if the instrument is unwatched", nullable=True),
        unit=text("Unit of the value and the limit"),
        source=text(
            "Where the limit was set", among=("instrument", "wall", "project", "default"), nullable=True
        ),
        last_time=timestamp("Its latest usable reading", nullable=True),
        last_value=number("The value that the rule took from it", nullable=True),
    ),
)
