"""Collapse by the rotational mechanism of Mollon, Dias and Soubra (2011).

A rigid block turns about a horizontal axis above the tunnel. In polar coordinates (r, b) about that axis,
with b measured from the downward vertical and x along the axis, normality makes its slip surface

    b(x, r) = min over rim points i of b_i + d_i / tan(phi)

where d_i is the hyperbolic distance from (x, r) to (x_i, r_i). Each point of the face feeds a circular
streamline that ends on that surface or at the ground. The work equation, as a mean weighted by the flow
through the face, is

    p = mean(s(face) - s(end)) + q f - c cot(phi) (1 - f)

with s the effective vertical stress, q the surcharge and f the share of the flow that crosses the ground.
The axis is placed to make p greatest. Any mechanism understates the pressure that is needed.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import Face, Ground, Limit

_RADII, _RADIAL_WEIGHTS = np.polynomial.legendre.leggauss(14)
_SPOKES = (np.arange(28) + 0.5) * np.pi / 28
# Quadrature over half the face and points on half its rim, in diameters from the centre.
_ACROSS = np.outer((_RADII + 1) / 4, np.sin(_SPOKES)).ravel()
_UP = np.outer((_RADII + 1) / 4, np.cos(_SPOKES)).ravel()
_AREA = np.repeat(_RADIAL_WEIGHTS * (_RADII + 1), len(_SPOKES))
_RIM = np.linspace(0, np.pi, 169)
_RIM_ACROSS, _RIM_UP = np.sin(_RIM) / 2, np.cos(_RIM) / 2
_CELL = 0.04
"""Hyperbolic width of a quadrature cell, over which a streamline's reaching the ground is smoothed."""


@dataclass(frozen=True)
class _Block:
    """The axis lies `behind` the face and `above` its centre, in diameters."""

    face: Face
    behind: float
    above: float

    def _polar(self, up: Floats) -> tuple[Floats, Floats]:
        return np.hypot(self.behind, self.above - up), np.arctan2(self.behind, self.above - up)

    def _streamlines(self, across: Floats, up: Floats, phi_deg: float) -> tuple[Floats, Floats, Floats]:
        """Radius, and the angles at which each meets the slip surface and the ground."""
        (r, start), (rim_r, rim_b) = self._polar(up), self._polar(_RIM_UP)
        # All the time goes here. This form of the distance keeps its digits in single precision.
        x, radius, rim_x, rim_radius, rim_angle = (
            each.astype(np.float32) for each in (across[:, None], r[:, None], _RIM_ACROSS, rim_r, rim_b)
        )
        half = np.sqrt(((x - rim_x) ** 2 + (radius - rim_radius) ** 2) / (4 * radius * rim_radius))
        distance = 2 * np.log(half + np.sqrt(1 + half**2))
        slip = (rim_angle + distance / math.tan(math.radians(phi_deg))).min(axis=1)
        cosine = (self.above - self.face.axis_m / self.face.diameter_m) / r
        return r, np.maximum(slip, start), np.where(cosine > -1, np.arccos(np.clip(cosine, -1, 1)), np.inf)

    def _depth_m(self, r: Floats, angle: Floats) -> Floats:
        return self.face.axis_m - self.face.diameter_m * (self.above - r * np.cos(angle))

    def pressure_kpa(self, ground: Ground) -> float:
        face, tan_phi = self.face, math.tan(math.radians(ground.phi_deg))
        r, slip, surface = self._streamlines(_ACROSS, _UP, ground.phi_deg)
        # Beyond half a turn the soil rises again; the cap stops a streamline that would reach the lining.
        end = np.minimum(np.minimum(slip, surface), 1.5 * np.pi)
        outcrop = np.clip((slip - surface) * tan_phi / _CELL + 0.5, 0, 1)
        at_face, at_end = (
            face.effective_stress_kpa(ground.unit_weight_kn_m3, depth_m)
            for depth_m in (face.axis_m - face.diameter_m * _UP, self._depth_m(r, end))
        )
        pressure = at_face - at_end + face.surcharge_kpa * outcrop - ground.c_kpa / tan_phi * (1 - outcrop)
        return float(np.average(pressure, weights=_AREA * (self.above - _UP)))

    def outline_m(self, phi_deg: float) -> Floats:
        up = np.linspace(-0.5, 0.5, 81)
        r, slip, surface = self._streamlines(np.zeros_like(up), up, phi_deg)
        end = np.minimum(slip, surface)
        return np.column_stack(
            [self.face.diameter_m * (r * np.sin(end) - self.behind), self._depth_m(r, end)]
        )


@lru_cache(maxsize=256)
def _critical_block(face: Face, ground: Ground) -> _Block:
    def block(position: Floats) -> _Block:
        # The axis stays above the crown, so that the whole face moves inward.
        return _Block(face, float(position[0]), 0.5 + math.exp(position[1]))

    def shortfall(position: Floats) -> float:
        return -block(position).pressure_kpa(ground)

    start = min((np.array([b, a]) for b in (0.2, 0.5, 1.0) for a in (-2.0, -0.7, 0.5)), key=shortfall)
    simplex = start + np.array([[0, 0], [0.1, 0], [0, 0.4]])
    options = {"initial_simplex": simplex, "xatol": 5e-3, "fatol": 1e-3}
    return block(
        minimize(shortfall, start, method="Nelder-Mead", bounds=[(0, 10), (-5, 3)], options=options).x
    )


def mechanism_limit(face: Face, ground: Ground) -> Limit:
    """The collapse pressure by the rotating block of Mollon et al. (2011), for phi > 0.

    At the optimum the axis need not move, so the derivatives are taken on one block.
    """
    block = _critical_block(face, ground)
    centre = np.array(ground)
    slopes = (
        (block.pressure_kpa(Ground(*(centre + step))) - block.pressure_kpa(Ground(*(centre - step)))) / 0.1
        for step in 0.05 * np.eye(3)
    )
    return Limit(ground, block.pressure_kpa(ground), *slopes)


def mechanism_outline_m(face: Face, ground: Ground) -> Floats:
    """Rows of distance ahead and depth on the centre plane, from the invert round to the crown."""
    return _critical_block(face, ground).outline_m(ground.phi_deg)
