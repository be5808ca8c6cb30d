"""Stresses on both sides of a wall, and Rankine's coefficient."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import WATER_KN_M3
from pitwatch.methods.wall.geometry import Wall


def active_coefficient(phi_deg: Floats) -> Floats:
    """Ka = tan^2(45 - phi / 2). The passive coefficient is its inverse."""
    return np.tan(np.radians(45 - phi_deg / 2)) ** 2


@dataclass(frozen=True)
class Stresses:
    """Vertical effective stress and pore pressure in kPa, by stage and depth; zero above the dig."""

    effective_behind: Floats
    water_behind: Floats
    effective_in_front: Floats
    water_in_front: Floats


def stresses(wall: Wall, depths_m: Floats) -> Stresses:
    """At mean unit weights. Pore pressure is hydrostatic in `separate` soils and zero in `combined` ones."""
    weights = np.array([soil.unit_weight_kn_m3.mean for soil in wall.soils])
    separate = np.array([soil.separate_water for soil in wall.soils])[wall.soil_at(depths_m)]
    dig_m = np.array([stage.depth_m for stage in wall.stages])
    pit_water_m = np.array([wall.pit_water_m(index) for index in range(len(wall.stages))])

    overburden = wall.thickness_above_m(depths_m) @ weights
    dug_out = (wall.thickness_above_m(dig_m) @ weights)[:, None]
    behind = np.minimum(overburden, dug_out if wall.constant_below_dig else np.full_like(dug_out, np.inf))
    water_behind = WATER_KN_M3 * separate * np.maximum(0, depths_m - wall.water_depth_m) + 0 * dug_out
    water_in_front = WATER_KN_M3 * separate * np.maximum(0, depths_m - pit_water_m[:, None])
    return Stresses(
        behind + wall.surcharge_kpa - water_behind,
        water_behind,
        np.maximum(0, overburden - dug_out - water_in_front),
        water_in_front,
    )
