"""The ground on one face of a wall at one stage: its soils, and the vertical stress and water in them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.soil.values import Rise, Soil
from pitwatch.methods.wall.geometry import Berm, Strip, Wall, Zone

# A berm counts as if its face were no steeper than this many across to one up.
DESIGN_BERM_SLOPE = 3.0


class Stratum(NamedTuple):
    """One soil between two depths."""

    soil: int
    top_m: float
    bottom_m: float
    origin_m: float
    """The top of the whole layer, from which su rises."""


@dataclass(frozen=True)
class Side:
    """The ground on one side of the wall. A depth on a boundary belongs to what lies below it."""

    soils: tuple[Soil, ...]
    strata: tuple[Stratum, ...]
    water_m: float
    water_kn_m3: float
    surcharge_kpa: float = 0.0
    strips: tuple[Strip, ...] = ()

    @property
    def top_m(self) -> float:
        """The depth of this side's ground surface."""
        return self.strata[0].top_m

    @cached_property
    def unit_weights(self) -> Floats:
        """Each soil's mean unit weight, in kN/m3."""
        return np.array([soil.unit_weight_kn_m3.mean for soil in self.soils], float)

    def soil_at(self, depths_m: Floats) -> Ints:
        """The index of the soil at each depth. Above the ground it is the soil at the surface."""
        return np.array([stratum.soil for stratum in self.strata])[self._stratum_at(depths_m)]

    def thickness_m(self, depths_m: Floats, below_m: float = 0.0) -> Floats:
        """The thickness of each soil between `below_m` and each depth, shape (depths, soils)."""
        thickness_m = np.zeros((len(depths_m), len(self.soils)))
        for soil, top_m, bottom_m, _ in self.strata:
            thickness_m[:, soil] += np.maximum(0.0, np.minimum(depths_m, bottom_m) - max(top_m, below_m))
        return thickness_m

    def added_kpa(self, depths_m: Floats) -> Floats:
        """The vertical stress that no unit weight's scatter affects: surcharge, open water and saturation."""
        added_kpa = self.surcharge_kpa + self.hydrostatic_kpa(np.minimum(depths_m, self.top_m))
        if any(soil.saturation_kn_m3 for soil in self.soils):
            heavier = np.array([soil.saturation_kn_m3 for soil in self.soils])
            added_kpa = added_kpa + self.thickness_m(depths_m, self.water_m) @ heavier
        return added_kpa

    def total_kpa(self, depths_m: Floats) -> Floats:
        """The vertical stress at mean unit weights, without the strip loads."""
        return self.thickness_m(depths_m) @ self.unit_weights + self.added_kpa(depths_m)

    def spread_kpa(self, depths_m: Floats) -> Floats:
        """JGJ 120's stress from strip loads: q b / (b + 2a), from a to 3a + b below a load at distance a."""
        spread_kpa = np.zeros(len(depths_m))
        for strip in self.strips:
            top_m, bottom_m = _reach_m(strip)
            share = strip.width_m / (strip.width_m + 2 * strip.distance_m)
            spread_kpa += strip.pressure_kpa * share * ((depths_m >= top_m) & (depths_m < bottom_m))
        return spread_kpa

    def hydrostatic_kpa(self, depths_m: Floats) -> Floats:
        """The water pressure at each depth below this side's water level, whatever the soil."""
        return self.water_kn_m3 * np.maximum(0.0, depths_m - self.water_m)

    def pore_kpa(self, depths_m: Floats) -> Floats:
        """The pore pressure: hydrostatic in open water and `separate` soils, and zero in total stress."""
        separate = np.array([soil.separate_water for soil in self.soils])[self.soil_at(depths_m)]
        return self.hydrostatic_kpa(depths_m) * (separate | (depths_m < self.top_m))

    def cohesion_multiple(self, depths_m: Floats) -> Floats:
        """c or su at each depth, over the soil's `c_kpa`."""
        multiple, index = np.ones(len(depths_m)), self._stratum_at(depths_m)
        for number, rise, from_m in self._rises():
            own = index == number
            multiple[own] += rise.per_m * np.maximum(0.0, np.minimum(depths_m[own], rise.to_m) - from_m)
        return np.maximum(0.0, multiple)

    def breaks_m(self) -> list[float]:
        """The depths between which the soil is one, and stresses and strengths are linear."""
        return [
            *(stratum.top_m for stratum in self.strata),
            self.water_m,
            *(depth_m for strip in self.strips for depth_m in _reach_m(strip)),
            *(depth_m for _, rise, from_m in self._rises() for depth_m in (from_m, rise.to_m)),
        ]

    def _stratum_at(self, depths_m: Floats) -> Ints:
        return np.searchsorted([stratum.bottom_m for stratum in self.strata[:-1]], depths_m, "right")

    def _rises(self) -> list[tuple[int, Rise, float]]:
        return [
            (number, rise, stratum.origin_m if rise.from_m is None else rise.from_m)
            for number, stratum in enumerate(self.strata)
            if (rise := self.soils[stratum.soil].rise) and rise.per_m
        ]


def _reach_m(strip: Strip) -> tuple[float, float]:
    return strip.depth_m + strip.distance_m, strip.depth_m + 3 * strip.distance_m + strip.width_m


def undug(wall: Wall) -> Side:
    """The natural ground before any work, with no load on it."""
    edges_m = [0.0, *(layer.bottom_m for layer in wall.layers[:-1]), math.inf]
    strata = (
        Stratum(layer.soil, top_m, bottom_m, top_m)
        for layer, top_m, bottom_m in zip(wall.layers, edges_m, edges_m[1:], strict=False)
    )
    return Side(wall.soils, tuple(strata), wall.water_depth_m, wall.water_kn_m3)


def behind(wall: Wall, stage: int) -> Side:
    """The retained ground at one stage, with its water level, surcharge and strip loads."""
    return replace(
        undug(wall),
        soils=wall.soils_at(stage),
        water_m=wall.water_m(stage),
        surcharge_kpa=wall.surcharge_at(stage),
        strips=wall.stages[stage].strips,
    )


def in_front(wall: Wall, stage: int, *, against_wall: bool = False) -> Side:
    """The ground under the pit's floor at one stage, with any treated ground and backfill.

    `against_wall` counts a berm, which resists the wall and does nothing further out.
    """
    dig, strata = wall.stages[stage], undug(wall).strata
    for zone in (*dig.treated, *filter(None, [dig.backfill])):
        strata = _with_zone(strata, zone)
    top_m = dig.floor_m - (raised_by_m(dig.berm) if against_wall and dig.berm else 0.0)
    return Side(
        wall.soils_at(stage), _between(strata, top_m, math.inf), wall.pit_water_m(stage), wall.water_kn_m3
    )


def raised_by_m(berm: Berm) -> float:
    """CIRIA C760's raised effective formation: half the height of the 1 in 3 berm that fits inside it."""
    return min(berm.height_m, berm.base_width_m / DESIGN_BERM_SLOPE) / 2


def _between(strata: tuple[Stratum, ...], top_m: float, bottom_m: float) -> tuple[Stratum, ...]:
    cut = (
        each._replace(top_m=max(each.top_m, top_m), bottom_m=min(each.bottom_m, bottom_m)) for each in strata
    )
    return tuple(each for each in cut if each.bottom_m > each.top_m)


def _with_zone(strata: tuple[Stratum, ...], zone: Zone) -> tuple[Stratum, ...]:
    own = Stratum(zone.soil, zone.top_m, zone.bottom_m, zone.top_m)
    return (*_between(strata, 0.0, zone.top_m), own, *_between(strata, zone.bottom_m, math.inf))
