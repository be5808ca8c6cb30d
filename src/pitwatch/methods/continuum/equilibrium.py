"""One stage's equilibrium. A single factorisation serves the excavation, the creep and every derivative.

The unknowns are totals, so a removed element drops out with all that it carried. Arrays are with slopes, as
`materials` explains. An element's stress change is its stiffness times its displacement less its `creep`.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky, solve_triangular
from scipy.optimize import nnls

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.continuum.materials import Materials
from pitwatch.methods.continuum.pit import Pit

TOUCHING_M = 1e-10


class Balance(NamedTuple):
    """A state of equilibrium: the displacements, the support forces, and which supports bear."""

    displacement_m: Floats
    support_force: Floats
    bearing: Bools


class Equilibrium:
    """The factorised stiffness of wall and soil in one stage, which is solved for any amount of creep."""

    def __init__(self, pit: Pit, materials: Materials, stage: int, installed_at_m: Floats) -> None:
        """`installed_at_m` is the wall's deflection at each support when that was put in."""
        self._pit, self._materials, self._stage = pit, materials, stage
        remains = pit.remains[stage]
        self._factor = pit.factorise(materials.triangles * remains[:, None])
        self._creeping_stiffness = materials.stiffness[pit.creeping] * remains[pit.creeping, None, None]

        # Supports stay out of the matrix, so that one going slack needs no new factorisation.
        supports = pit.wall.supports
        self._in_place = np.array([support.acts_in(stage) for support in supports], bool)
        self._at = pit.mesh.deflection[pit.support_rows]
        pushes = np.zeros((pit.mesh.size, len(supports)))
        pushes[self._at, np.arange(len(supports))] = 1.0
        self._influence = self._solve(pushes * self._in_place)
        stiffnesses = materials.support_stiffness
        self._flexibility = self._influence[self._at] + np.diag(1 / stiffnesses[:, 0])
        self._softening = -stiffnesses[:, 1:] / stiffnesses[:, :1] ** 2
        preload = np.array([support.preload_kn_per_m for support in supports])[:, None]
        self._unloaded_at_m = installed_at_m - preload * np.hstack([1 / stiffnesses[:, :1], self._softening])

    def balance(self, creep_m: Floats) -> Balance:
        """The equilibrium under the stage's loads after this creep. Supports push and never pull."""
        pit, forces = self._pit, self._creep_forces(creep_m)
        forces += np.outer(pit.horizontal[self._stage], self._materials.load_factor)
        forces[:, 0] += pit.vertical[self._stage]
        return self._respond(forces, creep_m, self._unloaded_at_m, None)

    def moved_by(self, creep_m: Floats, bearing: Bools) -> Floats:
        """The displacement that this much more creep adds while the same supports bear."""
        forces = self._creep_forces(creep_m)
        return self._respond(forces, creep_m, 0 * self._unloaded_at_m, bearing).displacement_m

    def _respond(
        self, forces: Floats, creep_m: Floats, unloaded_at_m: Floats, bearing: Bools | None
    ) -> Balance:
        free_m = self._solve(forces[:, :1])
        if bearing is None:
            bearing = self._bearing(free_m[self._at, 0] - unloaded_at_m[:, 0])
        moved_m, force = self._propped(free_m, unloaded_at_m[:, :1], bearing)
        if self._materials.columns == 1:
            return Balance(moved_m, force, bearing)
        free_m = self._solve((forces - self._stiffening_forces(moved_m[:, 0], creep_m[..., 0]))[:, 1:])
        slopes = self._propped(free_m, unloaded_at_m[:, 1:] + self._softening * force, bearing)
        return Balance(np.hstack([moved_m, slopes[0]]), np.hstack([force, slopes[1]]), bearing)

    def _bearing(self, squeeze_m: Floats) -> Bools:
        """Contact as least squares in forces that cannot be negative, which has one solution."""
        bearing = self._in_place.copy()
        if bearing.any():
            flexibility, squeeze_m = self._flexibility[np.ix_(bearing, bearing)], squeeze_m[bearing]
            root = cholesky(flexibility)
            force = nnls(root, solve_triangular(root, squeeze_m, trans="T"))[0]
            bearing[self._in_place] = (force > 0) | (flexibility @ force - squeeze_m < TOUCHING_M)
        return bearing

    def _propped(self, free_m: Floats, unloaded_at_m: Floats, bearing: Bools) -> tuple[Floats, Floats]:
        force = np.zeros(unloaded_at_m.shape)
        squeeze_m = free_m[self._at] - unloaded_at_m
        force[bearing] = np.linalg.solve(self._flexibility[np.ix_(bearing, bearing)], squeeze_m[bearing])
        return free_m - self._influence @ force, force

    def _creep_forces(self, creep_m: Floats) -> Floats:
        return self._pit.sum_creeping @ (self._creeping_stiffness @ creep_m).reshape(-1, creep_m.shape[-1])

    def _stiffening_forces(self, moved_m: Floats, creep_m: Floats) -> Floats:
        """The forces that a unit more of each soil parameter would add at the same strain."""
        pit, columns = self._pit, self._materials.columns
        elastic_m = moved_m[pit.unknowns]
        elastic_m[pit.creeping] -= creep_m
        elastic_m[~pit.remains[self._stage]] = 0.0
        forces = np.zeros(pit.mesh.size * columns)
        for matrices, column in self._materials.stiffness_slopes:
            places = pit.unknowns * columns + column[:, None]
            np.add.at(forces, places.ravel(), np.einsum("eij,ej->ei", matrices, elastic_m).ravel())
        return forces.reshape(-1, columns)

    def _solve(self, forces: Floats) -> Floats:
        moved_m, loaded = np.zeros_like(forces), forces.any(axis=0)
        moved_m[:, loaded] = cho_solve_banded((self._factor, True), forces[:, loaded], check_finite=False)
        return moved_m
