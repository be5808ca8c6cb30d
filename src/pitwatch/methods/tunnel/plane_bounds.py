"""Strict bounds on a limit pressure in plane strain, as second-order cone programmes.

The kinematic bound has quadratic velocities with the flow rule held at each corner, and errs on the unsafe
side. The static bound has linear stresses that may jump between triangles, and errs on the safe side.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.tunnel.conic import extreme_pressure, plane_yield
from pitwatch.methods.tunnel.simplices import Mesh, corner_pairs
from pitwatch.methods.tunnel.virtual_work import AHEAD, DOWN, load, stress_work

_TOLERANCE = 1e-6
# traction[direction] = _TRACTION[direction, stress component, :] @ normal
_TRACTION = np.array([[[1, 0], [0, np.sqrt(0.5)], [0, 0]], [[0, 0], [np.sqrt(0.5), 0], [0, 1]]])


@dataclass(frozen=True, eq=False)
class PlaneProblem:
    """A limit analysis in plane strain, in any consistent units.

    The masks pick among the mesh's boundary sides, and the other sides are fixed.
    """

    mesh: Mesh
    sign: float
    """1 for the least pressure that holds the soil, -1 for the greatest that it bears."""
    pressed: Bools
    direction: int
    """In which the pressure pushes the soil."""
    ground: Bools
    smooth: Bools
    """Rigid and frictionless; each is level or upright."""
    unit_weight: Floats
    """Of each triangle."""
    surcharge: float = 0.0

    def kinematic(self, c: Floats, phi_rad: Floats) -> tuple[float, Floats]:
        """The limit pressure by the upper-bound theorem, and the nodes' velocities."""
        mesh, sides = self.mesh, self.mesh.boundary
        free = np.ones(mesh.nodes.shape, bool)
        free[mesh.nodes_of(sides[~(self.pressed | self.ground | self.smooth)])] = False
        normal = np.abs(self._normals(sides[self.smooth])).argmax(axis=1)
        free[mesh.nodes_of(sides[self.smooth]), normal[:, None]] = False
        moving = free.ravel()
        dead_load = load(mesh, mesh.cells, DOWN, self.unit_weight[:, None])
        dead_load += load(mesh, sides[self.ground], DOWN, self.surcharge)
        optimum = extreme_pressure(
            self.sign,
            stress_work(mesh, np.eye(3))[moving],
            load(mesh, sides[self.pressed], self.direction)[moving],
            dead_load[moving],
            plane_yield(np.repeat(c, 3), np.repeat(phi_rad, 3)),
            _TOLERANCE,
        )
        velocity = np.zeros(mesh.nodes.shape)
        velocity[free] = optimum.velocity
        return optimum.pressure, velocity

    def static(self, c: Floats, phi_rad: Floats) -> float:
        """The limit pressure by the lower-bound theorem, for a strength in each triangle."""
        strength = plane_yield(np.repeat(c, 3), np.repeat(phi_rad, 3))
        return extreme_pressure(self.sign, *self._equilibrium, strength, _TOLERANCE).pressure

    def _normals(self, sides: Ints) -> Floats:
        along = self.mesh.points[sides[:, 1]] - self.mesh.points[sides[:, 0]]
        return along[:, ::-1] * [1, -1] / np.linalg.norm(along, axis=1, keepdims=True)

    def _tractions(self, corners: Ints, normals: Floats, directions: Floats) -> sparse.csr_array:
        """One row for each corner of a triangle: the traction on that normal, along that direction."""
        values = np.einsum("nd,dck,nk->nc", directions, _TRACTION, normals)
        columns = 3 * corners[:, None] + np.arange(3)
        shape = (len(corners), 3 * self.mesh.cells.size)
        return sparse.csr_array(
            (values.ravel(), columns.ravel(), 3 * np.arange(len(corners) + 1)), shape=shape
        )

    @cached_property
    def _equilibrium(self) -> tuple[sparse.csr_array, Floats, Floats]:
        """Equations on the corners' stresses, with the pressure's and the dead load's part in each."""
        mesh, count = self.mesh, len(self.mesh.cells)
        # Each edge's corners in the one or two triangles beside it, in the order of the edge's own ends.
        corners = (3 * np.arange(count)[:, None, None] + corner_pairs(3)).reshape(-1, 2)
        corners = np.take_along_axis(corners, mesh.cells.ravel()[corners].argsort(axis=1), axis=1)
        edge = mesh.edges_of(mesh.cells).ravel()
        one = corners[np.unique(edge, return_index=True)[1]]
        other = corners[::-1][np.unique(edge[::-1], return_index=True)[1]]
        normals = self._normals(mesh.edges)
        tangents = normals[:, ::-1] * [1, -1]
        outer = mesh.edges_of(mesh.boundary).ravel()

        def traction(edges: Ints, directions: Floats, side: Ints = one) -> sparse.csr_array:
            normal, direction = (np.repeat(each[edges], 2, axis=0) for each in (normals, directions))
            return self._tractions(side[edges].ravel(), normal, direction)

        size = np.sqrt(mesh.sizes_of(mesh.cells))
        gradients = (mesh.corner_gradients * size[:, None, None]).reshape(-1, 2)
        by_cell = sparse.kron(sparse.eye_array(count), np.ones((1, 3)))
        ahead, down = (
            by_cell
            @ self._tractions(np.arange(3 * count), gradients, np.tile(np.eye(2)[axis], (3 * count, 1)))
            for axis in (AHEAD, DOWN)
        )
        shared = np.setdiff1d(np.arange(len(mesh.edges)), outer)
        equations: list[tuple[sparse.csr_array, float, Floats | float]] = [
            (ahead, 0.0, 0.0),
            (down, 0.0, -self.unit_weight * size),
            *((traction(shared, d) - traction(shared, d, other), 0.0, 0.0) for d in (normals, tangents)),
            (traction(outer[self.pressed | self.ground | self.smooth], tangents), 0.0, 0.0),
            (traction(outer[self.pressed], normals), -1.0, 0.0),
            (traction(outer[self.ground], normals), 0.0, -self.surcharge),
        ]
        unit_load = np.concatenate([np.full(rows.shape[0], unit) for rows, unit, _ in equations])
        dead_load = np.concatenate([np.full(rows.shape[0], dead) for rows, _, dead in equations])
        balance = sparse.vstack([each[0] for each in equations], format="csr")
        balance.eliminate_zeros()
        return balance, unit_load, dead_load
