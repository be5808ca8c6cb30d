"""Meshes of triangles or tetrahedra, with a node midway along each edge, and their refinement."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints


def corner_pairs(corners: int) -> Ints:
    """The pairs of corners that form the edges of a triangle or a tetrahedron."""
    return np.array(list(combinations(range(corners), 2)))


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles or tetrahedra.

    Coordinates are the distance ahead, the depth and, in 3D, the distance across.
    """

    points: Floats
    cells: Ints

    @property
    def dimension(self) -> int:
        """The number of coordinates, which is 2 or 3."""
        return self.points.shape[1]

    def _codes(self, simplices: Ints) -> Ints:
        ends = np.sort(simplices[:, corner_pairs(simplices.shape[1])], axis=2)
        return ends[..., 0] * len(self.points) + ends[..., 1]

    @cached_property
    def _edge_codes(self) -> Ints:
        return np.unique(self._codes(self.cells))

    @cached_property
    def edges(self) -> Ints:
        """The two corners of every edge."""
        return np.column_stack(np.divmod(self._edge_codes, len(self.points)))

    @cached_property
    def nodes(self) -> Floats:
        """The corners, then the middles of the edges."""
        return np.vstack([self.points, self.points[self.edges].mean(axis=1)])

    def edges_of(self, simplices: Ints) -> Ints:
        """The numbers of the edges of these cells or sides."""
        return np.searchsorted(self._edge_codes, self._codes(simplices))

    def nodes_of(self, simplices: Ints) -> Ints:
        """The nodes of these cells or sides: their corners, and then the middles of their edges."""
        return np.hstack([simplices, len(self.points) + self.edges_of(simplices)])

    def sizes_of(self, simplices: Ints) -> Floats:
        """The length, area or volume of each of these cells or sides."""
        spans = self.points[simplices[:, 1:]] - self.points[simplices[:, :1]]
        return np.sqrt(np.abs(np.linalg.det(spans @ spans.mT))) / math.factorial(spans.shape[1])

    @cached_property
    def corner_gradients(self) -> Floats:
        """Gradients of the linear shape functions: (cells, corners, dimension)."""
        rest = np.linalg.inv(self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]]).mT
        return np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)

    @cached_property
    def boundary(self) -> Ints:
        """The sides that belong to one cell only."""
        local = list(combinations(range(self.dimension + 1), self.dimension))
        sides = np.sort(self.cells[:, local].reshape(-1, self.dimension), axis=1)
        distinct, count = np.unique(sides, axis=0, return_counts=True)
        return distinct[count == 1]

    def boundary_within(self, points: Bools) -> Bools:
        """Which boundary sides have all their corners among these points."""
        return np.asarray(points[self.boundary].all(axis=1))


def _bisected_cells(mesh: Mesh, chosen: Ints) -> Ints:
    """Every cell splits its chosen edges in the same order, so neighbours agree on their common side."""
    count, pairs = len(mesh.points) + len(chosen), corner_pairs(mesh.dimension + 1)
    codes = mesh.edges[chosen] @ [count, 1]
    by_code = np.argsort(codes)
    cells, finished = mesh.cells, []
    while len(cells):
        wanted = np.sort(cells[:, pairs], axis=2) @ [count, 1]
        rank = by_code[np.searchsorted(codes, wanted, sorter=by_code) % len(codes)]
        rank[codes[rank] != wanted] = len(codes)
        splits = rank.min(axis=1) < len(codes)
        finished.append(cells[~splits])
        cells, rank = cells[splits], rank[splits]
        halves = np.stack([cells, cells])
        for half, corner in zip(halves, pairs[rank.argmin(axis=1)].T, strict=True):
            half[np.arange(len(cells)), corner] = len(mesh.points) + rank.min(axis=1)
        cells = np.vstack(list(halves))
    return np.vstack(finished)


def refined(mesh: Mesh, urgency: Floats, cells: int) -> Mesh:
    """Halves the most urgent edges, as many as bring the mesh nearest below that number of cells."""
    order = np.argsort(-urgency, kind="stable")
    length = np.linalg.norm(np.diff(mesh.points[mesh.edges], axis=1)[:, 0], axis=1)

    def longest_first(count: int) -> Ints:
        return order[:count][np.argsort(-length[order[:count]], kind="stable")]

    low, high = 1, len(order) + 1
    while high - low > max(1, low // 100):
        middle = (low + high) // 2
        fits = len(_bisected_cells(mesh, longest_first(middle))) <= cells
        low, high = (middle, high) if fits else (low, middle)
    chosen = longest_first(low)
    return Mesh(
        np.vstack([mesh.points, mesh.nodes[len(mesh.points) + chosen]]), _bisected_cells(mesh, chosen)
    )


def bending(mesh: Mesh, velocity: Floats) -> Floats:
    """How far each edge's middle departs from the mean of its ends, times the section of its cells."""
    departure = velocity[len(mesh.points) :] - velocity[mesh.edges].mean(axis=1)
    edges = mesh.edges_of(mesh.cells)
    size = np.bincount(edges.ravel(), np.repeat(mesh.sizes_of(mesh.cells), edges.shape[1]))
    return np.linalg.norm(departure, axis=1) * (size / np.bincount(edges.ravel())) ** (1 - 1 / mesh.dimension)
