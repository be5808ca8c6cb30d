"""The one place where a limit is decided, for alarms and forecasts alike.

An instrument's own limit comes first, then one written on its wall, then the project's, then the code's.
A limit is a level at which people act. What a member can bear is a `Capacity`, and is never taken from one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

from pitwatch.methods.codes import GB_50497, JGJ_120, Requirements
from pitwatch.schemas.instruments.kinds import DEFLECTION, MOMENT, SUPPORT_FORCE
from pitwatch.schemas.instruments.rule import AlarmRule
from pitwatch.schemas.project.alarms import Alarms, InstrumentLimits, Trigger
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.watch import Source

AMBER_SHARE = 0.8
NO_LIMITS = InstrumentLimits()


@dataclass(frozen=True)
class Limit:
    red: float | None = None
    source: Source | None = None
    amber: float | None = None
    amber_action: str | None = None
    red_action: str | None = None
    is_written: bool = False
    """Whether someone set it, and it does not merely follow from a safety class."""

    @property
    def is_set(self) -> bool:
        return self.red is not None or self.amber is not None


class Place(NamedTuple):
    """A wall that an instrument is on, and the support whose force it reads, if any."""

    wall: Wall
    support: Support | None = None


def limit_of(
    rule: AlarmRule, alarms: Alarms, instrument: str, places: Sequence[Place], stage: str | None
) -> Limit:
    """The limit of one rule at one stage. An instrument on several walls takes the strictest of theirs."""
    if rule.follows and not rule.key:
        whole = limit_of(rule.follows, alarms, instrument, places, stage)
        red = whole.red and round(rule.share * whole.red, 9)
        return replace(whole, red=red, amber=None, amber_action=None)

    def planned(triggers: Iterable[Trigger], key: str, otherwise: float | None = None) -> Any:
        own = [each for each in triggers if each.rule == rule.code]
        ordered = [each for each in own if stage in each.stages] + [each for each in own if not each.stages]
        return _first(*(getattr(each, key) for each in ordered), otherwise)

    own, key = alarms.instruments.get(instrument, NO_LIMITS), str(rule.key)
    candidates: list[tuple[Source, list[float | None]]] = [
        ("instrument", [planned(own.triggers, "red", getattr(own, key))]),
        ("wall", [planned(place.wall.triggers, "red", _written_on(place, rule)) for place in places]),
        ("project", [planned(alarms.triggers, "red", getattr(alarms, key))]),
        ("wall", [_implied_by(place.wall, rule, alarms, stage) for place in places]),
        ("default", [_by_class(rule, alarms.safety_class)]),
    ]
    given = [(value, source) for source, values in candidates if (value := _least(values)) is not None]
    red, source = given[0] if given else (None, None)
    plans = [own.triggers, *(place.wall.triggers for place in places), alarms.triggers]
    amber, amber_action, red_action = (
        _first(*(planned(plan, key) for plan in plans)) for key in ("amber", "amber_action", "red_action")
    )
    if rule.is_magnitude and red and not (amber and amber < red):
        amber = round(AMBER_SHARE * red, 9)
    is_written = any(_least(values) is not None for _, values in candidates[:3])
    if rule.follows and not is_written:
        is_written = bool(places) and limit_of(rule.follows, alarms, "", places, stage).is_written
    return Limit(red, source, amber, amber_action, red_action, is_written)


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)


def _least(values: Iterable[float | None]) -> float | None:
    return min((value for value in values if value is not None), default=None)


def _alarm_share(wall: Wall) -> float:
    return wall.support_limit_share or GB_50497[wall.safety_class].share_of_capacity


def _written_on(place: Place, rule: AlarmRule) -> float | None:
    wall, support = place
    match rule.on_wall:
        case "deflection":
            return wall.deflection_limit_mm
        case "rate":
            return wall.rate_limit_mm_day
        case "moment":
            return wall.moment_capacity_knm_per_m
        case "support" if support and support.strut_capacity_kn:
            return round(_alarm_share(wall) * support.strut_capacity_kn, 6)
    return None


def _implied_by(wall: Wall, rule: AlarmRule, alarms: Alarms, stage: str | None) -> float | None:
    if rule.follows:
        return limit_of(rule.follows, alarms, "", [Place(wall)], stage).red
    by_depth_mm = None
    if rule.default == "movement":
        final_depth_mm = 1000 * max(each.dig_to_m for each in wall.stages)
        by_depth_mm = round(GB_50497[wall.safety_class].share_of_depth * final_depth_mm, 6)
    return _least([_by_class(rule, wall.safety_class), by_depth_mm])


def _by_class(rule: AlarmRule, safety_class: int) -> float | None:
    code = GB_50497[safety_class]
    return {"movement": code.movement_mm, "rate": code.rate_mm_day, None: None}[rule.default]


@dataclass(frozen=True)
class WallLimits:
    """The limits that a wall's forecast is judged against: those at which its instruments would alarm."""

    wall: Wall
    alarms: Alarms

    def deflection_mm(self, stage: str | None) -> float:
        """With no stage, the limit that holds where no trigger names one."""
        wall = self.wall
        # An inclinometer's own limit may tighten one that is written on the wall, but cannot loosen it.
        is_written = wall.deflection_limit_mm or any(each.rule == DEFLECTION.code for each in wall.triggers)
        names = [*wall.inclinometers, ""] if is_written else wall.inclinometers
        limit = self._strictest(DEFLECTION, names, Place(wall), stage)
        assert limit is not None, "the code always gives one"
        return limit

    def moment_knm_per_m(self, stage: str | None) -> float | None:
        return self._strictest(MOMENT, self.wall.moment_gauges, Place(self.wall), stage)

    def support_kn_per_m(self, support: Support, stage: str | None) -> float | None:
        if support.gauges and support.carried_m:
            force_kn = self._strictest(SUPPORT_FORCE, support.gauges, Place(self.wall, support), stage)
            return force_kn and force_kn / support.carried_m
        return support.wall_capacity_kn_per_m and _alarm_share(self.wall) * support.wall_capacity_kn_per_m

    def _strictest(self, rule: AlarmRule, names: list[str], place: Place, stage: str | None) -> float | None:
        """An instrument that was retired before the current stage no longer sets it."""
        reached = max(each.reached or date.min for each in self.wall.stages)
        retired = {name: each.retired for name, each in self.alarms.instruments.items()}
        in_use = [name for name in names if (retired.get(name) or date.max) >= reached]
        return _least(limit_of(rule, self.alarms, name, [place], stage).red for name in in_use or [""])


def bearing_on_forecasts(alarms: Alarms, wall: Wall) -> Alarms:
    """Only what `WallLimits` uses for that wall, so that editing another limit recomputes no analysis."""
    rules = {rule.code: str(rule.key) for rule in (DEFLECTION, MOMENT, SUPPORT_FORCE)}
    kept = alarms.model_dump(include=set(rules.values()), exclude_none=True)
    kept["triggers"] = [each for each in alarms.triggers if each.rule in rules]
    kept["instruments"] = {
        name: own for name, own in alarms.instruments.items() if name in wall.instrument_names
    }
    return Alarms(**kept)


def requirements_of(wall: Wall) -> Requirements:
    """The design code's requirements for the wall's safety class, with any that the project overrides."""
    code = JGJ_120[wall.safety_class]
    factors = {**code.factors, **{str(event): factor for event, factor in wall.required_factors.items()}}
    return replace(code, factors=factors, target_beta=wall.target_beta or code.target_beta)
