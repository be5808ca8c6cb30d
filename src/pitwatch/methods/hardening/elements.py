"""The continuum's grid as eight-node elements, cut along the wall so that each face can slip and part."""

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.continuum.mesh import Grid
from pitwatch.methods.hardening.assembly import NODES, POINTS, shapes


class Elements:
    """The mesh of eight-node elements. Unknowns are numbered row by row; every fixed one is number `size`."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.x_m, self.depth_m = grid.centres_m()
        widths_m, heights_m = np.meshgrid(np.diff(grid.x_m), np.diff(grid.depths_m))
        self.size_m = np.column_stack([widths_m.ravel(), heights_m.ravel()])
        self.point_depth_m = (self.depth_m[:, None] + self.size_m[:, 1:] / 2 * POINTS[:, 1]).ravel()
        self.node_x_m, self.node_depth_m = _with_middles(grid.x_m), _with_middles(grid.depths_m)
        wall, toe = 2 * grid.wall_column, 2 * grid.toe_row
        self.wall_depths_m = self.node_depth_m[: toe + 1]

        # At each place: the soil across and down; on the wall also its own three, and the soil in front.
        is_free = np.zeros((len(self.node_depth_m), len(self.node_x_m), 7), bool)
        is_free[:-1, 1:-1, 0] = is_free[:-1, :, 1] = is_free[:toe, wall] = is_free[toe, wall, 4] = True
        is_free[1::2, 1::2] = False
        self.size = int(is_free.sum())
        number = np.where(is_free, is_free.cumsum().reshape(is_free.shape) - 1, self.size)
        number[toe, wall, 2:4] = number[toe, wall, 5:] = number[toe, wall, :2]
        self.behind, self.in_front = number[..., :2], number[..., :2].copy()
        self.in_front[: toe + 1, wall] = number[: toe + 1, wall, 5:]
        self.wall: Ints = number[: toe + 1, wall, 2:5]
        """Across, down and rotation at each of its nodes."""

        row, column = np.divmod(np.arange(len(self.x_m)), len(grid.x_m) - 1)
        places = 2 * row[:, None] + 1 + NODES[:, 1], 2 * column[:, None] + 1 + NODES[:, 0]
        both = np.where((self.x_m > 0)[:, None, None], self.in_front[places], self.behind[places])
        self.unknowns = np.ascontiguousarray(both.reshape(-1, 16))
        highest = np.where(self.unknowns < self.size, self.unknowns, 0).max(axis=1)
        self.diagonals = int((highest - self.unknowns.min(axis=1)).max()) + 8

    def element_at(self, row: Ints | int, column: Ints | int) -> Ints:
        """The index of the element in that row and column of the grid."""
        return np.asarray(row * (len(self.grid.x_m) - 1) + column)

    def weights_at(self, x_m: Floats, depth_m: Floats) -> tuple[Ints, Floats]:
        """The unknowns (places, 8, 2) that give the soil's movement at those places, and their weights."""
        row, column = (
            np.clip(np.searchsorted(edges_m, at_m, "right") - 1, 0, len(edges_m) - 2)
            for edges_m, at_m in ((self.grid.depths_m, depth_m), (self.grid.x_m, x_m))
        )
        element = self.element_at(row, column)
        offset_m = np.column_stack([x_m - self.x_m[element], depth_m - self.depth_m[element]])
        local = 2 * offset_m / self.size_m[element]
        return self.unknowns[element].reshape(-1, 8, 2), shapes(*np.clip(local, -1, 1).T)

    def pressed(self, from_m: float, to_m: float, depth_m: float) -> Floats:
        """The nodal forces of a unit pressure, downward, on a level strip."""
        edges_m = np.unique(np.clip(self.grid.x_m, from_m, to_m))
        middles_m, half_widths_m = (edges_m[1:] + edges_m[:-1]) / 2, np.diff(edges_m) / 2
        x_m = (middles_m[:, None] + half_widths_m[:, None] * POINTS[:2, 0]).ravel()
        unknowns, weights = self.weights_at(x_m, np.full(len(x_m), depth_m))
        forces = weights * np.repeat(np.diff(edges_m) / 2, 2)[:, None]
        return np.bincount(unknowns[..., 1].ravel(), forces.ravel(), self.size + 1).astype(float)

    def weighed(self, weight_kn_m3: Floats) -> Floats:
        """The nodal forces of a unit weight at each point."""
        forces = weight_kn_m3.reshape(-1, 4) @ shapes(*POINTS.T) * self.size_m.prod(axis=1)[:, None] / 4
        return np.bincount(self.unknowns[:, 1::2].ravel(), forces.ravel(), self.size + 1).astype(float)


def _with_middles(edges_m: Floats) -> Floats:
    return np.interp(np.arange(2 * len(edges_m) - 1) / 2, np.arange(len(edges_m)), edges_m)
