"""Which limit watches each instrument: its own, its wall's, the project's, or a default, in that order."""

from dataclasses import dataclass
from datetime import date

from pitwatch.schemas.project.alarms import InstrumentLimits, Trigger, trigger_for
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.supports import Support
from pitwatch.schemas.project.walls import DEFLECTION_LIMIT_MM, RATE_LIMIT_MM_DAY, Wall

SUSTAINED_SHARE = 0.7
KEYS_BY_RULE = {
    "inclinometers": {"deflection": "deflection_limit_mm", "rate": "rate_limit_mm_day"},
    "support_loads": {"support_force": "force_limit_kn"},
    "water_levels": {
        "water_change": "level_change_limit_m",
        "water_rate": "level_rate_limit_m_day",
        "water_low": "level_min_m",
        "water_high": "level_max_m",
    },
    "settlements": {"settlement": "settlement_limit_mm", "settlement_rate": "settlement_rate_limit_mm_day"},
    "moments": {"moment": "moment_limit_knm_per_m"},
    "wall_tops": {"top_movement": "top_limit_mm", "top_rate": "top_rate_limit_mm_day"},
}
# The rules whose value is a size that grows toward its limit.
SIZES = ("deflection", "support_force", "moment", "settlement", "water_change", "top_movement")
AMBER_SHARE = 0.8
DEFAULTS = {
    "deflection": DEFLECTION_LIMIT_MM,
    "rate": RATE_LIMIT_MM_DAY,
    "settlement_rate": RATE_LIMIT_MM_DAY,
    "top_movement": DEFLECTION_LIMIT_MM,
    "top_rate": RATE_LIMIT_MM_DAY,
}
NO_LIMITS = InstrumentLimits()


@dataclass(frozen=True)
class Limit:
    limit: float | None = None
    source: str | None = None
    amber: float | None = None
    amber_action: str | None = None
    red_action: str | None = None


Places = list[tuple[Wall, Support | None]]


def instruments_on_walls(project: Project) -> dict[tuple[str, str], Places]:
    """By its table and name, each instrument's walls in alphabetical order, with the support gauged."""
    places: dict[tuple[str, str], Places] = {}
    for wall in sorted(project.walls, key=lambda wall: wall.name):
        for readings, names in wall.instruments.items():
            for name in names:
                gauged = [
                    each for each in wall.supports if readings == "support_loads" and name in each.gauges
                ]
                places.setdefault((readings, name), []).extend(
                    [(wall, each) for each in gauged] or [(wall, None)]
                )
    return places


@dataclass(frozen=True)
class Watch:
    """One instrument. On several walls it takes the strictest of their limits, and the first one's stages."""

    project: Project
    readings: str
    instrument: str
    places: Places

    @property
    def wall(self) -> Wall | None:
        return self.places[0][0] if self.places else None

    @property
    def own(self) -> InstrumentLimits:
        return self.project.alarms.instruments.get(self.instrument, NO_LIMITS)

    def limits(self, stage: str | None) -> dict[str, Limit]:
        """By rule, where it has a level of either colour."""
        keys = {**KEYS_BY_RULE[self.readings], "stale": "stale_after_days"}
        found = {rule: self._limit(rule, key, stage) for rule, key in keys.items()}
        limits = {
            rule: each for rule, each in found.items() if each.limit is not None or each.amber is not None
        }
        if (rate := limits.get("rate")) and rate.limit:
            limits["sustained_rate"] = Limit(
                round(SUSTAINED_SHARE * rate.limit, 9), rate.source, red_action=rate.red_action
            )
        return limits

    def retired(self, day: date | None) -> date | None:
        ends = [
            stage.reached
            for wall, support in self.places
            if support
            for stage in wall.stages
            if support.name in stage.remove
        ]
        if self.own.retired and day and self.own.retired <= day:
            ends.append(self.own.retired)
        return max(filter(None, ends), default=None)

    def _limit(self, rule: str, key: str, stage: str | None) -> Limit:
        def red(triggers: list[Trigger], plain: float | None) -> float | None:
            return plain if (level := trigger_for(triggers, rule, stage, "red")) is None else level

        own, site = self.own, self.project.alarms
        on_walls = [(wall, *_on_wall(rule, wall, support, stage)) for wall, support in self.places]
        candidates = (
            ("instrument", [red(own.triggers, getattr(own, key))]),
            ("wall", [red(wall.triggers, written) for wall, written, _ in on_walls]),
            ("project", [red(site.triggers, getattr(site, key))]),
            ("wall", [by_class for *_, by_class in on_walls]),
            ("default", [DEFAULTS.get(rule, {}).get(site.safety_class)]),
        )
        given = (
            (min(known), source)
            for source, values in candidates
            if (known := [each for each in values if each is not None])
        )
        limit, source = next(given, (None, None))
        plans = [own.triggers, *(wall.triggers for wall, _ in self.places), site.triggers]
        amber, *actions = (
            next(
                (value for plan in plans if (value := trigger_for(plan, rule, stage, name)) is not None), None
            )
            for name in ("amber", "amber_action", "red_action")
        )
        if rule in SIZES and limit and not (amber and amber < limit):
            amber = round(AMBER_SHARE * limit, 9)
        return Limit(limit, source, amber, *actions)


def _on_wall(
    rule: str, wall: Wall, support: Support | None, stage: str | None
) -> tuple[float | None, float | None]:
    """The limit written on the wall, and the one that its class implies."""
    if rule == "support_force" and support and support.strut_capacity_kn:
        return round(wall.allowed_support_share * support.strut_capacity_kn, 6), None
    return {
        "deflection": (wall.deflection_limit_mm, wall.allowed_deflection_mm),
        "rate": (wall.rate_limit_mm_day, wall.allowed_rate_mm_day),
        "settlement_rate": (None, RATE_LIMIT_MM_DAY[wall.safety_class]),
        "top_movement": (None, wall.deflection_limit_at(stage)),
        "top_rate": (None, wall.allowed_rate_mm_day),
        "moment": (wall.moment_capacity_knm_per_m, None),
    }.get(rule, (None, None))
