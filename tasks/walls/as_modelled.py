"""The tables that say what a wall was taken to be."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.assessment.limits import WallLimits
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import Coefficients, at_rest_coefficient
from pitwatch.methods.wall.sides import undug
from pitwatch.methods.wall.springs import Pressures
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.wall import SIDES
from pitwatch.tasks.walls.models import by_stage_and_position
from pitwatch.tasks.walls.supports import support_limits_kn_per_m

Row = dict[str, Any]


def as_modelled(limits: WallLimits, wall: Wall, pressures: Pressures) -> Iterator[tuple[str, Rows]]:
    entry = limits.wall
    section = {
        "wall": wall.name,
        "safety_class": entry.safety_class,
        "length_m": wall.length_m,
        "ei_knm2_per_m": wall.ei_knm2_per_m,
        "surcharge_kpa": wall.surcharge_kpa,
        "water_depth_m": entry.water_depth_m,
        "pit_width_m": wall.pit_width_m,
        "deflection_limit_mm": limits.deflection_mm(None),
        "soil_reaction": entry.soil_reaction,
        "ground_level_m": entry.ground_level_m,
    }
    yield "wall_sections", [section]
    yield "wall_layers", list(_layers(wall))
    yield "wall_supports", list(_supports(entry, wall, support_limits_kn_per_m(limits, None)))
    yield "wall_stages", list(_stages(entry, wall, pressures))
    for index, side in enumerate(SIDES):
        yield "earth_pressures", _pressures(wall, pressures, index).assign(side=side)


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _layers(wall: Wall) -> Iterator[Row]:
    ground, limits = undug(wall), Coefficients(wall.soils).at_means()
    for layer, stratum in zip(wall.layers, ground.strata, strict=True):
        soil = wall.soils[layer.soil]
        modulus = spring_modulus(wall, soil)
        multiple = ground.cohesion_multiple(np.array([stratum.top_m], float))[0]
        yield {
            "wall": wall.name,
            "soil": soil.name,
            "top_m": stratum.top_m,
            "bottom_m": layer.bottom_m,
            "unit_weight_kn_m3": soil.unit_weight_kn_m3.mean,
            "saturated_unit_weight_kn_m3": soil.unit_weight_kn_m3.mean + soil.saturation_kn_m3,
            "c_kpa": soil.c_kpa.mean * multiple,
            "phi_deg": soil.phi_deg.mean,
            "su_kpa": soil.rise and soil.c_kpa.mean * multiple,
            "su_gradient_kpa_m": soil.rise and soil.c_kpa.mean * soil.rise.per_m,
            "wall_friction_deg": min(soil.wall_friction_deg or 0.0, soil.phi_deg.mean),
            "ka": limits.ka[0, layer.soil],
            "k0": at_rest_coefficient(soil),
            "kp": limits.kp[0, layer.soil],
            modulus.key: modulus.value.mean * (multiple if modulus.source == "su" else 1.0),
        }


def _supports(entry: keys.Wall, wall: Wall, limits: dict[str, float]) -> Iterator[Row]:
    kinds = {each.name: each.kind for each in entry.supports}
    for support in wall.supports:
        yield {
            "wall": wall.name,
            "support": support.name,
            "depth_m": support.depth_m,
            "stiffness_kn_m_per_m": support.stiffness_kn_m_per_m.mean,
            "preload_kn_per_m": support.preload_kn_per_m,
            "limit_kn_per_m": limits.get(support.name),
            "installed": wall.stages[support.installed].name,
            "removed": None if support.removed is None else wall.stages[support.removed].name,
            "kind": kinds[support.name],
            "angle_deg": support.angle_deg,
            "lock_off_kn_per_m": support.lock_off_kn_per_m,
            "yield_kn_per_m": _finite(support.yield_kn_per_m),
        }


def _stages(entry: keys.Wall, wall: Wall, pressures: Pressures) -> Iterator[Row]:
    current = entry.stages_done - 1
    for index, (stage, passive_share) in enumerate(zip(entry.stages, pressures.passive_share, strict=True)):
        yield {
            "wall": wall.name,
            "stage": stage.name,
            "number": index + 1,
            "state": "to_come" if index > current else "past" if index < current else "current",
            "dig_to_m": stage.dig_to_m,
            "pit_water_depth_m": _finite(wall.pit_water_m(index)),
            "reached": stage.reached,
            "left": stage.left,
            "stands": not np.isnan(passive_share),
            "passive_share": passive_share,
            "water_depth_m": _finite(wall.water_m(index)),
            "surcharge_kpa": wall.surcharge_at(index),
        }


def _pressures(wall: Wall, pressures: Pressures, side: int) -> pd.DataFrame:
    fields = {
        "pressure_kpa": pressures.total_kpa,
        "water_kpa": pressures.water_kpa,
        "active_kpa": pressures.active_kpa,
        "passive_kpa": pressures.passive_kpa,
    }
    # One row an element: the mean of its two Gauss points.
    return by_stage_and_position(
        wall,
        range(len(wall.stages)),
        {"depth_m": pressures.depths_m.reshape(-1, 2).mean(axis=1).round(9)},
        **{name: each[:, side].reshape(len(each), -1, 2).mean(axis=2) for name, each in fields.items()},
    )
