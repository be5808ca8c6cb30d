"""Alarm limits for instruments."""

from datetime import date
from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from pitwatch.schemas.instruments.kinds import RULES, STALE
from pitwatch.schemas.project.base import Name, Positive, Settings

if TYPE_CHECKING:
    Rule = str
else:
    Rule = Literal[*(code for code, rule in RULES.items() if rule.key and rule is not STALE)]


class Trigger(Settings):
    """One line of a monitoring plan. It comes before a plain limit that is set in the same place."""

    rule: Rule
    """What it watches, in that rule's unit."""
    stages: list[Name] = Field([])
    """The stages at which it holds, from the day that excavation toward each begins. Default: all."""
    amber: float | None = None
    """The level that calls for a review. Default: 80% of the limit, but none for a rate or a water level."""
    red: float | None = None
    """The limit, which raises an alarm. Default: the one that would hold without this trigger."""
    amber_action: Name | None = None
    """What to do at amber, in your own words."""
    red_action: Name | None = None
    """What to do at red."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        levels = [level for level in (self.amber, self.red) if level is not None]
        if not levels and not self.amber_action and not self.red_action:
            raise ValueError("give a level or an action, for amber or red")
        if not RULES[self.rule].is_level and min(levels, default=1) <= 0:
            raise ValueError("levels count in either direction; give them above 0")
        if levels != sorted(set(levels), reverse=RULES[self.rule].measure == "least"):
            raise ValueError("amber must be reached before red; swap them")
        return self


class ReadingIntervals(Settings):
    """The greatest age of the last reading in each phase, in days. An older one makes the status unknown."""

    excavation: Positive | None = None
    """While a stage is being excavated, or may be. Default: 5."""
    rest: Positive | None = None
    """Between a stage's `reached` and its `left`, and for 28 days after the last stage. Default: 5."""
    otherwise: Positive | None = None
    """Before the first stage, after those 28 days, and on no wall. Default: 14."""


class Tilt(Settings):
    """The slope between two points in `monitoring/settlements`."""

    points: list[Name] = Field(min_length=2, max_length=2)
    """The two points."""
    spacing_m: Positive
    """The distance between them."""
    tilt_limit: float | None = Field(None, gt=0, le=0.1)
    """Its limit, such as 0.002 for 1 in 500. Default: the project's."""


class Limits(Settings):
    """Limits that may be set for the whole project or for one instrument."""

    deflection_limit_mm: Positive | None = None
    """Greatest deflection of an inclinometer, inward or outward."""
    rate_limit_mm_day: Positive | None = None
    """Greatest movement of an inclinometer in a day. 70% of it, three surveys running, is also an alarm."""
    force_limit_kn: Positive | None = None
    """Greatest force in an instrumented support: the alarm level itself, not the capacity."""
    force_min_kn: float | None = None
    """Least force in an instrumented support, once the stage that installs it has been reached."""
    level_min_m: float | None = None
    """Least water level, as the instrument's file gives it (an elevation or a depth)."""
    level_max_m: float | None = None
    """Greatest water level, as the instrument's file gives it."""
    level_change_limit_m: Positive | None = None
    """Greatest rise or fall of the water from its first reading."""
    level_rate_limit_m_day: Positive | None = None
    """Greatest rise or fall of the water in a day."""
    settlement_limit_mm: Positive | None = None
    """Greatest settlement or heave of a point."""
    settlement_rate_limit_mm_day: Positive | None = None
    """Greatest settlement or heave of a point in a day. Default by class: 2 / 3 / 4."""
    top_limit_mm: Positive | None = None
    """Greatest movement of a point on a wall's top. Default: the limit of its wall's deflection, or by
    class."""
    top_rate_limit_mm_day: Positive | None = None
    """Its greatest movement in a day, over three surveys running. Default by class: 2 / 3 / 4."""
    tilt_limit: float | None = Field(None, gt=0, le=0.1)
    """Greatest tilt of a building or of an entry of `tilts`, such as 0.002 for 1 in 500."""
    heave_limit_mm: Positive | None = None
    """Greatest heave or settlement of a column (king post)."""
    heave_rate_limit_mm_day: Positive | None = None
    """Its greatest heave or settlement in a day. Default by class: 2 / 3 / 4."""
    moment_limit_knm_per_m: Positive | None = None
    """Greatest measured bending moment."""
    triggers: list[Trigger] = Field([])
    """Amber and red levels, with their actions."""
    reading_intervals: ReadingIntervals = ReadingIntervals()
    """How often it must be read, by phase."""
    stale_after_days: Positive | None = None
    """Raises an alarm when the last usable reading is older than this, today or on the `--as-of` day."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if (
            self.level_min_m is not None
            and self.level_max_m is not None
            and self.level_min_m >= self.level_max_m
        ):
            raise ValueError("level_min_m must be below level_max_m; swap them")
        return self


class InstrumentLimits(Limits):
    """One instrument's limits. They come before its wall's and the project's."""

    retired: date | None = None
    """The last day on which it was in use. This ends its alarms, unless it is read again."""
    replaces: Name | None = None
    """The instrument whose movement this one carries on, or an earlier spelling of its name."""


class Alarms(Limits):
    """Alarm limits. An instrument's own come first, then those written on its wall, then these."""

    safety_class: Literal[1, 2, 3] = 1
    """Sets the default limits of instruments that are on no wall."""
    recent_days: Positive = 14.0
    """An alarm that ended within this many days of the newest reading is amber until it is acknowledged."""
    instruments: dict[Name, InstrumentLimits] = Field({})
    """Limits by instrument."""
    tilts: dict[Name, Tilt] = Field({})
    """Pairs of settlement points whose tilt is watched, each under a name of its own."""

    def retired_by(self, instrument: str, day: date | None) -> date | None:
        """The instrument's `retired` date, if that has come by the given day."""
        own = self.instruments.get(instrument)
        return own.retired if own and own.retired and day and own.retired <= day else None

    def is_replaced(self, instrument: str) -> bool:
        return any(own.replaces == instrument for own in self.instruments.values())

    def is_retired(self, instrument: str, last_read: date, today: date) -> bool:
        return self.is_replaced(instrument) or last_read <= (self.retired_by(instrument, today) or date.min)
