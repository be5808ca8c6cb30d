"""A wall, its ground and its dig, per metre run. Depths run down from the ground behind the wall."""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.soil.values import Soil, Uncertain


@dataclass(frozen=True)
class Layer:
    soil: int
    """Index into `Wall.soils`."""
    bottom_m: float


@dataclass(frozen=True)
class Support:
    name: str
    depth_m: float
    stiffness_kn_m_per_m: Uncertain
    installed: int
    """The first stage in which it acts."""
    removed: int | None = None
    """The first stage in which it is gone."""
    preload_kn_per_m: float = 0.0
    pinned: bool = False

    def acts_in(self, stage: int) -> bool:
        return self.installed <= stage and (self.removed is None or stage < self.removed)


@dataclass(frozen=True)
class Dig:
    name: str
    depth_m: float
    pit_water_depth_m: float | None = None
    days: float = 0.0
    """Time from reaching this level to reaching the next; for the last stage, time spent at it."""


@dataclass(frozen=True)
class Aquifer:
    top_m: float
    head_depth_m: float


@dataclass(frozen=True)
class Doubts:
    """How far the site and the stability checks may depart from what is stated."""

    water_sd_m: float
    surcharge_cov: float
    over_dig_sd_m: float
    method_log_sd: tuple[tuple[str, float], ...]
    """By event."""


@dataclass(frozen=True)
class Wall:
    """The last layer is taken to go on below its stated bottom."""

    name: str
    soils: tuple[Soil, ...]
    layers: tuple[Layer, ...]
    length_m: float
    ei_knm2_per_m: float
    stages: tuple[Dig, ...]
    supports: tuple[Support, ...] = ()
    surcharge_kpa: float = 0.0
    water_depth_m: float = math.inf
    aquifer: Aquifer | None = None
    pit_width_m: float | None = None
    capped: bool = True
    constant_below_dig: bool = False
    reaction_share: float = 1.0
    """Share of each metre run over which the soil in front reacts: below 1 for widely spaced piles."""
    doubts: Doubts | None = None
    tension_crack: str = "none"
    """`none`, `dry` or `water`. Only the stability checks take it."""

    def pit_water_m(self, stage: int) -> float:
        dig = self.stages[stage]
        if dig.pit_water_depth_m is not None:
            return dig.pit_water_depth_m
        return max(self.water_depth_m, dig.depth_m)

    def soil_at(self, depths_m: Floats) -> Ints:
        """Index into `soils` at each depth; a boundary belongs to the layer below it."""
        bottoms_m = [layer.bottom_m for layer in self.layers[:-1]]
        return np.array([layer.soil for layer in self.layers])[np.searchsorted(bottoms_m, depths_m, "right")]

    def thickness_above_m(self, depths_m: Floats) -> Floats:
        """Thickness of each soil above each depth, shape (depths, soils); times unit weights it is stress."""
        thickness_m = np.zeros((len(depths_m), len(self.soils)))
        edges_m = [0.0, *(layer.bottom_m for layer in self.layers[:-1]), math.inf]
        for layer, top_m, bottom_m in zip(self.layers, edges_m, edges_m[1:], strict=False):
            thickness_m[:, layer.soil] += np.clip(depths_m, top_m, bottom_m) - top_m
        return thickness_m
