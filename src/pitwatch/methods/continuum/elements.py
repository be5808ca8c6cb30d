"""Element matrices: four-node soil elements of constant pressure, which do not lock, and the wall's beams.

Zhang and Zou split the stiffness as `x K1 + y K2`. The same split is written here as
`bulk modulus * volumetric + shear modulus * deviatoric`, with bulk = (y + x) / 3 and shear = (y - 2x) / 2,
so that the volumetric part alone can be integrated at one point.
"""

from functools import cache

import numpy as np

from pitwatch.methods.arrays import Floats

# Twice the deviatoric projection in plane strain, on (e_xx, e_zz, gamma).
_DEVIATORIC = np.array([[4 / 3, -2 / 3, 0], [-2 / 3, 4 / 3, 0], [0, 0, 1]])


def split_stiffness(widths_m: Floats, heights_m: Floats) -> tuple[Floats, Floats]:
    """Volumetric and deviatoric matrices (elements, 8, 8) of rectangles, which depend only on their shape."""
    aspect = heights_m / widths_m
    weights = np.column_stack([aspect, np.ones((len(aspect), 2)), 1 / aspect])
    volumetric, deviatoric = ((weights @ part.reshape(4, 64)).reshape(-1, 8, 8) for part in _unit_square())
    return volumetric, deviatoric


@cache
def _unit_square() -> tuple[Floats, Floats]:
    """Each matrix in four parts, by whether its test and its trial function are differentiated in x or z."""
    # scikit-fem is slow to import, and most projects do without it.
    from skfem import Basis, ElementQuad1, MeshQuad

    mesh = MeshQuad(np.array([[0.0, 1, 1, 0], [0, 0, 1, 1]]), np.arange(4)[:, None])
    basis = Basis(mesh, ElementQuad1(), intorder=2)
    along_x, along_z = np.stack([shape.grad[:, 0] for (shape,) in basis.basis], axis=-1)
    (weights,) = basis.dx
    strain = np.zeros((2, len(weights), 3, 8))
    strain[0, :, 0, 0::2] = strain[0, :, 2, 1::2] = along_x
    strain[1, :, 1, 1::2] = strain[1, :, 2, 0::2] = along_z
    swelling = np.einsum("q,aqsi->ai", weights, strain[:, :, :2])
    return (
        np.einsum("ai,bj->abij", swelling, swelling),
        np.einsum("q,aqsi,st,bqtj->abij", weights, strain, _DEVIATORIC, strain),
    )


def moduli(poisson: Floats) -> tuple[Floats, Floats]:
    """Bulk and shear modulus for a Young's modulus of 1."""
    return 1 / (3 * (1 - 2 * poisson)), 1 / (2 * (1 + poisson))


def moduli_slopes(poisson: Floats) -> tuple[Floats, Floats]:
    """The derivatives of the bulk and the shear modulus with respect to Poisson's ratio."""
    return 2 / (3 * (1 - 2 * poisson) ** 2), -1 / (2 * (1 + poisson) ** 2)


def beam_stiffness(ei_knm2_per_m: Floats | float, lengths_m: Floats) -> Floats:
    """The stiffness matrices (elements, 4, 4) of Euler beams, on the deflection and rotation of each end."""
    unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
    scale = lengths_m[:, None] ** np.array([0, 1, 0, 1])
    return unit * scale[:, :, None] * scale[:, None, :] * (ei_knm2_per_m / lengths_m**3)[:, None, None]
