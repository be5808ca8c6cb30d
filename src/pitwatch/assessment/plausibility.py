"""Values in the project file that look as if they were given in another unit, a thousand times off."""

from collections.abc import Iterator
from dataclasses import dataclass

from pydantic import BaseModel

from pitwatch.schemas.instruments.kinds import RULES
from pitwatch.schemas.project.alarms import Trigger
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.soils import Bounds, Scatter, stated_numbers
from pitwatch.wording.text import Text

SLIP = 1000


@dataclass(frozen=True)
class UnitQuestion:
    key: str
    """Its path in project.yaml, such as `walls[0].supports[1].capacity_kn`."""
    wall: str | None
    """The wall under which it is written. None for a soil, a tunnel face or a limit under `alarms`."""
    question: Text


@dataclass(frozen=True)
class Range:
    """The values that a real project may have, and the units in which one outside them was probably given."""

    low: float
    high: float
    unit: str
    larger: str | None = None
    """The unit that makes the number a thousand times too small. With None, no small value is questioned."""
    smaller: str | None = None
    """The unit that makes it a thousand times too large."""
    step: float = SLIP
    """The size of `unit` in `smaller`, where that is not a thousand."""


_FORCE = Range(20, 60_000, "kN", "MN", "N")
_FORCE_PER_M = Range(5, 15_000, "kN/m", "MN/m", "N/m")
_MOVEMENT = Range(0.5, 1500, "mm", "m", "µm")
_RATE = Range(0.02, 200, "mm/day", "m/day", "µm/day")
_STRUCTURE = Range(1000, 1e6, "MPa", "GPa", "kPa")
_SOIL_MODULUS = Range(0.2, 50_000, "MPa", "GPa", "kPa")
# Rock may be as stiff in MPa as a clay is in kPa, so only the moduli that describe soils have a low ceiling.
_HARDENING = Range(0.2, 3000, "MPa", "GPa", "kPa")
_PRESSURE = Range(0.5, 2000, "kPa", "MPa", "Pa")
RANGES = {
    "capacity_kn": _FORCE,
    "pull_out_kn": _FORCE,
    "force_limit_kn": Range(15, 60_000, "kN", "MN", "N"),
    "force_min_kn": Range(3, 30_000, "kN", "MN", "N"),
    "capacity_kn_per_m": _FORCE_PER_M,
    "yield_kn_per_m": _FORCE_PER_M,
    "preload_kn_per_m": Range(2, 5000, "kN/m", "MN/m", "N/m"),
    "lock_off_kn_per_m": Range(2, 5000, "kN/m", "MN/m", "N/m"),
    "stiffness_kn_m_per_m": Range(500, 2e7, "kN/m/m", "MN/m/m", "N/m/m"),
    "ei_knm2_per_m": Range(1000, 2e8, "kNm²/m", "MNm²/m", "Nm²/m"),
    "moment_limit_knm_per_m": Range(10, 40_000, "kNm/m", "MNm/m", "Nm/m"),
    "area_m2": Range(5e-5, 30, "m²", smaller="mm²", step=1e6),
    "member.length_m": Range(0.5, 500, "m", smaller="mm"),
    "spacing_m": Range(0.1, 300, "m", smaller="mm"),
    "e_mpa": _STRUCTURE,
    "bond_kpa": Range(5, 5000, "kPa", "MPa"),
    "surcharge_kpa": Range(0.2, 2000, "kPa", "MPa"),
    "pressure_kpa": _PRESSURE,
    "soils.e_mpa": _SOIL_MODULUS,
    "soils.e50_mpa": _HARDENING,
    "soils.eoed_mpa": _HARDENING,
    "soils.eur_mpa": Range(0.5, 9000, "MPa", "GPa", "kPa"),
    "soils.g0_mpa": Range(1, 15_000, "MPa", "GPa", "kPa"),
    "soils.su_kpa": Range(0.5, 5000, "kPa", "MPa"),
    "soils.m_kn_m4": Range(100, 1e6, "kN/m⁴", "MN/m⁴"),
    "soils.subgrade_kn_m3": Range(150, 5e6, "kN/m³", "MN/m³", "N/m³"),
    "deflection_limit_mm": _MOVEMENT,
    "settlement_limit_mm": _MOVEMENT,
    "top_limit_mm": _MOVEMENT,
    "heave_limit_mm": _MOVEMENT,
    "toe_limit_mm": _MOVEMENT,
    "rate_limit_mm_day": _RATE,
    "settlement_rate_limit_mm_day": _RATE,
    "top_rate_limit_mm_day": _RATE,
    "heave_rate_limit_mm_day": _RATE,
    "level_change_limit_m": Range(0.02, 100, "m", smaller="mm"),
    "level_rate_limit_m_day": Range(0.005, 50, "m/day", smaller="mm/day"),
}
"""By key, or by `block.key` where the key means something else in that block. These are judgement, and are
far wider than practice: from a timber-lagged trench to a shaft 60 m deep."""


def unit_questions(project: Project) -> Iterator[UnitQuestion]:
    """A question for each value outside its plausible range. Zero means none, and is never questioned.

    It reads the keys `walls`, `soils`, `tunnel_faces` and `alarms`.
    """
    for index, wall in enumerate(project.walls):
        yield from _questions(wall, f"walls[{index}]", "walls", wall.name)
    for name, soil in project.soils.items():
        yield from _questions(soil, f"soils.{name}", "soils", None)
    for index, face in enumerate(project.tunnel_faces):
        yield from _questions(face, f"tunnel_faces[{index}]", "tunnel_faces", None)
    yield from _questions(project.alarms, "alarms", "alarms", None)


def _questions(block: BaseModel, path: str, kind: str, wall: str | None) -> Iterator[UnitQuestion]:
    for key, value in block:
        meant = RULES[block.rule].key if isinstance(block, Trigger) else key
        if isinstance(value, float | Scatter | Bounds):
            usual = RANGES.get(f"{kind}.{meant}") or RANGES.get(str(meant))
            asked = (_question(f"{path}.{key}", each, usual) for each in stated_numbers(value) if usual)
            if question := next(filter(None, asked), None):
                yield UnitQuestion(f"{path}.{key}", wall, question)
            continue
        inner = {"": value}
        if isinstance(value, list):
            inner = {f"[{index}]": each for index, each in enumerate(value)}
        elif isinstance(value, dict):
            inner = {f".{name}": each for name, each in value.items()}
        for place, each in inner.items():
            if isinstance(each, BaseModel):
                yield from _questions(each, f"{path}.{key}{place}", key, wall)


def _question(key: str, value: float, usual: Range) -> Text | None:
    if 0 < value < usual.low and usual.larger:
        other, converted = usual.larger, value * SLIP
    elif value > usual.high and usual.smaller:
        other, converted = usual.smaller, value / usual.step
    else:
        return None
    return Text(
        "`{key}` is {value:given} {unit}, outside the usual range of {low:given} to {high:given} {unit}. "
        "Is it in {other}? If so, write {converted}.",
        key=key,
        value=value,
        unit=usual.unit,
        low=usual.low,
        high=usual.high,
        other=other,
        converted=f"{converted:.12g}",
    )
