"""An instrument as the rules see it: its readings, its limits, and what its wall was doing at each time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np

from pitwatch.assessment.limits import Limit, Place, limit_of
from pitwatch.methods.arrays import Ints
from pitwatch.methods.monitoring.series import EXCAVATING, UNDECLARED, Series, Times
from pitwatch.schemas.instruments.kinds import STALE, SUPPORT_LOADS, WATCHED, InstrumentKind
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.project.alarms import Alarms
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Sign
from pitwatch.wording.text import Text

DAY = np.timedelta64(1, "D")
Key = tuple[str, str]
"""An instrument's table and name."""


@dataclass(frozen=True)
class Readings:
    usable: Series
    whole: Series
    """These include the readings of an instrument that looks dead, since a lost strut reads just so."""


@dataclass(frozen=True)
class Instrument:
    name: str
    kind: InstrumentKind
    usable: Series
    whole: Series
    alarms: Alarms
    places: list[Place]
    """Its walls in alphabetical order. It takes the strictest of their limits, and the first one's stages."""
    day: date | None

    @property
    def wall(self) -> Wall | None:
        return self.places[0].wall if self.places else None

    @property
    def wall_name(self) -> str | None:
        return self.wall.name if self.wall else None

    @cached_property
    def retired(self) -> date | None:
        """The day on which it was retired or its support was removed, unless it has been read since."""
        removals = [
            stage.reached
            for wall, support in self.places
            for stage in wall.stages
            if support and support.name in stage.remove
        ]
        end = max(filter(None, [*removals, self.alarms.retired_by(self.name, self.day)]), default=None)
        return None if end and (self.usable.times >= np.datetime64(end) + DAY).any() else end

    @property
    def is_in_use(self) -> bool:
        """False once it is retired, and for a load cell whose support no dated stage has installed."""
        is_installed = not self.places or any(
            not support
            or any(support.name in stage.install for stage in wall.stages[: wall.stages_done or 1])
            for wall, support in self.places
        )
        return is_installed and not self.retired

    @cached_property
    def mended(self) -> Series:
        return self.usable.without_lone_points()

    @cached_property
    def daily(self) -> Series:
        return (self.whole if self.kind is SUPPORT_LOADS else self.mended).daily()

    @cached_property
    def periods(self) -> Ints:
        """For each daily reading, the index of the stage at which its wall was at rest, or a code."""
        wall, days = self.wall, self.daily.times.astype("datetime64[D]")
        if wall is None or wall.current_stage is None:
            return np.full(len(days), UNDECLARED)
        periods = np.full(len(days), EXCAVATING)
        for index, stage in enumerate(wall.stages):
            # After a past stage with no `left`, excavation may have resumed on any day.
            is_open = index == wall.current_stage and (stage.left is None or wall.next_stage is None)
            if stage.reached and (end := date.max if is_open else stage.left):
                periods[(days >= np.datetime64(stage.reached)) & (days <= np.datetime64(end))] = index
        return periods

    def limits(self, stage: str | None) -> dict[str, Limit]:
        """The limits that are set at that stage, by the code of their rule."""
        rules: list[AlarmRule] = sorted((*self.kind.rules, STALE), key=lambda rule: not rule.key)
        found = {rule.code: limit_of(rule, self.alarms, self.name, self.places, stage) for rule in rules}
        return {code: limit for code, limit in found.items() if limit.is_set}

    def sign(
        self, why: Why, value: float, finding: Text, since: datetime | None = None, stage: str | None = None
    ) -> Sign:
        place = {"instrument": self.name, "wall": self.wall_name}
        return Sign(**place, sign=why.code, value=value, since=since, stage=stage, message=finding)


Instruments = Mapping[Key, Instrument]


def instruments_of(project: Project, readings: Mapping[Key, Readings], day: date | None) -> Instruments:
    """Every instrument that has readings or is listed on a wall."""
    places: dict[Key, list[Place]] = {key: [] for key in readings}
    for wall in sorted(project.walls, key=lambda wall: wall.name):
        for table, names in wall.instruments.items():
            for name in names:
                gauged = [
                    each for each in wall.supports if table == SUPPORT_LOADS.table and name in each.gauges
                ]
                places.setdefault((table, name), []).extend(
                    [Place(wall, each) for each in gauged] or [Place(wall)]
                )
    instruments, unread = {}, Readings(Series.empty(), Series.empty())
    for table, name in sorted(places, key=lambda key: list(WATCHED).index(key[0])):
        own = readings.get((table, name), unread)
        instruments[table, name] = Instrument(
            name, WATCHED[table], own.usable, own.whole, project.alarms, places[table, name], day
        )
    return instruments


def stages_in_force(wall: Wall, times: Times) -> Ints:
    """The index of the stage whose limits hold at each time. They begin when the stage before is left."""
    stages = np.zeros(len(times), int)
    for index, stage in enumerate(wall.stages[1:], 1):
        left = wall.stages[index - 1].left
        starts = [np.datetime64(day) + wait for day, wait in ((left, 1), (stage.reached, 0)) if day]
        if starts:
            stages[times >= min(starts)] = index
    return stages
