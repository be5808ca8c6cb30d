"""Kick-out, basal heave, uplift and seepage (Cao et al. 2012, eq. 4-14), for rows of soil values."""

from abc import ABC, abstractmethod

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.stability.ground import (
    crack_depth_m,
    likely_aquifer,
    physical,
    sublayer_edges_m,
    sublayer_ends_m,
)
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.pressures import Coefficients, faces
from pitwatch.methods.wall.sides import behind, in_front

# Nc reaches 2 + pi smoothly, and this keeps its formula from dividing by zero.
LEAST_PHI = 1e-9


class Check(ABC):
    """One way to fail at one stage."""

    @abstractmethod
    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """Resistance and load, with a column for each place where it may happen."""

    def margin(self, values: Floats) -> Floats:
        """Resistance less load at the worst place, for each row of soil values. Below zero is failure."""
        resistance, load = self.forces(values)
        return (resistance - load).min(axis=1)

    def factor(self, values: Floats) -> Floats:
        """Resistance over load at the worst place, for each row of soil values.

        It is infinite with no load.
        """
        resistance, load = np.broadcast_arrays(*self.forces(values))
        return np.divide(resistance, load, out=np.full(load.shape, np.inf), where=load > 0).min(axis=1)


class KickOut(Check):
    """Passive moment over active: about the toe, or about the lowest support of the pressures below it."""

    def __init__(self, wall: Wall, stage: int) -> None:
        prop_m = max((support.depth_m for support in wall.supports if support.acts_in(stage)), default=None)
        edges_m = sublayer_edges_m(wall, stage, prop_m or 0.0, wall.length_m)
        ends_m, height_m = sublayer_ends_m(edges_m), np.diff(edges_m)
        self._sublayers = len(height_m)
        arm_m = wall.length_m - ends_m if prop_m is None else ends_m - prop_m
        # The moment of a pressure that is linear over a sublayer is a weighted sum of its two ends.
        lever_m2 = np.tile(height_m, 2) * (2 * arm_m + np.roll(arm_m, self._sublayers)) / 6
        self._height_m, self._arm_m = height_m, arm_m.reshape(2, -1)

        self._behind, self._in_front = faces(wall, stage, ends_m)
        self._coefficients = Coefficients(self._behind.side.soils)
        is_buried = ends_m >= self._in_front.side.top_m
        self._front_lever_m2 = wall.section_at(ends_m)[1] * lever_m2 * is_buried
        # Open water in the pit takes from the load. As a resistance it would hide a weak toe.
        water_kpa = self._behind.pore_kpa - self._in_front.pore_kpa * ~is_buried
        self._fixed_moment = (water_kpa + self._behind.least_kpa) @ lever_m2
        if wall.tension_crack == "water":
            self._fixed_moment += _crack_moment(wall, stage, prop_m)

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """The passive and the active moment, in kNm/m."""
        unit_weight, c, phi = physical(values)
        limits = self._coefficients.at(c, phi)
        active = self._behind.unfloored_active_kpa(limits, unit_weight) - self._behind.least_kpa
        driving = self._moment_without_tension(active) + self._fixed_moment
        resisting = self._in_front.passive_kpa(limits, unit_weight) @ self._front_lever_m2
        return resisting[:, None], driving[:, None]

    def _moment_without_tension(self, pressure: Floats) -> Floats:
        top, bottom = pressure[:, : self._sublayers], pressure[:, self._sublayers :]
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
    thrust = wall.water_kn_m3 * (bottom_m**2 - top_m**2) / 2
    about_ground = wall.water_kn_m3 * (bottom_m**3 - top_m**3) / 3
    return thrust * wall.length_m - about_ground if prop_m is None else about_ground - thrust * prop_m


class Heave(Check):
    """Prandtl's bearing capacity at the toe, and at the top of each layer within one pit depth below it.

        F = (Nq s_front + Nc c) / s_behind,  Nq = exp(pi tan phi) tan^2(45 + phi / 2),  Nc = (Nq - 1) cot phi

    s is the total vertical stress at that level on each side.
    """

    def __init__(self, wall: Wall, stage: int) -> None:
        depth_m = wall.stages[stage].depth_m
        tops_m = [
            layer.bottom_m for layer in wall.layers[:-1] if 0 < layer.bottom_m - wall.length_m <= depth_m
        ]
        levels_m = np.array([wall.length_m, *tops_m])
        retained, floor = behind(wall, stage), in_front(wall, stage)
        self._soil, self._cohesion_multiple = retained.soil_at(levels_m), retained.cohesion_multiple(levels_m)
        self._behind_m, self._in_front_m = retained.thickness_m(levels_m).T, floor.thickness_m(levels_m).T
        self._behind_kpa = retained.added_kpa(levels_m) + retained.spread_kpa(levels_m)
        self._in_front_kpa = floor.added_kpa(levels_m)

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """The bearing capacity and the vertical stress behind the wall, in kPa, at each level that is
        checked.
        """
        unit_weight, c, phi = physical(values)
        tan_phi = np.tan(np.maximum(phi[:, self._soil], LEAST_PHI))
        # ln tan(45 + phi / 2) = asinh(tan phi)
        nq_less_one = np.expm1(np.pi * tan_phi + 2 * np.arcsinh(tan_phi))
        by_weight = (1 + nq_less_one) * (unit_weight @ self._in_front_m + self._in_front_kpa)
        by_cohesion = c[:, self._soil] * self._cohesion_multiple * nq_less_one / tan_phi
        return by_weight + by_cohesion, unit_weight @ self._behind_m + self._behind_kpa


class WeightAgainstWater(Check):
    """The weight of a column of soil, with what is added to it or buoys it up, against a water pressure."""

    def __init__(self, column_m: Floats, added_kpa: float, pressure_kpa: float) -> None:
        self._column_m, self._added_kpa = column_m.T, added_kpa
        self._pressure_kpa = np.array([[pressure_kpa]])

    def forces(self, values: Floats) -> tuple[Floats, Floats]:
        """The column's weight and the water pressure, in kPa."""
        return physical(values)[0] @ self._column_m + self._added_kpa, self._pressure_kpa


def uplift(wall: Wall, stage: int) -> Check | None:
    """The check of the soil's weight above a confined aquifer against the aquifer's pressure.

    None if there is no such aquifer under pressure. A pit that reaches the aquifer has no weight left.
    """
    if not (aquifer := wall.aquifer or likely_aquifer(wall, stage)):
        return None
    floor, base_m = in_front(wall, stage), np.array([max(aquifer.top_m, wall.stages[stage].depth_m)])
    head_m = base_m[0] - aquifer.head_depth_m
    if head_m <= 0:
        return None
    return WeightAgainstWater(
        floor.thickness_m(base_m), floor.added_kpa(base_m)[0], wall.water_kn_m3 * head_m
    )


def seepage(wall: Wall, stage: int) -> Check | None:
    """The check of the buoyant weight along the path round the toe against the difference in head.

    None unless that difference drives water into the pit.
    """
    head_m, toe_m = wall.pit_water_m(stage) - wall.water_m(stage), np.array([wall.length_m])
    if not head_m > 0:
        return None
    down_m = behind(wall, stage).thickness_m(toe_m, wall.water_m(stage))
    path_m = down_m + in_front(wall, stage).thickness_m(toe_m)
    added_kn_m3 = np.array([soil.saturation_kn_m3 for soil in wall.soils]) - wall.water_kn_m3
    return WeightAgainstWater(path_m, path_m[0] @ added_kn_m3, wall.water_kn_m3 * head_m)
