"""Laboratory tests on one point of the hardening model."""

import numpy as np
from scipy.optimize import brentq

from pitwatch.methods.continuum.mesh import Grid
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.hardening.law import update
from pitwatch.methods.hardening.mass import Mass
from pitwatch.methods.hardening.points import UNDRAINED_POISSON, Material, law_at, points_of, state_at
from pitwatch.methods.hardening.solver import Solver


class Sample:
    def __init__(self, material, c_kpa, vertical_kpa=100.0, lateral_kpa=100.0):
        self._points = points_of([material], np.zeros(1, int), np.array([float(c_kpa)]), np.ones(1))
        self._state = state_at(self._points, np.array([[lateral_kpa, vertical_kpa, lateral_kpa, 0.0]]))
        self.axial = self.radial = 0.0

    def _stress(self, law, axial, radial, keep):
        stress = np.zeros((1, 4))
        update(law, self._state, np.array([[radial, axial, radial, 0.0]]), keep, stress, np.zeros((1, 5)))
        return stress[0, 1], stress[0, 0]

    def strain_to(self, axial, steps=20, *, oedometer=False):
        """At constant cell pressure, or with no lateral strain. Returns the vertical and lateral stress."""
        step = (axial - self.axial) / steps
        for _ in range(steps):
            law, cell_kpa = law_at(self._points, self._state), self._state[0, 0]

            def excess_kpa(radial, law=law, cell_kpa=cell_kpa):
                return self._stress(law, step, radial, False)[1] - cell_kpa

            radial = 0.0 if oedometer else brentq(excess_kpa, -5 * abs(step), 5 * abs(step), xtol=1e-15)
            stresses = self._stress(law, step, radial, True)
            self.axial, self.radial = self.axial + step, self.radial + radial
        return stresses


class _Footing:
    """A flexible strip 2 m wide on weightless clay with an su of 1."""

    def __init__(self, pressure):
        outward_m = np.cumsum(0.02 * 1.45 ** np.arange(13))
        half_m = np.concatenate([[0.0], 1 - outward_m[7::-1], [1.0], 1 + outward_m])
        # The wall's column lies at the far side, where it has no rows to cut.
        grid = Grid(half_m - half_m[-1], np.append(0.0, outward_m), len(half_m) - 1, 0)
        self.elements, count = Elements(grid), 4 * (len(half_m) - 1) * len(outward_m)
        points = points_of(
            [Material(1000.0, UNDRAINED_POISSON, 0.0)], np.zeros(count, int), np.ones(count), np.ones(count)
        )
        self._mass = Mass(self.elements, points, state_at(points, np.zeros((count, 4))))
        self._load = pressure * self.elements.pressed(grid.x_m[0], grid.x_m[0] + 1, 0.0)
        self.keep = self._mass.keep

    def residual(self, step_m):
        force = self._load.copy()
        self._mass.add_pushes(step_m, force)
        force[-1] = 0.0
        return force

    def band(self):
        band = self._mass.band()
        band[band[:, 0] == 0, 0] = 1.0
        return band


def bearing_factor():
    """The least pressure, in su, that the solver reports as a collapse."""
    carried, fallen = 4.5, 6.0
    while fallen - carried > 0.03:
        footing = _Footing(middle := (carried + fallen) / 2)
        status = Solver(footing, footing.elements.size, 0.5).carry(4).status
        carried, fallen = (middle, fallen) if status == "converged" else (carried, middle)
    return fallen
