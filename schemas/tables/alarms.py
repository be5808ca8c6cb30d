"""Readings that exceed their limits, the episodes that they form, and what is being watched."""

from pitwatch.schemas.acknowledgement import Acknowledgement
from pitwatch.schemas.expectations import Expectation, State
from pitwatch.schemas.instruments.kinds import WATCHED
from pitwatch.schemas.tables.columns import integer, probability, table, table_of, text, timestamp
from pitwatch.schemas.tables.forecast import band_of
from pitwatch.schemas.watch import Breach, DailyMovement, Episode, Runaway, Sign, Watch

TABLES = (
    table_of(Breach, "instrument", "time", "rule"),
    table_of(Episode, "instrument", "rule", "started"),
    table_of(Watch, "readings", "instrument", "rule"),
    table_of(Runaway),
    table_of(Sign),
    table_of(DailyMovement),
    table_of(State, "readings", "instrument"),
    table_of(Expectation),
    table(
        "days_ahead",
        "That movement on each of the 14 days after its last reading, from the site's recent readings alone.",
        ("readings", "instrument", "days"),
        readings=text("The table that holds its readings", among=tuple(WATCHED)),
        instrument=text("Instrument"),
        days=integer("Days after its last reading", 1),
        day=timestamp("That day"),
        **band_of("movement", "mm", "Movement"),
        amber_probability=probability("The probability of exceeding its amber level by then", nullable=True),
        red_probability=probability("The probability of exceeding its limit by then", nullable=True),
    ),
    table_of(Acknowledgement),
)
