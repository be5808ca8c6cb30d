"""Mohr-Coulomb as cones, and limit analysis as a conic programme for Clarabel.

Compression is positive. A stress is the upper triangle of its tensor, column by column, with shear
multiplied by sqrt(2): (11, 12, 22) in a plane, and then (13, 23, 33).
"""

from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import NotSolved

IDENTITY = np.array([1.0, 0, 1, 0, 0, 1])


@dataclass(frozen=True)
class Yield:
    """`offset + matrix @ unknowns` lies in the cones. The unknowns begin with the stresses."""

    matrix: sparse.sparray
    offset: Floats
    cones: list[Any]


def plane_yield(c: Floats, phi: Floats) -> Yield:
    """The radius of Mohr's circle is at most c cos(phi) + centre sin(phi), at each point. Radians."""
    blocks = np.tile([[0, 0, 0], [0.5, 0, -0.5], [0, np.sqrt(0.5), 0]], (len(c), 1, 1))
    blocks[:, 0, 0] = blocks[:, 0, 2] = np.sin(phi) / 2
    matrix = sparse.bsr_array((blocks, np.arange(len(c)), np.arange(len(c) + 1))).tocsr()
    matrix.eliminate_zeros()
    offset = np.zeros(3 * len(c))
    offset[::3] = c * np.cos(phi)
    return Yield(matrix, offset, [clarabel.SecondOrderConeT(3)] * len(c))


def solid_yield(c: float, phi: float, centres: sparse.sparray) -> Yield:
    """(t - R) I <= stress <= (t + R) I with R = c cos(phi) + t sin(phi): two semidefinite cones a point.

    `centres` gives t at each point from the unknowns that follow the stresses. Radians.
    """
    points = centres.shape[0]
    stress = sparse.kron(sparse.eye_array(points), np.vstack([-np.eye(6), np.eye(6)]), format="csr")
    centre = sparse.kron(
        centres, np.kron([np.sin(phi) + 1, np.sin(phi) - 1], IDENTITY)[:, None], format="csr"
    )
    matrix = sparse.hstack([stress, centre], format="csr")
    matrix.eliminate_zeros()
    offset = np.tile(c * np.cos(phi) * IDENTITY, 2 * points)
    return Yield(matrix, offset, [clarabel.PSDTriangleConeT(3)] * (2 * points))


@dataclass(frozen=True)
class Optimum:
    """The solution of a limit analysis: the extreme pressure, with its primal and dual values."""

    pressure: float
    unknowns: Floats
    velocity: Floats
    """The duals of the equations."""
    flow: Floats
    """The duals of the cones."""


def extreme_pressure(
    sign: float,
    balance: sparse.sparray,
    unit_load: Floats,
    dead_load: Floats,
    strength: Yield,
    tolerance: float,
) -> Optimum:
    """Minimises sign * p with `balance @ stresses + p * unit_load + dead_load = 0` and no yield exceeded."""
    equations, count = balance.shape[0], strength.matrix.shape[1]
    padded = sparse.hstack([balance, sparse.csr_array((equations, count - balance.shape[1]))])
    matrix = sparse.block_array([[padded, sparse.csr_array(unit_load[:, None])], [-strength.matrix, None]])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1  # The same bits on every run.
    settings.direct_solve_method = "faer"
    settings.iterative_refinement_enable = False
    settings.static_regularization_constant = (
        1e-7  # Equations of equilibrium repeat one another at some nodes.
    )
    settings.chordal_decomposition_enable = False
    settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 10 * tolerance
    # Without cohesion the gap closes early, and residuals of 1e-4 would leave the pressure 10% out.
    settings.tol_feas, settings.reduced_tol_feas = 1e-6, 1e-5
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((count + 1, count + 1)),
        np.append(np.zeros(count), sign),
        sparse.csc_matrix(matrix),
        np.concatenate([-dead_load, strength.offset]),
        [clarabel.ZeroConeT(equations), *strength.cones],
        settings,
    ).solve()
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        raise NotSolved(str(solution.status))
    unknowns, duals = np.array(solution.x), np.array(solution.z)
    return Optimum(float(unknowns[-1]), unknowns[:-1], duals[:equations], duals[equations:])
