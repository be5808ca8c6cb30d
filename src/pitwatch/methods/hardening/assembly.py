"""Eight-node rectangles with 2 x 2 points, compiled: strains, forces, and a softened stiffness.

x runs across and z down. Stress and strain are positive in compression.
"""

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.compiling import compiled
from pitwatch.methods.hardening.law import BULK_RATIO, SHEAR

# The corners, then the middles of the sides, in half sizes from the centre.
NODES = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)])
POINTS = NODES[:4] / np.sqrt(3)


def shapes(across: Floats, down: Floats) -> Floats:
    """Each node's weight at those places, shape (places, 8)."""
    x, z = across[:, None] * NODES[:, 0], down[:, None] * NODES[:, 1]
    at_sides = np.where(
        NODES[:, 0] == 0, (1 - across[:, None] ** 2) * (1 + z), (1 - down[:, None] ** 2) * (1 + x)
    )
    return np.where(NODES.all(axis=1), (1 + x) * (1 + z) * (x + z - 1) / 4, at_sides / 2)


# A central difference is exact for these quadratics. Shape (2 directions, 4 points, 8 nodes).
SLOPES = np.array([(shapes(*(POINTS + step).T) - shapes(*(POINTS - step).T)) / 2 for step in np.eye(2)])


@compiled
def strains(unknowns: Ints, size_m: Floats, moved_m: Floats, strain: Floats) -> None:
    """Fills `strain` at each Gauss point from the displacements. `unknowns` has shape (elements, 16)."""
    for e in range(len(unknowns)):
        per_x, per_z = -2 / size_m[e, 0], -2 / size_m[e, 1]
        for g in range(4):
            ux = uz = wx = wz = 0.0
            for n in range(8):
                u, w = moved_m[unknowns[e, 2 * n]], moved_m[unknowns[e, 2 * n + 1]]
                ux, uz = ux + SLOPES[0, g, n] * u, uz + SLOPES[1, g, n] * u
                wx, wz = wx + SLOPES[0, g, n] * w, wz + SLOPES[1, g, n] * w
            i = 4 * e + g
            strain[i, 0], strain[i, 1], strain[i, 3] = per_x * ux, per_z * wz, per_z * uz + per_x * wx


@compiled
def add_pushes(unknowns: Ints, size_m: Floats, stress: Floats, force: Floats) -> None:
    """Adds the forces with which the stresses push on the nodes."""
    for e in range(len(unknowns)):
        half_width, half_height = size_m[e, 0] / 2, size_m[e, 1] / 2
        for n in range(8):
            across = down = 0.0
            for g in range(4):
                i, by_x, by_z = 4 * e + g, half_height * SLOPES[0, g, n], half_width * SLOPES[1, g, n]
                across += by_x * stress[i, 0] + by_z * stress[i, 3]
                down += by_z * stress[i, 1] + by_x * stress[i, 3]
            force[unknowns[e, 2 * n]] += across
            force[unknowns[e, 2 * n + 1]] += down


@compiled
def add_stiffness(
    unknowns: Ints, size_m: Floats, law: Floats, strain: Floats, relaxed: Floats, most: float, band: Floats
) -> None:
    """Adds to a lower band, one unknown to a row. Unknowns beyond it are fixed.

    The elastic matrix D loses b r r' / (r' D^-1 r), where r is the stress that yielding took off. With b as
    below it turns the step's strain into its stress; b is held to `most`, so that it stays positive definite.
    """
    local, b = np.empty((16, 16)), np.empty((4, 16))
    for e in range(len(unknowns)):
        if law[4 * e, SHEAR] == 0.0:
            continue
        local[:] = 0.0
        area = size_m[e, 0] * size_m[e, 1] / 4
        for g in range(4):
            i = 4 * e + g
            rx, rz, ry, rt, shear = relaxed[i, 0], relaxed[i, 1], relaxed[i, 2], relaxed[i, 3], relaxed[i, 4]
            bulk, mean = shear * law[i, BULK_RATIO], (rx + rz + ry) / 3
            deviatoric = (rx - mean) ** 2 + (rz - mean) ** 2 + (ry - mean) ** 2 + 2 * rt**2
            energy = deviatoric / (2 * shear) + mean**2 / bulk
            work = rx * strain[i, 0] + rz * strain[i, 1] + rt * strain[i, 3]
            lost = 1 / max(work, energy / most) if energy > 1e-16 else 0.0
            for n in range(8):
                by_x, by_z = 2 * SLOPES[0, g, n] / size_m[e, 0], 2 * SLOPES[1, g, n] / size_m[e, 1]
                b[0, 2 * n], b[1, 2 * n], b[2, 2 * n], b[3, 2 * n] = by_x, by_x, by_z, rx * by_x + rt * by_z
                b[0, 2 * n + 1], b[1, 2 * n + 1], b[2, 2 * n + 1] = by_z, -by_z, by_x
                b[3, 2 * n + 1] = rz * by_z + rt * by_x
            for j in range(16):
                f0 = area * (bulk + shear / 3) * b[0, j]
                f1 = area * shear * b[1, j]
                f2 = area * shear * b[2, j]
                f3 = area * lost * b[3, j]
                for k in range(16):
                    local[j, k] += f0 * b[0, k] + f1 * b[1, k] + f2 * b[2, k] - f3 * b[3, k]
        for j in range(16):
            for k in range(16):
                if unknowns[e, j] <= unknowns[e, k] < len(band):
                    band[unknowns[e, j], unknowns[e, k] - unknowns[e, j]] += local[j, k]
