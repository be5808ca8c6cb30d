"""A wall, its ground and its excavation, per metre run. Depths run down from the ground behind the wall."""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.soil.values import WATER_KN_M3, Soil, Uncertain


@dataclass(frozen=True)
class Layer:
    """One stratum, from the bottom of the one above."""

    soil: int
    """Index into `Wall.soils`."""
    bottom_m: float


@dataclass(frozen=True)
class Zone:
    """Ground that is treated or placed in the pit, across its whole width."""

    soil: int
    top_m: float
    bottom_m: float


@dataclass(frozen=True)
class Strip:
    """A load behind the wall and parallel to it."""

    distance_m: float
    width_m: float
    pressure_kpa: float
    depth_m: float = 0.0


@dataclass(frozen=True)
class Berm:
    """Ground left standing on the pit's floor, against the wall."""

    height_m: float
    top_width_m: float
    base_width_m: float


@dataclass(frozen=True)
class Section:
    """The wall from this depth down to the next section."""

    top_m: float
    ei_knm2_per_m: float
    reaction_share: float = 1.0


@dataclass(frozen=True)
class SpringCurve:
    """A soil spring's tangent moduli, as multiples of the soil's own."""

    ends: tuple[float, ...] = (1.0,)
    """Where each branch ends, as a share of the way from the active pressure to the passive."""
    stiffness: tuple[float, ...] = (1.0,)
    unloading: float = 1.0


@dataclass(frozen=True)
class Anchorage:
    """The free length and the bond of a ground anchor."""

    free_length_m: float
    bond_length_m: float | None = None
    pull_out_kn_per_m: float | None = None
    """Of the whole bond."""


@dataclass(frozen=True)
class Support:
    """One level of struts, anchors or slabs. Its stiffness and forces are along its axis."""

    name: str
    depth_m: float
    stiffness_kn_m_per_m: Uncertain
    installed: int
    """The first stage in which it acts."""
    removed: int | None = None
    """The first stage in which it is gone."""
    preload_kn_per_m: float = 0.0
    pinned: bool = False
    angle_deg: float = 0.0
    lock_off_kn_per_m: float | None = None
    yield_kn_per_m: float = math.inf
    takes_reversal: bool = False
    """It is tied to the wall, and so never goes slack."""
    anchorage: Anchorage | None = None
    pulls: bool = False
    """It is an anchor, and so lies behind the wall."""

    @property
    def horizontal_share(self) -> float:
        """The cosine of its angle to the horizontal."""
        return math.cos(math.radians(self.angle_deg))

    def acts_in(self, stage: int) -> bool:
        """Whether it is in place during that stage."""
        return self.installed <= stage and (self.removed is None or stage < self.removed)


@dataclass(frozen=True)
class ExcavationStage:
    """One excavation stage, with all that holds in it. A water level or surcharge of None is the wall's."""

    name: str
    depth_m: float
    pit_water_depth_m: float | None = None
    days: float = 0.0
    """Time from reaching this level to reaching the next; for the last stage, time spent at it."""
    water_depth_m: float | None = None
    surcharge_kpa: float | None = None
    strips: tuple[Strip, ...] = ()
    berm: Berm | None = None
    treated: tuple[Zone, ...] = ()
    backfill: Zone | None = None
    drained: tuple[int, ...] = ()
    """Undrained soils that have drained by now."""

    @property
    def floor_m(self) -> float:
        """The depth of the pit's floor: the top of any backfill, or else the excavation level."""
        return self.backfill.top_m if self.backfill else self.depth_m


@dataclass(frozen=True)
class Aquifer:
    """A confined aquifer: the depth of its top, and the depth to which its water would rise."""

    top_m: float
    head_depth_m: float


@dataclass(frozen=True)
class SiteUncertainty:
    """How far the site and the stability checks may depart from what is stated."""

    water_sd_m: float
    surcharge_cov: float
    over_dig_sd_m: float
    method_log_sd: tuple[tuple[str, float], ...]
    """By event."""


@dataclass(frozen=True)
class Wall:
    """A retaining wall with its ground, supports and stages. The last layer goes on below its bottom."""

    name: str
    soils: tuple[Soil, ...]
    layers: tuple[Layer, ...]
    length_m: float
    ei_knm2_per_m: float
    stages: tuple[ExcavationStage, ...]
    supports: tuple[Support, ...] = ()
    surcharge_kpa: float = 0.0
    water_depth_m: float = math.inf
    aquifer: Aquifer | None = None
    pit_width_m: float | None = None
    capped: bool = True
    constant_below_dig: bool = False
    reaction_share: float = 1.0
    """Share of each metre run over which the soil in front reacts: below 1 for widely spaced piles."""
    uncertainty: SiteUncertainty | None = None
    tension_crack: str = "none"
    """`none`, `dry` or `water`. Only the stability checks take it."""
    two_sided: bool = False
    curve: SpringCurve = SpringCurve()
    lower_sections: tuple[Section, ...] = ()
    """Where the wall differs from its top, whose are `ei_knm2_per_m` and `reaction_share`."""
    least_pressure_kn_m3: float | None = None
    water_kn_m3: float = WATER_KN_M3

    def water_m(self, stage: int) -> float:
        """The depth of the water level behind the wall in that stage; infinite in dry ground."""
        own_m = self.stages[stage].water_depth_m
        return self.water_depth_m if own_m is None else own_m

    def surcharge_at(self, stage: int) -> float:
        """The uniform load in kPa on the ground behind the wall in that stage."""
        own_kpa = self.stages[stage].surcharge_kpa
        return self.surcharge_kpa if own_kpa is None else own_kpa

    def soils_at(self, stage: int) -> tuple[Soil, ...]:
        """The soils in that stage, with drained values for those that have drained by then."""
        drained = self.stages[stage].drained
        return tuple(
            soil.drained if soil.drained and i in drained else soil for i, soil in enumerate(self.soils)
        )

    def section_at(self, depths_m: Floats) -> tuple[Floats, Floats]:
        """The bending stiffness, and the share of each metre run over which buried soil reacts."""
        sections = (Section(0.0, self.ei_knm2_per_m, self.reaction_share), *self.lower_sections)
        index = np.searchsorted([each.top_m for each in self.lower_sections], depths_m, "right")
        values = np.array([(each.ei_knm2_per_m, each.reaction_share) for each in sections], float)[index]
        return values[:, 0], values[:, 1]

    def pit_water_m(self, stage: int) -> float:
        """The depth of the water in the pit: as given, or the deeper of the outside level and the floor."""
        dig = self.stages[stage]
        if dig.pit_water_depth_m is not None:
            return dig.pit_water_depth_m
        return max(self.water_m(stage), dig.depth_m)

    def soil_at(self, depths_m: Floats) -> Ints:
        """Index into `soils` at each depth; a boundary belongs to the layer below it."""
        bottoms_m = [layer.bottom_m for layer in self.layers[:-1]]
        return np.array([layer.soil for layer in self.layers])[np.searchsorted(bottoms_m, depths_m, "right")]
