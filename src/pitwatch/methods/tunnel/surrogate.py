"""A limit pressure at any soil values, from a few solves that differ only in phi.

One mechanism's pressure is linear in cohesion and unit weight, and the best mechanism moves slowly with them:

    p = W(phi) (1 + w(phi) (unit weight - that of the solves)) -+ c Nc(phi)

log W is a Hermite cubic through the solves and their slopes; log Nc and w are splines.
"""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import Limit


def tangent_kpa(limit: Limit, grounds: Floats) -> Floats:
    """The pressure by one solve's gradient. At the solve's own phi it is that of the solve's mechanism."""
    return limit.pressure_kpa + (grounds - limit.ground) @ [limit.per_unit_weight, limit.per_kpa, limit.per_degree]


def _straight_beyond(curve: PPoly, phi_deg: Floats) -> Floats:
    within = np.clip(phi_deg, curve.x[0], curve.x[-1])
    return curve(within) + curve(within, 1) * (phi_deg - within)


class Surrogate:
    """Called with rows of unit weight, c and phi. Needs two solves or more, in order of phi."""

    def __init__(self, limits: Sequence[Limit]) -> None:
        self._unit_weight, c_kpa, _ = limits[0].ground
        phi, pressure, per_unit_weight, per_kpa, per_degree = np.array(
            [(s.ground.phi_deg, s.pressure_kpa, s.per_unit_weight, s.per_kpa, s.per_degree) for s in limits]
        ).T
        self._cohesion_sign = np.sign(per_kpa[0])
        self._log_cohesion = CubicSpline(phi, np.log(np.abs(per_kpa)))
        load = pressure - c_kpa * per_kpa
        load_slope = per_degree - c_kpa * per_kpa * self._log_cohesion(phi, 1)
        self._log_load = CubicHermiteSpline(phi, np.log(load), load_slope / load)
        self._weight_share = CubicSpline(phi, per_unit_weight / load)

    def __call__(self, grounds: Floats) -> Floats:
        unit_weight, c_kpa, phi_deg = grounds.T
        phi_deg = np.clip(phi_deg, -90, 90)
        heavier = _straight_beyond(self._weight_share, phi_deg) * (unit_weight - self._unit_weight)
        load = np.exp(_straight_beyond(self._log_load, phi_deg)) * (1 + heavier)
        return load + self._cohesion_sign * c_kpa * np.exp(_straight_beyond(self._log_cohesion, phi_deg))
