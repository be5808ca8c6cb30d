import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from pitwatch.methods.continuum.elements import moduli, split_stiffness


def assembled(x, z, poisson):
    """The stiffness of a grid for E = 1, its nodes' coordinates, and which unknowns lie inside it."""
    nodes = np.arange(len(z) * len(x)).reshape(len(z), len(x))
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], -1)
    unknowns = (2 * corners[..., None] + [0, 1]).reshape(-1, 8)
    parts = split_stiffness(*(size.ravel() for size in np.meshgrid(np.diff(x), np.diff(z))))
    matrices = sum(modulus * part for modulus, part in zip(moduli(poisson), parts, strict=True))
    places = np.repeat(unknowns, 8, axis=1).ravel(), np.tile(unknowns, 8).ravel()
    inside = (2 * nodes[1:-1, 1:-1, None] + [0, 1]).ravel()
    return coo_array((matrices.ravel(), places)).tocsr(), np.stack(np.meshgrid(x, z), -1), inside


@pytest.mark.parametrize("poisson", [0.0, 0.3, 0.4999])
def test_patch_of_unequal_elements_carries_the_papers_uniform_stress(poisson):
    stiffness, points, inside = assembled(np.array([0, 0.1, 0.7, 2]), np.array([0, 0.9, 1.1, 3]), poisson)
    gradient = np.array([[0.3, -0.7], [0.2, 0.5]])
    forces = stiffness @ (points @ gradient.T + [1, 2]).ravel()
    assert np.abs(forces[inside]).max() < 1e-12 * np.abs(forces).max()

    y = 1 / ((1 + poisson) * (1 - 2 * poisson))
    split = poisson * y * np.array([[-1, 1, 0], [1, -1, 0], [0, 0, -1]]) + y * np.diag([1, 1, 0.5])
    mean_stress = forces.reshape(-1, 2).T @ points.reshape(-1, 2) / 6
    assert mean_stress[[0, 1, 0], [0, 1, 1]] == pytest.approx(split @ [0.3, 0.5, -0.5], rel=1e-7)


def swirl_error(count, poisson):
    """Against a field with no change of volume, which an element that locks cannot follow."""
    edges = np.linspace(0, np.pi, count + 1)
    stiffness, points, inside = assembled(edges, edges, poisson)
    x, z = np.moveaxis(points, -1, 0)
    exact = np.stack([np.sin(x) ** 2 * np.sin(2 * z), -np.sin(2 * x) * np.sin(z) ** 2], -1).ravel()
    laplacian = np.stack(
        [(4 * np.cos(2 * x) - 2) * np.sin(2 * z), (2 - 4 * np.cos(2 * z)) * np.sin(2 * x)], -1
    )
    loads = -laplacian.ravel() / (2 * (1 + poisson)) * edges[1] ** 2
    solved = spsolve(stiffness[inside][:, inside], loads[inside])
    return np.linalg.norm(solved - exact[inside]) / np.linalg.norm(exact)


@pytest.mark.parametrize("poisson", [0.3, 0.4999])
def test_converges_at_second_order_without_locking(poisson):
    errors = np.array([swirl_error(count, poisson) for count in (8, 16, 32)])
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.2)
    assert errors[-1] < 0.01
