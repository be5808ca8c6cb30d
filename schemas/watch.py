"""What the check of the readings finds. Each record is a row of the table that it names."""

from datetime import datetime
from typing import TYPE_CHECKING, Literal

from pydantic import Field, InstanceOf

from pitwatch.schemas.instruments.kinds import RULES, WATCHED
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.reasons import WHY
from pitwatch.schemas.summary import Record
from pitwatch.wording.text import Text

if TYPE_CHECKING:
    RuleCode = str
    Table = str
    ReasonCode = str
else:
    RuleCode, Table, ReasonCode = Literal[*RULES], Literal[*WATCHED], Literal[*WHY]
Source = Literal["instrument", "wall", "project", "default"]


class Breach(Record):
    """One row for each instrument, reading time and rule at which a limit was exceeded."""

    table = "alarms"
    instrument: str
    """The instrument's name."""
    time: datetime
    """The time of the reading; for `stale`, when the next one became overdue."""
    rule: RuleCode
    """The alarm rule."""
    value: float
    """What was read; a magnitude, except for a water level."""
    limit: float
    """The limit that it exceeded; for `accelerating`, the least speed that counts."""
    unit: str
    """The unit of the value and the limit."""
    depth_m: float | None = None
    """The depth of the worst point on an inclinometer."""
    negative: bool = False
    """The movement was outward or the change downward, or the force was tension."""


class Episode(Record):
    """Each unbroken run of breaches: when it began, and whether it is still active."""

    table = "alarm_episodes"
    instrument: str
    """The instrument's name."""
    wall: str | None
    """Its wall."""
    rule: RuleCode
    """The alarm rule."""
    started: datetime
    """The first reading in breach."""
    last_breach: datetime
    """The latest reading in breach."""
    ended: datetime | None
    """The first reading back within the limit, or the day of retirement."""
    active: bool
    """Nothing has ended it."""
    status: Literal["active", "unconfirmed", "cleared", "retired"]
    """`unconfirmed` is active, but the instrument has since failed or gone silent."""
    readings: int = Field(ge=1)
    """The number of readings in breach."""
    worst_value: float
    """The value that was furthest beyond the limit."""
    last_value: float
    """The latest value in breach."""
    limit: float
    """The limit."""
    unit: str
    """The unit of the values and the limit."""
    depth_m: float | None
    """The depth of the latest breach on an inclinometer."""
    negative: bool
    """The latest breach was outward, downward or in tension."""
    id: str | None
    """What `pitwatch ack` knows it by."""


class Watch(Record):
    """Every instrument with each limit that watches it. One with no limit has a row with none."""

    table = "alarm_limits"
    readings: Table
    """The table that holds its readings."""
    instrument: str
    """The instrument's name."""
    wall: str | None = None
    """Its wall."""
    rule: RuleCode
    """The alarm rule."""
    limit: float | None = None
    """The limit; empty if the instrument is unwatched."""
    unit: str
    """The unit of the value and the limit."""
    source: Source | None = None
    """Where the limit was set."""
    last_time: datetime | None = None
    """Its latest usable reading."""
    last_value: float | None = None
    """The value that the rule took from that reading."""
    amber: float | None = None
    """The level that calls for a review."""
    amber_action: str | None = None
    """The monitoring plan's action at that level."""
    red_action: str | None = None
    """The monitoring plan's action at the limit."""
    next_limit: float | None = None
    """The limit at its wall's next stage."""
    rate_per_day: float | None = None
    """The value's present rate; 0 if that is within the noise."""
    days_to_limit: float | None = Field(None, ge=0)
    """The days to the limit at that rate; empty if it is not approaching the limit."""
    in_use: bool = True
    """It is neither retired nor on a support that is still to be installed."""

    @property
    def definition(self) -> AlarmRule:
        return RULES[self.rule]

    @property
    def key(self) -> tuple[str, str]:
        """Instruments of two kinds may share a name."""
        return self.readings, self.instrument

    @property
    def has_no_limit(self) -> bool:
        return self.limit is None and self.amber is None


class Runaway(Record):
    """For each instrument that is accelerating, the day on which the inverse of its velocity reaches zero."""

    table = "runaways"
    instrument: str
    """The instrument's name."""
    speed_mm_day: float = Field(ge=0)
    """Its present speed."""
    earliest: datetime
    """The start of the 90% interval."""
    likeliest: datetime
    """The best fit."""
    latest: datetime | None
    """The end of that interval; empty if it has none."""


class Sign(Record):
    """What the latest readings show besides alarms."""

    table = "signs"
    instrument: str
    """The instrument's name."""
    wall: str | None
    """Its wall."""
    sign: ReasonCode
    """What was found, as `code` in `reasons`."""
    value: float
    """The movement, the speed or the earlier force that the message gives; for `short_tube`, a depth in m."""
    since: datetime | None = None
    """When it began, where that is known."""
    stage: str | None = None
    """The stage that the readings contradict."""
    message: InstanceOf[Text]
    """What was found, in words."""


class DailyMovement(Record):
    """The size of each instrument's movement at its last reading of each day."""

    table = "daily_movement"
    readings: Table
    """The table that holds its readings."""
    instrument: str
    """The instrument's name."""
    time: datetime
    """When it was read."""
    movement_mm: float
    """The greatest movement along it, in either direction."""
