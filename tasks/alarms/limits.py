"""Which limit watches each instrument: its own, its wall's, the project's, or a default, in that order."""

from dataclasses import dataclass
from datetime import date

from pitwatch.schemas.project.alarms import InstrumentLimits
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
    "settlements": {"settlement": "settlement_limit_mm"},
}


@dataclass(frozen=True)
class Limit:
    value: float
    source: str


@dataclass(frozen=True)
class Watch:
    """One instrument, with its limits by rule."""

    readings: str
    instrument: str
    wall: str | None
    limits: dict[str, Limit]
    retired: date | None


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


def watch_for(project: Project, readings: str, instrument: str, places: Places, day: date | None) -> Watch:
    """An instrument on several walls takes the strictest of their limits."""
    own = project.alarms.instruments.get(instrument, InstrumentLimits())
    limits = {}
    for rule, key in {**KEYS_BY_RULE[readings], "stale": "stale_after_days"}.items():
        on_walls = [_on_wall(rule, wall, support) for wall, support in places]
        candidates = (
            ("instrument", [getattr(own, key)]),
            ("wall", [written for written, _ in on_walls]),
            ("project", [getattr(project.alarms, key)]),
            ("wall", [by_class for _, by_class in on_walls]),
            ("default", [_default(rule, project.alarms.safety_class)]),
        )
        for source, values in candidates:
            if given := [value for value in values if value is not None]:
                limits[rule] = Limit(min(given), source)
                break
    if rate := limits.get("rate"):
        limits["sustained_rate"] = Limit(round(SUSTAINED_SHARE * rate.value, 9), rate.source)
    ends = [
        stage.reached
        for wall, support in places
        if support
        for stage in wall.stages
        if support.name in stage.remove
    ]
    if own.retired and day and own.retired <= day:
        ends.append(own.retired)
    retired = max(filter(None, ends), default=None)
    return Watch(readings, instrument, places[0][0].name if places else None, limits, retired)


def _on_wall(rule: str, wall: Wall, support: Support | None) -> tuple[float | None, float | None]:
    """The limit written on the wall, and the one that its class implies."""
    if rule == "deflection":
        return wall.deflection_limit_mm, wall.allowed_deflection_mm
    if rule == "rate":
        return wall.rate_limit_mm_day, wall.allowed_rate_mm_day
    if rule == "support_force" and support and support.strut_capacity_kn:
        return round(wall.allowed_support_share * support.strut_capacity_kn, 6), None
    return None, None


def _default(rule: str, safety_class: int) -> float | None:
    return {"deflection": DEFLECTION_LIMIT_MM[safety_class], "rate": RATE_LIMIT_MM_DAY[safety_class]}.get(
        rule
    )
