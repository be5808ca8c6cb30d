"""A limit pressure at any soil values, from a few solves and their gradients.

One mechanism's pressure is linear in cohesion and unit weight, and the best mechanism moves slowly with them:

    p = W(phi) (1 + w(phi) (unit weight - that of the solves)) -+ c Nc(phi)

Against log(phi + 8 degrees), log W is a Hermite cubic through the solves; log Nc and w are splines.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicHermiteSpline, CubicSpline, PPoly

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.closed_forms import closed_form_kpa
from pitwatch.methods.tunnel.face import CAUTIOUS_SIGN, Face, Ground, Limit, Method, Mode
from pitwatch.methods.tunnel.mechanism import mechanism_limit
from pitwatch.methods.tunnel.ranges import mechanism_least_phi_deg

_SHIFT_DEG = 8.0
_BELOW_SOLVES_DEG = 1.5
_MECHANISM_SOLVES = 14


@dataclass(frozen=True)
class Model:
    """One method's effective limit pressure for rows of unit weight, c and phi."""

    method: Method
    effective_kpa: Callable[[Floats], Floats]
    least_phi_deg: float = -math.inf

    def at(self, ground: Ground) -> float:
        """The effective limit pressure at one set of soil values."""
        return float(self.effective_kpa(np.array([ground]))[0])

    def applies_to(self, ground: Ground) -> bool:
        """Whether the soil has enough friction for this method."""
        return ground.phi_deg >= self.least_phi_deg


@dataclass(frozen=True)
class SurrogateCheck:
    """A direct 3D solve, beside the surrogate's pressure at the same soil values."""

    solved: Limit
    surrogate_kpa: float

    @property
    def error(self) -> float:
        """The surrogate's error, as a share of the larger of the pressure and cohesion's part in it."""
        scale_kpa = max(abs(self.solved.pressure_kpa), abs(self.solved.ground.c_kpa * self.solved.per_kpa))
        return (self.surrogate_kpa - self.solved.pressure_kpa) / scale_kpa


def closed_form_model(face: Face, mode: Mode) -> Model:
    """The cautious closed form, which applies to any soil."""
    return Model("closed_form", partial(closed_form_kpa, face, mode))


def mechanism_model(face: Face, mean: Ground) -> Model:
    """The rotating block's collapse pressure, interpolated in phi and exact at the mean values."""
    least = mechanism_least_phi_deg(face)
    # Close together at low phi, where the pressure bends as the block leaves the ground's surface.
    angles = 1 / np.linspace(1 / (least + 15), 1 / 70, _MECHANISM_SOLVES) - 15
    angles[np.abs(angles - mean.phi_deg).argmin()] = mean.phi_deg
    limits = [mechanism_limit(face, mean._replace(phi_deg=float(phi))) for phi in angles]
    return Model("mechanism", _AlongFriction(limits), least)


def fela_model(mode: Mode, limits: Sequence[Limit]) -> Model:
    """The surrogate of 3D limit analysis, from solves in order of phi, or from undrained ones that
    differ in c.
    """
    if limits[-1].ground.phi_deg == 0:
        return Model("fela", partial(_worst_tangent_kpa, CAUTIOUS_SIGN[mode], limits))
    return Model("fela", _AlongFriction(limits), limits[0].ground.phi_deg - _BELOW_SOLVES_DEG)


def _worst_tangent_kpa(sign: float, limits: Sequence[Limit], grounds: Floats) -> Floats:
    """Without friction, each solve's mechanism is valid at any cohesion and unit weight."""
    tangents = [
        each.pressure_kpa + (grounds - each.ground) @ [each.per_unit_weight, each.per_kpa, each.per_degree]
        for each in limits
    ]
    return sign * np.max(sign * np.array(tangents), axis=0)


class _AlongFriction:
    def __init__(self, limits: Sequence[Limit]) -> None:
        self._unit_weight, c_kpa, _ = limits[0].ground
        phi, pressure, per_unit_weight, per_kpa, per_degree = np.array(
            [(s.ground.phi_deg, s.pressure_kpa, s.per_unit_weight, s.per_kpa, s.per_degree) for s in limits]
        ).T
        t = np.log(phi + _SHIFT_DEG)
        self._cohesion_sign = np.sign(per_kpa[0])
        log_cohesion = CubicSpline(t, np.log(np.abs(per_kpa)))
        load = pressure - c_kpa * per_kpa
        load_slope = per_degree * (phi + _SHIFT_DEG) - c_kpa * per_kpa * log_cohesion(t, 1)
        log_load = CubicHermiteSpline(t, np.log(load), load_slope / load)
        weight_share = CubicSpline(t, per_unit_weight / load)
        self._curves = PPoly(np.stack([log_load.c, log_cohesion.c, weight_share.c], axis=-1), t)
        # Beyond the solves each curve runs on straight.
        for end, beyond in ((t[0], t[0] - 1), (t[-1], t[-1] + 1)):
            value, slope = self._curves(end), self._curves(end, 1)
            line = np.array([0 * slope, 0 * slope, slope, value + slope * min(0, beyond - end)])
            self._curves.extend(line[:, None], np.array([beyond]))

    def __call__(self, grounds: Floats) -> Floats:
        unit_weight, c_kpa, phi_deg = grounds.T
        t = np.log(np.clip(phi_deg + _SHIFT_DEG, 1, 100))
        log_load, log_cohesion, weight_share = self._curves(t).T
        load = np.exp(log_load) * (1 + weight_share * (unit_weight - self._unit_weight))
        return load + self._cohesion_sign * c_kpa * np.exp(log_cohesion)


def models_for(face: Face, mode: Mode, mean: Ground, solved: list[Limit]) -> list[Model]:
    """Every model that applies to the face, led by the 3D one if it was solved, or else the closed form."""
    models = [fela_model(mode, solved)] if solved else []
    if mode == "collapse" and mean.phi_deg >= mechanism_least_phi_deg(face):
        models.append(mechanism_model(face, mean))
    return models or [closed_form_model(face, mode)]
