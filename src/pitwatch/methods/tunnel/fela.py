"""3D finite element limit analysis of half a face, on 10-node tetrahedra.

The lining is smooth and rigid, the centre plane is a mirror and the far boundaries are fixed. Yield holds at
four Gauss points a cell, about a centre of Mohr's circle that is linear and continuous. That mixed form
keeps the flow rule's change of volume only on average, so it does not lock at phi = 0. The result is no
strict bound: it approaches the limit from the unsafe side.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.tunnel.conic import IDENTITY, extreme_pressure, solid_yield
from pitwatch.methods.tunnel.face import CAUTIOUS_SIGN, Face, Ground, Limit, Mode
from pitwatch.methods.tunnel.simplices import Mesh
from pitwatch.methods.tunnel.virtual_work import ACROSS, AHEAD, DOWN, gauss_points, load, stress_work

_NEAR = 1e-7


@dataclass(frozen=True)
class Solution:
    """The result of one 3D limit analysis: the limit pressure, and the nodes' velocities at failure."""

    limit: Limit
    velocity: Floats
    """At each node, scaled so that the face's mean is 1."""


def _boundaries(mesh: Mesh, axis: float) -> tuple[Ints, Ints, sparse.csr_array]:
    """The sides on the face and on the ground, and a basis of the velocities that the rest allow."""
    ahead, depth, across = mesh.points.T
    inside = np.hypot(depth - axis, across) < 0.6
    ground, mirror = mesh.boundary_within(depth < _NEAR), mesh.boundary_within(across < _NEAR)
    face = mesh.boundary_within(inside & (np.abs(ahead) < _NEAR))
    back = mesh.boundary_within(ahead < ahead.min() + _NEAR)
    lining = mesh.boundary_within(inside & (ahead < _NEAR)) & ~(face | mirror | back)

    free = np.ones(mesh.nodes.shape, bool)
    free[mesh.nodes_of(mesh.boundary[~(ground | mirror | face | lining)])] = False
    free[mesh.nodes[:, ACROSS] < _NEAR, ACROSS] = False
    # A node of the lining keeps two movements: along the tunnel, and round it in place of across.
    corners, nodes = mesh.points[mesh.boundary[lining]], mesh.nodes_of(mesh.boundary[lining])
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal *= np.sign((normal * (corners[:, 0] - [0, axis, 0])).sum(axis=1, keepdims=True))
    outward = np.zeros(mesh.nodes.shape)
    np.add.at(outward, nodes, normal[:, None])
    sliding = np.unique(nodes)
    directions = np.tile(np.eye(3), (len(mesh.nodes), 1, 1))
    hoop = np.cross(outward[sliding], [1, 0, 0])
    directions[sliding, :, ACROSS] = hoop / np.linalg.norm(hoop, axis=1, keepdims=True)
    free[sliding, DOWN] = False
    basis = sparse.bsr_array((directions, np.arange(len(free)), np.arange(len(free) + 1))).tocsr()
    basis.eliminate_zeros()
    return mesh.boundary[face], mesh.boundary[ground], basis[:, free.ravel()]


def solve_face(mesh: Mesh, face: Face, mode: Mode, ground: Ground, tolerance: float = 1e-4) -> Solution:
    """The limit pressure on a mesh in diameters. Its derivatives come from the duals, with no more solves."""
    sign, phi, points = CAUTIOUS_SIGN[mode], math.radians(ground.phi_deg), gauss_points(4)
    unit_kpa = ground.unit_weight_kn_m3 * face.diameter_m
    on_face, on_ground, basis = _boundaries(mesh, face.axis_m / face.diameter_m)
    depth_m = face.diameter_m * mesh.points[mesh.cells, DOWN] @ points.T
    weight = face.diameter_m * load(
        mesh, mesh.cells, DOWN, ground.unit_weight_kn_m3 - face.buoyancy_kn_m3(depth_m)
    )
    dead_load = (weight + load(mesh, on_ground, DOWN, face.surcharge_kpa)) / unit_kpa
    count = 4 * len(mesh.cells)
    corners = np.repeat(mesh.cells, 4, axis=0).ravel()
    centres = sparse.csr_array((np.tile(points.ravel(), len(mesh.cells)), corners, 4 * np.arange(count + 1)))
    unit_load = load(mesh, on_face, AHEAD)
    optimum = extreme_pressure(
        sign,
        basis.T @ stress_work(mesh, points),
        basis.T @ unit_load,
        basis.T @ dead_load,
        solid_yield(ground.c_kpa / unit_kpa, phi, centres),
        tolerance,
    )
    velocity = basis @ optimum.velocity
    shearing = optimum.flow.reshape(count, 12) @ np.tile(IDENTITY, 2)
    centre_kpa = unit_kpa * (centres @ optimum.unknowns[6 * count :])
    limit = Limit(
        ground,
        optimum.pressure * unit_kpa,
        per_unit_weight=sign * face.diameter_m * float(load(mesh, mesh.cells, DOWN) @ velocity),
        per_kpa=-sign * math.cos(phi) * float(shearing.sum()),
        per_degree=-sign
        * math.radians(shearing @ (centre_kpa * math.cos(phi) - ground.c_kpa * math.sin(phi))),
    )
    return Solution(limit, velocity.reshape(-1, 3) * unit_load.sum())
