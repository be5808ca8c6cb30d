"""Kick-out, basal heave, uplift and seepage (Cao et al. 2012, eq. 4-14), for rows of soil values."""

from abc import ABC, abstractmethod

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import WATER_KN_M3
from pitwatch.methods.stability.ground import band_edges_m, crack_depth_m, likely_aquifer, physical
from pitwatch.methods.wall.geometry import Wall

# Nc reaches 2 + pi smoothly, and this keeps its formula from dividing by zero.
LEAST_PHI = 1e-9


class Check(ABC):
    """One way to fail at one stage."""

    @abstractmethod
    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """Resistance and load, with a column for each place where it may happen."""

    def margin(self, values: Floats) -> Floats:
        resistance, load = self.forces(values)
        return (resistance - load).min(axis=1)

    def factor(self, values: Floats) -> Floats:
        """Infinite where there is no load."""
        resistance, load = np.broadcast_arrays(*self.forces(values))
        return np.divide(resistance, load, out=np.full(load.shape, np.inf), where=load > 0).min(axis=1)


class KickOut(Check):
    """Moments about the toe, or about the lowest support of the pressures below it."""

    def __init__(self, wall: Wall, stage: int) -> None:
        dig_m = wall.stages[stage].depth_m
        prop_m = max((support.depth_m for support in wall.supports if support.acts_in(stage)), default=None)
        edges_m = band_edges_m(wall, stage, prop_m or 0.0, wall.length_m)
        # The tops of the bands, then their bottoms.
        ends_m = np.concatenate([edges_m[:-1], edges_m[1:]])
        self._bands = len(edges_m) - 1
        self._soil = np.tile(wall.soil_at(edges_m[:-1]), 2)
        height_m = np.diff(edges_m)
        arm_m = wall.length_m - ends_m if prop_m is None else ends_m - prop_m
        # The moment of a pressure that is linear over a band is a weighted sum of its two ends.
        self._lever_m2 = np.tile(height_m, 2) * (2 * arm_m + np.roll(arm_m, self._bands)) / 6
        self._front_lever_m2 = wall.reaction_share * self._lever_m2 * np.tile(edges_m[:-1] >= dig_m, 2)
        self._height_m, self._arm_m = height_m, arm_m.reshape(2, -1)

        wet = WATER_KN_M3 * np.array([soil.separate_water for soil in wall.soils])[self._soil]
        water_behind = wet * np.maximum(0, ends_m - wall.water_depth_m)
        self._water_in_front = wet * np.maximum(0, ends_m - wall.pit_water_m(stage))
        self._water_moment = water_behind @ self._lever_m2
        if wall.tension_crack == "water":
            self._water_moment += _crack_moment(wall, stage, prop_m)
        self._added_behind = wall.surcharge_kpa - water_behind
        self._behind_m = wall.thickness_above_m(
            np.minimum(ends_m, dig_m) if wall.constant_below_dig else ends_m
        ).T
        self._in_front_m = _thickness_m(wall, dig_m, ends_m)

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        unit_weight, c, phi = physical(values)
        root_ka = np.tan(np.pi / 4 - phi / 2)[:, self._soil]
        twice_c = 2 * c[:, self._soil]
        in_front = np.maximum(0, unit_weight @ self._in_front_m - self._water_in_front)
        passive = (in_front / root_ka + twice_c) / root_ka + self._water_in_front
        active = ((unit_weight @ self._behind_m + self._added_behind) * root_ka - twice_c) * root_ka
        driving = self._moment_without_tension(active) + self._water_moment
        return (passive @ self._front_lever_m2)[:, None], driving[:, None]

    def _moment_without_tension(self, pressure: Floats) -> Floats:
        top, bottom = pressure[:, : self._bands], pressure[:, self._bands :]
        pushing_top, pushing_bottom = np.maximum(top, 0), np.maximum(bottom, 0)
        pushing = pushing_top + pushing_bottom
        share = pushing / np.maximum(abs(top) + abs(bottom), 1e-300)
        # Where one end is in tension the pressure is a triangle, which shrinks toward the other end.
        inward_m = share * ((self._arm_m[1] - self._arm_m[0]) / 3)
        moment = pushing_top * (self._arm_m[0] + inward_m) + pushing_bottom * (self._arm_m[1] - inward_m)
        return (share * moment) @ self._height_m / 2


def _crack_moment(wall: Wall, stage: int, prop_m: float | None) -> float:
    """Of the water in the part of the crack that lies below the lowest support."""
    top_m, bottom_m = prop_m or 0.0, max(prop_m or 0.0, crack_depth_m(wall, stage))
    thrust = WATER_KN_M3 * (bottom_m**2 - top_m**2) / 2
    about_ground = WATER_KN_M3 * (bottom_m**3 - top_m**3) / 3
    return thrust * wall.length_m - about_ground if prop_m is None else about_ground - thrust * prop_m


class Heave(Check):
    """Bearing capacity at the toe, and at the top of each layer within one dig depth below it."""

    def __init__(self, wall: Wall, stage: int) -> None:
        dig_m = wall.stages[stage].depth_m
        tops_m = [layer.bottom_m for layer in wall.layers[:-1] if 0 < layer.bottom_m - wall.length_m <= dig_m]
        levels_m = np.array([wall.length_m, *tops_m])
        self._soil = wall.soil_at(levels_m)
        self._behind_m = wall.thickness_above_m(levels_m).T
        self._in_front_m = _thickness_m(wall, dig_m, levels_m)
        self._surcharge_kpa = wall.surcharge_kpa

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        unit_weight, c, phi = physical(values)
        tan_phi = np.tan(np.maximum(phi[:, self._soil], LEAST_PHI))
        # ln tan(45 + phi / 2) = asinh(tan phi)
        nq_less_one = np.expm1(np.pi * tan_phi + 2 * np.arcsinh(tan_phi))
        bearing = (1 + nq_less_one) * (unit_weight @ self._in_front_m) + c[
            :, self._soil
        ] * nq_less_one / tan_phi
        return bearing, unit_weight @ self._behind_m + self._surcharge_kpa


class WeightAgainstWater(Check):
    """The weight of a column of soil, less its buoyancy, against a water pressure."""

    def __init__(self, column_m: Floats, buoyancy_kpa: float, pressure_kpa: float) -> None:
        self._column_m, self._buoyancy_kpa = column_m, buoyancy_kpa
        self._pressure_kpa = np.array([[pressure_kpa]])

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        return physical(values)[0] @ self._column_m - self._buoyancy_kpa, self._pressure_kpa


def uplift(wall: Wall, stage: int) -> Check | None:
    """None without a confined aquifer under pressure. A pit dug into the aquifer has no cover left."""
    if not (aquifer := wall.aquifer or likely_aquifer(wall, stage)):
        return None
    dig_m = wall.stages[stage].depth_m
    base_m = max(aquifer.top_m, dig_m)
    head_m = base_m - aquifer.head_depth_m
    if head_m <= 0:
        return None
    return WeightAgainstWater(_thickness_m(wall, dig_m, np.array([base_m])), 0.0, WATER_KN_M3 * head_m)


def seepage(wall: Wall, stage: int) -> Check | None:
    """Along the path down to the toe and up to the floor. None unless the water stands higher outside."""
    if wall.pit_water_m(stage) <= wall.water_depth_m:
        return None
    toe_m = np.array([wall.length_m])
    path_m = _thickness_m(wall, wall.water_depth_m, toe_m) + _thickness_m(
        wall, wall.stages[stage].depth_m, toe_m
    )
    head_m = wall.pit_water_m(stage) - wall.water_depth_m
    return WeightAgainstWater(path_m, WATER_KN_M3 * path_m.sum(), WATER_KN_M3 * head_m)


def _thickness_m(wall: Wall, top_m: float, depths_m: Floats) -> Floats:
    """Thickness of each soil from that top down to each depth, shape (soils, depths)."""
    return np.maximum(0, wall.thickness_above_m(depths_m) - wall.thickness_above_m(np.array([top_m]))).T
