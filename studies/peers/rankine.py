"""Rankine's stresses on a plain wall, worked out apart from the product's."""

import math
from dataclasses import dataclass

import numpy as np


def active_coefficient(phi_deg):
    return np.tan(np.radians(45 - phi_deg / 2)) ** 2


def thickness_above_m(wall, depths_m):
    """Shape (depths, soils)."""
    thickness_m = np.zeros((len(depths_m), len(wall.soils)))
    edges_m = [0.0, *(layer.bottom_m for layer in wall.layers[:-1]), math.inf]
    for layer, top_m, bottom_m in zip(wall.layers, edges_m, edges_m[1:], strict=False):
        thickness_m[:, layer.soil] += np.clip(depths_m, top_m, bottom_m) - top_m
    return thickness_m


@dataclass(frozen=True)
class Stresses:
    """Vertical effective stress and pore pressure in kPa, by stage and depth; zero above the dig."""

    effective_behind: np.ndarray
    water_behind: np.ndarray
    effective_in_front: np.ndarray
    water_in_front: np.ndarray


def stresses(wall, depths_m):
    """At mean unit weights. Pore pressure is hydrostatic in `separate` soils and zero in `combined` ones."""
    weights = np.array([soil.unit_weight_kn_m3.mean for soil in wall.soils])
    separate = np.array([soil.separate_water for soil in wall.soils])[wall.soil_at(depths_m)]
    dig_m = np.array([stage.depth_m for stage in wall.stages])
    pit_water_m = np.array([wall.pit_water_m(index) for index in range(len(wall.stages))])

    overburden = thickness_above_m(wall, depths_m) @ weights
    dug_out = (thickness_above_m(wall, dig_m) @ weights)[:, None]
    behind = np.minimum(overburden, dug_out if wall.constant_below_dig else np.full_like(dug_out, np.inf))
    water_behind = wall.water_kn_m3 * separate * np.maximum(0, depths_m - wall.water_depth_m) + 0 * dug_out
    water_in_front = wall.water_kn_m3 * separate * np.maximum(0, depths_m - pit_water_m[:, None])
    return Stresses(
        behind + wall.surcharge_kpa - water_behind,
        water_behind,
        np.maximum(0, overburden - dug_out - water_in_front),
        water_in_front,
    )
