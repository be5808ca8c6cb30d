"""Readings past their limits, the episodes that they form, and what is being watched."""

from pitwatch.schemas.acknowledgement import Acknowledgement
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.tables.columns import columns_of, flag, integer, number, table, text, timestamp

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
    "settlement_rate": "mm/day",
    "moment": "kNm/m",
    "accelerating": "mm/day",
    "support_loss": "kN",
}
RULES = tuple(RULE_UNITS)
SIGNS = {
    "speeding_up": "it accelerates, to `value` a day, and digging may be under way",
    "shedding": "a force fell part of the way from `value`, and the wall and the other supports answered",
    "toe": "the toe has moved by `value`",
    "leaning_back": "a tube fixed at its foot has gone back by `value`, as it does when the toe kicks in",
    "outward": "a tube has only ever moved away from the pit",
    "short_tube": "a tube ends at a depth of `value`, above the toe",
    "gauge_drop": "a force fell from `value`, and nothing answered it",
    "removed_early": "the same, in a support that `stage` removes",
    "loaded_early": "a support that `stage` has yet to install carries `value`",
    "loaded_late": "a support that `stage` removed carries `value`",
    "dug_on": "a tube has grown to `value` as if `stage` had been dug",
}

TABLES = (
    table(
        "alarms",
        "One row for each instrument, reading time and rule in breach.",
        ("instrument", "time", "rule"),
        instrument=text("Instrument"),
        time=timestamp("Time of the reading; for `stale`, when the next one became overdue"),
        rule=text("Rule", among=RULES),
        value=number("What was read; a magnitude, except for a water level"),
        limit=number("The limit that it passed; for `accelerating`, the least speed that counts"),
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
        id=text("What `pitwatch ack` knows it by", nullable=True),
    ),
    table(
        "alarm_limits",
        "Every instrument with each limit that watches it. One with no limit has a row with none.",
        ("readings", "instrument", "rule"),
        readings=text("The table that holds its readings", among=tuple(VALUE_COLUMNS)),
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
        amber=number("The level that calls for a review", nullable=True),
        amber_action=text("The user's action at that level", nullable=True),
        red_action=text("The user's action at the limit", nullable=True),
        next_limit=number("The limit at its wall's next stage", nullable=True),
        rate_per_day=number("The value's present rate; 0 if that is within the noise", nullable=True),
        days_to_limit=number("At that rate; empty if it is not approaching the limit", 0, nullable=True),
        in_use=flag("It is neither retired nor on a support that is still to go in"),
    ),
    table(
        "runaways",
        "For each instrument that is accelerating, the day on which the inverse of its velocity reaches "
        "zero.",
        instrument=text("Instrument"),
        speed_mm_day=number("Its present speed", 0),
        earliest=timestamp("Start of the 90% range"),
        likeliest=timestamp("The best fit"),
        latest=timestamp("End of that range; empty if it has none", nullable=True),
    ),
    table(
        "signs",
        "What the latest readings show besides alarms.",
        instrument=text("Instrument"),
        wall=text("Its wall", nullable=True),
        sign=text("; ".join(f"`{key}`: {means}" for key, means in SIGNS.items()), among=(*SIGNS,)),
        value=number("In the instrument's unit, or in m for a depth"),
        since=timestamp("When it began, where that is known", nullable=True),
        stage=text("The stage that the readings contradict", nullable=True),
    ),
    table(
        "acknowledgements",
        "Each use of `pitwatch ack`, from the project's `acknowledgements.jsonl`.",
        **columns_of(Acknowledgement),
    ),
)
