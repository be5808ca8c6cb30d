"""Element matrices: four-node soil elements of constant pressure, which do not lock, and the wall's beams.

Zhang and Zou split the stiffness as `x K1 + y K2`. The same split is written here as
`bulk modulus * volumetric + shear modulus * deviatoric`, with bulk = (y + x) / 3 and shear = (y - 2x) / 2,
so that the volumetric part alone can be integrated at one point.
"""

import numpy as np
from skfem import Basis, ElementQuad1, MeshQuad

from pitwatch.methods.arrays import Floats, Ints

# Twice the deviatoric projection in plane strain, on (e_xx, e_zz, gamma).
_DEVIATORIC = np.array([[4 / 3, -2 / 3, 0], [-2 / 3, 4 / 3, 0], [0, 0, 1]])


def split_stiffness(points_m: Floats, quadrilaterals: Ints) -> tuple[Floats, Floats]:
    """Volumetric and deviatoric matrices (elements, 8, 8), from points (2, n) and corners (elements, 4)."""
    mesh = MeshQuad(points_m, np.ascontiguousarray(quadrilaterals.T), validate=False)
    basis = Basis(mesh, ElementQuad1(), intorder=2, disable_doflocs=True)
    along_x, along_z = np.stack([shape.grad for (shape,) in basis.basis], axis=-1)
    strain = np.zeros((*basis.dx.shape, 3, 8))
    strain[..., 0, 0::2] = strain[..., 2, 1::2] = along_x
    strain[..., 1, 1::2] = strain[..., 2, 0::2] = along_z
    weighted = strain * basis.dx[..., None, None]
    swelling = weighted[..., :2, :].sum(axis=(1, 2))
    volumetric = swelling[:, :, None] * swelling[:, None, :] / basis.dx.sum(axis=1)[:, None, None]
    flat = (len(strain), -1, 8)
    return volumetric, weighted.reshape(flat).transpose(0, 2, 1) @ (_DEVIATORIC @ strain).reshape(flat)


def moduli(poisson: Floats) -> tuple[Floats, Floats]:
    """Bulk and shear modulus for a Young's modulus of 1."""
    return 1 / (3 * (1 - 2 * poisson)), 1 / (2 * (1 + poisson))


def moduli_slopes(poisson: Floats) -> tuple[Floats, Floats]:
    """Their derivatives in Poisson's ratio."""
    return 2 / (3 * (1 - 2 * poisson) ** 2), -1 / (2 * (1 + poisson) ** 2)


def beam_stiffness(ei_knm2_per_m: float, lengths_m: Floats) -> Floats:
    """(elements, 4, 4), on the deflection and rotation of each end."""
    unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    scale = lengths_m[:, None] ** np.array([0, 1, 0, 1])
    return ei_knm2_per_m * unit * scale[:, :, None] * scale[:, None, :] / lengths_m[:, None, None] ** 3
