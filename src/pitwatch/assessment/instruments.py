"""An instrument as the rules see it: its readings, its limits, and what the site was doing at each time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np

from pitwatch.assessment.limits import Limit, Place, limit_of
from pitwatch.methods.arrays import Bools, Ints
from pitwatch.methods.monitoring.series import EXCAVATING, UNDECLARED, Series, Times, as_days
from pitwatch.methods.monitoring.track import Track
from pitwatch.schemas.expectations import State, Subject
from pitwatch.schemas.instruments.kinds import STALE, SUPPORT_LOADS, WATCHED, InstrumentKind
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.project.diary import CHECKED, DiaryEntry
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.reasons import Why
from pitwatch.schemas.watch import Sign
from pitwatch.wording.text import Text

DAY = np.timedelta64(1, "D")
# No instrument is taken to be more precise than this share of its kind's noise floor.
LEAST_SD_SHARE = 0.02
Key = tuple[str, str]
"""An instrument's table and name."""


@dataclass(frozen=True)
class Readings:
    usable: Series
    whole: Series
    """These include the readings of an instrument that looks dead, since a lost strut reads just so."""
    temperatures_c: Series | None = None
    datum: str | None = None
    """Whether a water level is an elevation or a depth."""


@dataclass(frozen=True)
class Instrument(Subject):
    name: str
    kind: InstrumentKind
    readings: Readings
    project: Project
    places: list[Place]
    """Its walls in alphabetical order. It takes the strictest of their limits, and the first one's stages."""
    day: date
    next_load: np.datetime64 | None = None
    """The first reading of any support that its wall's next stage installs."""

    @property
    def usable(self) -> Series:
        return self.readings.usable

    @property
    def whole(self) -> Series:
        return self.readings.whole

    @property
    def wall(self) -> Wall | None:
        return self.places[0].wall if self.places else None

    @property
    def wall_name(self) -> str | None:
        return self.wall.name if self.wall else None

    @property
    def least_sd(self) -> float:
        return LEAST_SD_SHARE * self.kind.noise_floor

    @property
    def is_checked(self) -> bool:
        return is_checked(self.project.diary, self.name)

    @cached_property
    def retired(self) -> date | None:
        """The day on which it was retired or its support was removed, unless it has been read since."""
        removals = [
            stage.reached
            for wall, support in self.places
            for stage in wall.stages
            if support and support.name in stage.remove
        ]
        end = max(
            filter(None, [*removals, self.project.alarms.retired_by(self.name, self.day)]), default=None
        )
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
    def _judged(self) -> Series:
        return self.whole if self.kind is SUPPORT_LOADS else self.mended

    @cached_property
    def daily(self) -> Series:
        """One value for each day that was read, with any tide or daily cycle averaged out."""
        return self._judged.without_cycles()

    @cached_property
    def times(self) -> list[datetime]:
        """The time of the last reading of each of those days."""
        return self._judged.daily().moments

    @cached_property
    def periods(self) -> Ints:
        """For each daily reading, the index of the stage at which its wall was at rest, or a code."""
        wall, days = self.wall, np.array(self.times, "datetime64[D]")
        periods = np.full(len(days), EXCAVATING if wall and wall.stages_done else UNDECLARED)
        for index, stage in enumerate(wall.stages if wall else ()):
            # After a past stage with no `left`, excavation may have resumed on any day.
            is_open = wall and index == wall.current_stage and (stage.left is None or wall.next_stage is None)
            if stage.reached and (end := date.max if is_open else stage.left):
                periods[(days >= np.datetime64(stage.reached)) & (days <= np.datetime64(end))] = index
                if is_open and self.next_load is not None:
                    periods[
                        days >= max(self.next_load.astype("datetime64[D]"), np.datetime64(stage.reached))
                    ] = EXCAVATING
        return np.where(self.is_in_diary & (periods >= 0), EXCAVATING, periods)

    @cached_property
    def is_in_diary(self) -> Bools:
        """For each daily reading, whether the diary has an event since the reading before."""
        days = np.array(self.times, "datetime64[D]")
        found, before = np.zeros(len(days), bool), np.r_[days[:1] - DAY, days[:-1]]
        for entry in self.project.diary:
            if entry.kind != CHECKED and entry.affects(self.name, [place.wall.name for place in self.places]):
                found |= (days >= np.datetime64(entry.date)) & (before < np.datetime64(entry.last_day))
        return found

    @cached_property
    def is_at_rest(self) -> Bools:
        """With no `left`, excavation may have resumed, unless the wall's other dates or its loads deny it."""
        wall = self.wall
        if not (wall and wall.next_stage) or any(stage.left for stage in wall.stages) or _next_gauges(wall):
            return self.periods >= 0
        return np.zeros(len(self.periods), bool)

    @property
    def rest_day(self) -> float | None:
        """The day on which the present rest began, on the scale of `Series.days`; None if there is none."""
        if not self.wall or self.periods[-1] < 0:
            return None
        reached = float(as_days(np.array(self.wall.stages[self.periods[-1]].reached, "datetime64[D]")))
        before = self.daily.days[self.periods != self.periods[-1]]
        return max(reached, before.max(initial=-np.inf))

    def track_at(self, depth_m: float, sign: float = 1) -> Track:
        """The daily course of the readings within a metre of one depth."""
        return Track(self.daily.days, sign * self.daily.near(depth_m), self.periods, self.least_sd)

    @cached_property
    def track(self) -> Track:
        """The daily course of its readings: a profile's greatest, and a force at the mean temperature."""
        track = Track(self.daily.days, self.daily.filled.max(axis=1), self.periods, self.least_sd)
        if warmth := self.readings.temperatures_c:
            daily = warmth.without_cycles()
            is_known = np.isin(np.floor(track.days), np.floor(daily.days))
            return track.at_mean_temperature(
                np.where(is_known, np.interp(track.days, daily.days, daily.values[:, 0]), np.nan)
            )
        return track

    @cached_property
    def state(self) -> State:
        track, trend = self.track, self.track.present
        known = ("rate", "rate_sd", "acceleration", "acceleration_sd")
        return State(
            readings=self.kind.table,
            instrument=self.name,
            first_time=self.whole.moments[0],
            last_time=self.times[-1],
            at_rest=bool(self.is_at_rest[-1]),
            level=trend.level if trend else track.values[-1],
            level_sd=trend.level_sd if trend else track.noise.sd,
            peak=track.cleaned.values.max(),
            noise_sd=track.noise.sd,
            drift_sd=track.noise.drift,
            resolution=track.noise.resolution,
            datum=self.readings.datum,
            **{name: getattr(trend, name) for name in known if trend},
        )

    def limits(self, stage: str | None) -> dict[str, Limit]:
        """The limits that are set at that stage, by the code of their rule."""
        rules: list[AlarmRule] = sorted((*self.kind.rules, STALE), key=lambda rule: not rule.key)
        found = {
            rule.code: limit_of(rule, self.project.alarms, self.name, self.places, stage) for rule in rules
        }
        return {code: limit for code, limit in found.items() if limit.is_set}

    def sign(
        self, why: Why, value: float, finding: Text, since: datetime | None = None, stage: str | None = None
    ) -> Sign:
        place = {"instrument": self.name, "wall": self.wall_name}
        return Sign(**place, sign=why.code, value=value, since=since, stage=stage, message=finding)


Instruments = Mapping[Key, Instrument]


def read_beside(instrument: Instrument, wall: Wall, table: str, others: Instruments) -> list[Instrument]:
    """The wall's other instruments of one kind that have readings."""
    own = (others[table, name] for name in wall.instruments[table] if (table, name) in others)
    return [each for each in own if each is not instrument and len(each.daily)]


def is_checked(diary: Iterable[DiaryEntry], instrument: str) -> bool:
    """Whether the diary records that this instrument's scale and sign have been verified."""
    return any(entry.kind == CHECKED and instrument in entry.instruments for entry in diary)


def _next_gauges(wall: Wall) -> list[str]:
    coming = wall.next_stage.install if wall.next_stage else []
    return [name for each in wall.supports if each.name in coming for name in each.gauges]


def instruments_of(
    project: Project, readings: Mapping[Key, Readings], day: date, successors: Mapping[str, str] | None = None
) -> Instruments:
    """Every instrument that has readings or is on a wall. `successors` is by the name that is replaced."""
    replaced = successors or {}
    places: dict[Key, list[Place]] = {key: [] for key in readings if key[1] not in replaced}
    for wall in sorted(project.walls, key=lambda wall: wall.name):
        for table, names in wall.instruments.items():
            for name in names:
                gauged = [
                    each for each in wall.supports if table == SUPPORT_LOADS.table and name in each.gauges
                ]
                if replaced.get(name) not in names:
                    places.setdefault((table, name), []).extend(
                        [Place(wall, each) for each in gauged] or [Place(wall)]
                    )
    instruments, unread = {}, Readings(Series.empty(), Series.empty())
    for (table, name), own in sorted(places.items(), key=lambda item: list(WATCHED).index(item[0][0])):
        coming = [(SUPPORT_LOADS.table, gauge) for place in own[:1] for gauge in _next_gauges(place.wall)]
        next_load = min((readings[key].whole.times[0] for key in coming if key in readings), default=None)
        instruments[table, name] = Instrument(
            name, WATCHED[table], readings.get((table, name), unread), project, own, day, next_load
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
