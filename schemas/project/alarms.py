"""Alarm limits for instruments."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from pitwatch.schemas.project.base import Name, Positive, Settings


class Limits(Settings):
    """Limits that may be set for the whole project or for one instrument."""

    deflection_limit_mm: Positive | None = None
    """Greatest deflection of a tube, inward or outward."""
    rate_limit_mm_day: Positive | None = None
    """Greatest movement of a tube in a day. 70% of it, three surveys running, is also an alarm."""
    force_limit_kn: Positive | None = None
    """Greatest force in a gauged support: the alarm level itself, not the capacity."""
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


class Alarms(Limits):
    """Alarm limits. An instrument's own come first, then those written on its wall, then these."""

    safety_class: Literal[1, 2, 3] = 1
    """Sets the default limits of tubes that are on no wall."""
    instruments: dict[Name, InstrumentLimits] = Field({})
    """Limits by instrument."""
