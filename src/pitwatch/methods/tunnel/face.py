"""A circular face, and what every method says about it.

Methods work in effective stress. Pore pressure is hydrostatic and the support seals the face and grows with
depth as the pore pressure does, so the total support pressure is the effective one plus the pore pressure.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import WATER_KN_M3

Mode = Literal["collapse", "blow_out"]
Method = Literal["mechanism", "fela", "closed_form"]

MODES: tuple[Mode, ...] = ("collapse", "blow_out")
CAUTIOUS_SIGN: dict[Mode, float] = {"collapse": 1.0, "blow_out": -1.0}
"""A limit pressure is the more cautious the larger its product with this sign."""


class NotSolved(Exception):
    """A limit analysis ended without an answer."""


@dataclass(frozen=True)
class Face:
    """A circular tunnel face under level ground. `cover_m` is the depth of its crown."""

    diameter_m: float
    cover_m: float
    surcharge_kpa: float = 0.0
    water_depth_m: float | None = None
    """None in dry ground and in a total-stress analysis."""
    water_kn_m3: float = WATER_KN_M3

    @property
    def axis_m(self) -> float:
        """The depth of the tunnel's axis."""
        return self.cover_m + self.diameter_m / 2

    @property
    def invert_m(self) -> float:
        """The depth of the tunnel's lowest point."""
        return self.cover_m + self.diameter_m

    @property
    def cover_ratio(self) -> float:
        """C/D, the depth of the crown in diameters."""
        return self.cover_m / self.diameter_m

    def in_total_stress(self) -> "Face":
        """The same face with no pore pressure. Open water becomes a load on the ground."""
        open_water_kpa = self.water_kn_m3 * max(0.0, -(self.water_depth_m or 0.0))
        return replace(self, surcharge_kpa=self.surcharge_kpa + open_water_kpa, water_depth_m=None)

    def overburden_kpa(self, unit_weight_kn_m3: float) -> float:
        """Total vertical stress at the crown."""
        return self.in_total_stress().surcharge_kpa + unit_weight_kn_m3 * self.cover_m

    @property
    def pore_pressure_kpa(self) -> float:
        """The hydrostatic pore pressure at the axis."""
        return (
            0.0
            if self.water_depth_m is None
            else self.water_kn_m3 * max(0.0, self.axis_m - self.water_depth_m)
        )

    def buoyancy_kn_m3(self, depth_m: Floats) -> Floats:
        """The unit weight of water at depths below the water table, and 0 above it."""
        return np.where(
            depth_m > (np.inf if self.water_depth_m is None else self.water_depth_m), self.water_kn_m3, 0.0
        )

    def effective_stress_kpa(self, unit_weight_kn_m3: Floats | float, depth_m: Floats | float) -> Floats:
        """The vertical effective stress at that depth from the soil's weight, without the surcharge."""
        dry_m = np.inf if self.water_depth_m is None else max(0.0, self.water_depth_m)
        return unit_weight_kn_m3 * depth_m - self.water_kn_m3 * np.maximum(0.0, depth_m - dry_m)


class Ground(NamedTuple):
    """One set of soil values. Arrays of samples have their columns in this order."""

    unit_weight_kn_m3: float
    c_kpa: float
    phi_deg: float


@dataclass(frozen=True)
class Limit:
    """An effective limit pressure, and its derivative by each soil value."""

    ground: Ground
    pressure_kpa: float
    per_unit_weight: float
    per_kpa: float
    per_degree: float
