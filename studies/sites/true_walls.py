"""Simulated walls to test forecasts on, with physics that the spring model lacks.

The solver here shares no code with the product's kernel: it lumps the soil at the nodes and finds the
secant stiffnesses by plain iteration.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from studies.peers.rankine import active_coefficient, stresses

ELEMENT_M = 0.25


@dataclass(frozen=True)
class Physics:
    """The defaults are the spring model's own."""

    hyperbolic: bool = False
    """Springs soften all the way to the passive limit."""
    creep: float = 0.0
    """The soil's compliance grows by this share for each e-fold of time."""
    at_rest_share: float = 0.0
    """How far the pressure behind stays toward its value at rest."""
    ground_shift: float = 0.0
    """The ground itself moves in, by this share of the dig depth at the final level."""
    slack_mm: float = 0.0
    """A gap that each support closes before it bears."""
    cracked_share: float = 0.0
    """The bending stiffness lost by the final level."""
    late_surcharge_kpa: float = 0.0
    """Plant and spoil that arrive from the middle stage on."""


def random_physics(rng):
    """Each effect is present at about half of the sites."""
    greatest = {
        "creep": 0.4,
        "at_rest_share": 0.6,
        "ground_shift": 0.001,
        "slack_mm": 3.0,
        "cracked_share": 0.4,
        "late_surcharge_kpa": 20.0,
    }
    present = {name: rng.uniform(0.3, 1) * value for name, value in greatest.items() if rng.random() < 0.5}
    return Physics(hyperbolic=bool(rng.random() < 0.5) or not present, **present)


class TrueWall:
    """`values` maps (parameter, subject) to the true value."""

    def __init__(self, wall, values, physics):
        self.wall, self.values, self.physics = wall, values, physics
        self.depths_m = np.linspace(0, wall.length_m, round(wall.length_m / ELEMENT_M) + 1)
        soil = wall.soil_at(self.depths_m)
        self._m, self._c, self._phi = (
            np.array([values[name, each.name] for each in wall.soils])[soil]
            for name in ("m_kn_m4", "c_kpa", "phi_deg")
        )
        self._stiffness = np.array([values["stiffness_kn_m_per_m", s.name] for s in wall.supports])
        self._nodes = np.array([np.abs(self.depths_m - s.depth_m).argmin() for s in wall.supports], int)
        self._preload = np.array([support.preload_kn_per_m for support in wall.supports])
        self._stresses = stresses(wall, self.depths_m)
        self._installed_at_m = np.zeros(len(wall.supports))
        deflection_m = np.zeros(len(self.depths_m))
        for stage, dig in enumerate(wall.stages):
            new = np.array([support.installed == stage for support in wall.supports], bool)
            self._installed_at_m[new] = deflection_m[self._nodes[new]] + physics.slack_mm / 1000
            deflection_m = self.at(stage, dig.days)[0] / 1000

    def at(self, stage, days):
        """Deflection in mm, and support forces in kN per m; NaN if the wall cannot stand."""
        wall, physics, stress, z = self.wall, self.physics, self._stresses, self.depths_m
        dig_m, progress = wall.stages[stage].depth_m, wall.stages[stage].depth_m / wall.stages[-1].depth_m
        width_m = np.gradient(z) * np.r_[0.5, np.ones(len(z) - 2), 0.5]
        buried = np.clip((z - dig_m) / z[1] + 0.5, 0, 1) * width_m * wall.reaction_share
        ka = active_coefficient(self._phi)
        behind = stress.effective_behind[stage] + physics.late_surcharge_kpa * (2 * stage >= len(wall.stages))
        active = np.maximum(0, behind * ka - 2 * self._c * np.sqrt(ka))
        active += physics.at_rest_share * 0.3 * (behind * (1 - np.sin(np.radians(self._phi))) - active)
        front = stress.effective_in_front[stage]
        load = width_m * (active + stress.water_behind[stage]) - buried * (
            front * ka + stress.water_in_front[stage]
        )
        reserve = buried * (front * (1 / ka - ka) + 2 * self._c / np.sqrt(ka)) + 1e-9
        age_days = sum(dig.days for dig in wall.stages[:stage]) / 4 + days
        elastic = buried * self._m * np.maximum(0, z - dig_m) / (1 + physics.creep * np.log1p(age_days / 5))
        ground_m = (
            physics.ground_shift
            * dig_m
            * progress
            * np.exp(-(((z - 1.3 * dig_m) / (0.6 * wall.length_m)) ** 2))
        )
        beam = _beam_bands(wall.ei_knm2_per_m * (1 - physics.cracked_share * progress**2), z[1], len(z))
        in_place = np.array([support.acts_in(stage) for support in wall.supports], bool)
        rest = self._preload - self._stiffness * self._installed_at_m

        v, bearing = np.zeros(len(z)), in_place
        for _ in range(400):
            mobilised = elastic * np.maximum(0, v - ground_m) / reserve
            secant = elastic / (
                1 + mobilised if physics.hyperbolic else np.maximum(1, mobilised * wall.capped)
            )
            bands, forces = beam.copy(), np.zeros(2 * len(z))
            bands[-1, ::2] += secant
            forces[::2] = load + secant * ground_m
            np.add.at(bands[-1], 2 * self._nodes, self._stiffness * bearing)
            np.add.at(forces, 2 * self._nodes, -rest * bearing)
            if not np.abs(v).max() < 1:
                break
            previous, v = v, solveh_banded(bands, forces, check_finite=False)[::2]
            pushes = in_place * (rest + self._stiffness * v[self._nodes])
            bearing = pushes > 0
            if np.abs(v - previous).max() < 1e-7:
                return 1000 * v, np.maximum(0, pushes)
        return np.full(len(z), np.nan), np.full(len(wall.supports), np.nan)


def _beam_bands(ei, h, nodes):
    element = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * ei / h**3
    element *= np.outer([1, h, 1, h], [1, h, 1, h])
    bands = np.zeros((4, 2 * nodes))
    for row in range(4):
        for column in range(row, 4):
            bands[3 + row - column, column : column + 2 * (nodes - 1) : 2] += element[row, column]
    return bands


def read_tube(depths_m, deflection_mm, tube_m, rng, *, toe_fixed=True, care=1.0):
    """A survey with errors that add up from the toe. `care` scales the probe's published errors."""
    true_mm = np.interp(tube_m, depths_m, deflection_mm)
    steps_mm = care * rng.normal(0, 0.18 * np.sqrt(np.diff(tube_m) / 0.6))
    # The published systematic error is a bound, taken here as three standard deviations.
    tilt_mm = care * rng.normal(0, 0.13 / 0.6 / 3) * (tube_m[-1] - tube_m)
    return true_mm - toe_fixed * true_mm[-1] + np.r_[np.cumsum(steps_mm[::-1])[::-1], 0] + tilt_mm
