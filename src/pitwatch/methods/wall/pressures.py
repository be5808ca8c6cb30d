"""Earth pressures on a vertical wall under level ground, as horizontal components.

    active = max(least, Ka s' - Kc c sqrt(Ka)),  passive = Kp s' + Kc c sqrt(Kp),  Kc = 2 sqrt(1 + adhesion)

Pore pressure is added to each (EN 1997-1, annex C.1).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.sides import Side, behind, in_front

# Design in stiff clay takes at least the pressure of a fluid of this weight (CIRIA C760).
LEAST_FLUID_KN_M3 = 5.0


def limit_coefficients(phi: Floats, delta: Floats) -> tuple[Floats, Floats]:
    """Ka and Kp from a fan of stress discontinuities, with angles in radians. Rankine's for delta = 0.

        K = cos d (cos d -+ sin phi cos t) / (1 +- sin phi) exp((d -+ t) tan phi),  sin t = sin d / sin phi

    The upper signs are the active ones. It is a lower-bound solution, whose slip surface is curved
    (Lancellotta 2002; the same as EN 1997-1, annex C.2).
    """
    sin_phi, cos_delta = np.sin(phi), np.cos(delta)
    turn = np.arcsin(np.minimum(1.0, np.sin(delta) / np.maximum(sin_phi, 1e-12)))
    root, tan_phi = sin_phi * np.cos(turn), np.tan(phi)
    return (
        cos_delta * (cos_delta - root) / (1 + sin_phi) * np.exp((delta - turn) * tan_phi),
        cos_delta * (cos_delta + root) / (1 - sin_phi) * np.exp((delta + turn) * tan_phi),
    )


def at_rest_coefficient(soil: Soil) -> float:
    """K0 = (1 - sin phi) OCR^sin phi (Mayne and Kulhawy 1982), unless it is given."""
    sin_phi = math.sin(math.radians(soil.phi_deg.mean))
    return soil.k0 or (1 - sin_phi) * soil.hardening.ocr**sin_phi


class Limits(NamedTuple):
    """Ka and Kp, and cohesion's part in the active and the passive pressure. Each is (rows, soils)."""

    ka: Floats
    kp: Floats
    active_relief_kpa: Floats
    passive_gain_kpa: Floats


class Coefficients:
    """Earth pressure coefficients for any c and phi of the given soils.

    Wall friction keeps its ratio to phi, and a given Ka or Kp keeps its ratio to the computed one.
    """

    def __init__(self, soils: Sequence[Soil]) -> None:
        self._c = np.array([[soil.c_kpa.mean for soil in soils]], float)
        self._phi = np.radians([[soil.phi_deg.mean for soil in soils]])
        delta = np.radians([soil.wall_friction_deg or 0.0 for soil in soils])
        self.friction_share = np.minimum(1.0, delta / np.maximum(self._phi[0], 1e-12))
        self._kc = 2 * np.sqrt([1 + (soil.wall_adhesion or 0.0) for soil in soils])
        self._is_rankine = not any(soil.wall_friction_deg or soil.ka or soil.kp for soil in soils)
        computed = np.concatenate(limit_coefficients(self._phi, self.friction_share * self._phi))
        given = np.array([[soil.ka or np.nan for soil in soils], [soil.kp or np.nan for soil in soils]])
        self._scale = np.nan_to_num(given / computed, nan=1.0)

    def at(self, c_kpa: Floats, phi: Floats) -> Limits:
        """The coefficients for rows of c and of phi in radians, each of shape (rows, soils)."""
        if self._is_rankine:
            ka = np.tan(np.pi / 4 - phi / 2) ** 2
            kp = 1 / ka
        else:
            ka, kp = limit_coefficients(phi, self.friction_share * phi)
            ka, kp = ka * self._scale[0], kp * self._scale[1]
        cohesion_kpa = self._kc * c_kpa
        return Limits(ka, kp, cohesion_kpa * np.sqrt(ka), cohesion_kpa * np.sqrt(kp))

    def at_means(self) -> Limits:
        """The coefficients at each soil's mean c and phi, as one row."""
        return self.at(self._c, self._phi)


@dataclass(frozen=True)
class Face:
    """One side's ground at given depths. The effective stress is `unit weights @ thickness_m + added_kpa`."""

    side: Side
    soil: Ints
    thickness_m: Floats
    """(soils, depths)"""
    added_kpa: Floats
    pore_kpa: Floats
    cohesion_multiple: Floats
    least_kpa: Floats
    """The least effective pressure."""

    def effective_kpa(self, unit_weights: Floats | None = None) -> Floats:
        """The vertical effective stress at each depth, by default at the mean unit weights."""
        weights = self.side.unit_weights if unit_weights is None else unit_weights
        return weights @ self.thickness_m + self.added_kpa

    def unfloored_active_kpa(self, limits: Limits, unit_weights: Floats | None = None) -> Floats:
        """The effective active pressure Ka s' - Kc c sqrt(Ka), which is negative in tension."""
        relief_kpa = limits.active_relief_kpa[:, self.soil] * self.cohesion_multiple
        return limits.ka[:, self.soil] * self.effective_kpa(unit_weights) - relief_kpa

    def active_kpa(self, limits: Limits, unit_weights: Floats | None = None) -> Floats:
        """The active pressure, no less than the minimum, plus the pore pressure. Shape (rows, depths)."""
        return np.maximum(self.least_kpa, self.unfloored_active_kpa(limits, unit_weights)) + self.pore_kpa

    def passive_kpa(self, limits: Limits, unit_weights: Floats | None = None) -> Floats:
        """The passive pressure Kp s' + Kc c sqrt(Kp), plus the pore pressure. Shape (rows, depths)."""
        gain_kpa = limits.passive_gain_kpa[:, self.soil] * self.cohesion_multiple
        effective_kpa = np.maximum(0.0, self.effective_kpa(unit_weights))
        return limits.kp[:, self.soil] * effective_kpa + gain_kpa + self.pore_kpa


def face_of(
    side: Side, depths_m: Floats, least_kn_m3: Floats | None = None, grows_to_m: float = math.inf
) -> Face:
    """The stresses in one side's ground at the given depths.

    `least_kn_m3` is each soil's minimum equivalent fluid. The total stress stops growing at `grows_to_m`.
    """
    soil, pore_kpa = side.soil_at(depths_m), side.pore_kpa(depths_m)
    loaded_m = np.minimum(depths_m, grows_to_m)
    fluid_kpa = 0.0 if least_kn_m3 is None else least_kn_m3[soil] * depths_m
    return Face(
        side,
        soil,
        side.thickness_m(loaded_m).T,
        side.added_kpa(loaded_m) + side.spread_kpa(depths_m) - pore_kpa,
        pore_kpa,
        side.cohesion_multiple(depths_m),
        np.maximum(0.0, fluid_kpa - pore_kpa),
    )


def least_pressure_kn_m3(wall: Wall, soil: Soil) -> float:
    """The unit weight of the fluid whose pressure is the least that this soil puts on the wall.

    By default only a soil in total stress has one, since it alone can leave the wall with no water pressure.
    """
    if wall.least_pressure_kn_m3 is not None:
        return wall.least_pressure_kn_m3
    return LEAST_FLUID_KN_M3 if (wall.two_sided or soil.rise) and not soil.separate_water else 0.0


def faces(wall: Wall, stage: int, depths_m: Floats) -> tuple[Face, Face]:
    """The ground behind the wall and that in front of it, at one stage and the given depths."""
    retained = behind(wall, stage)
    least = np.array([least_pressure_kn_m3(wall, soil) for soil in retained.soils])
    grows_to_m = wall.stages[stage].depth_m if wall.constant_below_dig else math.inf
    floor = in_front(wall, stage, against_wall=True)
    return face_of(retained, depths_m, least, grows_to_m), face_of(floor, depths_m)
