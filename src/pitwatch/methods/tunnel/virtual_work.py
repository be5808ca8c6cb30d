"""The terms of the work equation for quadratic velocities on triangles and tetrahedra.

A velocity is a flat vector with one entry for each coordinate of each node.
"""

import numpy as np
from scipy import sparse

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.tunnel.simplices import Mesh, corner_pairs

AHEAD, DOWN, ACROSS = range(3)
_COMPONENTS = ((0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2))


def gauss_points(corners: int) -> Floats:
    """Barycentric coordinates of the equally weighted rule that is exact for quadratics."""
    near = (1 - 1 / np.sqrt(corners + 1)) / corners
    return near + (1 - corners * near) * np.eye(corners)


def stress_work(mesh: Mesh, points: Floats) -> sparse.csr_array:
    """Nodal forces from stresses at these equally weighted barycentric points of each cell."""
    dimension, linear = mesh.dimension, mesh.corner_gradients[:, None]
    i, j = corner_pairs(dimension + 1).T
    at = points[None, :, :, None]
    gradients = np.concatenate(
        [(4 * at - 1) * linear, 4 * (at[:, :, i] * linear[:, :, j] + at[:, :, j] * linear[:, :, i])], axis=2
    ) * (mesh.sizes_of(mesh.cells)[:, None, None, None] / len(points))
    components = _COMPONENTS[: 3 * (dimension - 1)]
    nodes, point = np.broadcast_arrays(
        mesh.nodes_of(mesh.cells)[:, None],
        np.arange(len(mesh.cells) * len(points)).reshape(-1, len(points), 1),
    )
    rows, columns, values = [], [], []
    for component, (a, b) in enumerate(components):
        for moves, along in ((a, b), (b, a)) if a != b else ((a, a),):
            rows.append(dimension * nodes + moves)
            columns.append(len(components) * point + component)
            values.append(gradients[..., along] / (1 if a == b else np.sqrt(2)))
    shape = (mesh.nodes.size, len(components) * len(points) * len(mesh.cells))
    return sparse.csr_array((np.ravel(values), (np.ravel(rows), np.ravel(columns))), shape=shape)


def load(mesh: Mesh, simplices: Ints, direction: int, intensity: Floats | float = 1.0) -> Floats:
    """Nodal forces from a load spread over cells or sides. `intensity` may differ at each Gauss point."""
    points = gauss_points(simplices.shape[1])
    i, j = corner_pairs(len(points)).T
    shapes = np.hstack([points * (2 * points - 1), 4 * points[:, i] * points[:, j]])
    forces = (mesh.sizes_of(simplices)[:, None] * intensity * np.full(len(points), 1 / len(points))) @ shapes
    entries = mesh.dimension * mesh.nodes_of(simplices) + direction
    return np.bincount(entries.ravel(), forces.ravel(), mesh.nodes.size).astype(float)
