"""Half of a symmetric pit as a grid of rectangles. x runs from the wall into the pit, and depth runs down."""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.continuum.ground import pit_width_m
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.mesh import node_depths_m

WALL_ELEMENTS = 24
GROWTH, FAR_GROWTH = 1.5, 2.0
# Slip ends at the toe, where stress is singular, so the elements there are this share of the others.
TOE_SHARE = 0.2
# From the wall to the far side, in wall lengths. The base lies half as far below the toe.
REACH = 6.0


@dataclass(frozen=True)
class Spacing:
    """The sizes of a grid's elements, how fast they grow, and how far the grid reaches."""

    element_m: float
    """Along the wall."""
    least_m: float
    """Beside the wall and at its toe."""
    growth: float
    behind_m: float
    below_toe_m: float
    near_m: float = math.inf
    """So far behind the wall, columns are at most `widest_m`. Beyond it they grow at FAR_GROWTH."""
    widest_m: float = math.inf


@dataclass(frozen=True)
class Grid:
    """The edges of a grid of rectangles, with the column of the wall and the row of its toe."""

    x_m: Floats
    depths_m: Floats
    wall_column: int
    toe_row: int

    def row_at(self, depth_m: float) -> int:
        """The index of the grid line that is nearest to a depth."""
        return int(np.abs(self.depths_m - depth_m).argmin())

    def centres_m(self) -> tuple[Floats, Floats]:
        """x and depth of each element."""
        x_m, depth_m = np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in (self.x_m, self.depths_m)))
        return x_m.ravel(), depth_m.ravel()


@dataclass(frozen=True)
class Mesh(Grid):
    """Four-node elements. Unknowns are numbered row by row, which keeps the stiffness matrix banded."""

    across: Ints
    """(rows, columns): each node's horizontal unknown, which on the wall is the wall's deflection."""
    down: Ints
    """(rows, columns): each node's vertical unknown; on the wall, that of the soil behind."""
    down_in_front: Ints
    """As `down`, but on the wall that of the soil in front, so that the soil slips on both faces."""
    rotation: Ints
    """The wall's, from its top to its toe."""

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self.down[-1, -1]) + 1

    @property
    def wall_depths_m(self) -> Floats:
        """The depths of the wall's nodes, from its top to its toe."""
        return self.depths_m[: self.toe_row + 1]

    @property
    def deflection(self) -> Ints:
        """The unknowns that are the wall's deflection, from its top to its toe."""
        return self.across[: self.toe_row + 1, self.wall_column]

    @property
    def fixed(self) -> Ints:
        """The unknowns that are held: rollers at the far side and on the centre line, and a fixed base."""
        return np.concatenate([self.across[:, 0], self.across[:, -1], self.across[-1], self.down[-1]])

    def element_unknowns(self) -> Ints:
        """Each element's unknowns, shape (elements, 8): across and down at each corner."""
        in_front = self.centres_m()[0][:, None] > 0
        down = np.where(in_front, _corners(self.down_in_front), _corners(self.down))
        return np.stack([_corners(self.across), down], axis=-1).reshape(-1, 8)


def _corners(by_node: Ints) -> Ints:
    """From (rows, columns) to (elements, 4), going round each element."""
    around = (by_node[:-1, :-1], by_node[:-1, 1:], by_node[1:, 1:], by_node[1:, :-1])
    return np.stack(around, axis=-1).reshape(-1, 4)


def build_mesh(wall: Wall, fineness: float = 1.0, reach: float = REACH) -> Mesh:
    """The mesh of half of the pit. `fineness` divides the size of every element."""
    element_m, far_m = wall.length_m / WALL_ELEMENTS / fineness, reach * wall.length_m
    spacing = Spacing(element_m, TOE_SHARE * element_m, GROWTH ** (1 / fineness), far_m, far_m / 2)
    grid = grid_of(wall, spacing)
    return _numbered(**vars(grid))


def grid_of(wall: Wall, spacing: Spacing) -> Grid:
    """A grid that is finest at the wall and its toe, with a line at each level, support and stratum."""
    element_m, least_m, growth = spacing.element_m, spacing.least_m, spacing.growth
    far_m, deep_m = spacing.behind_m, spacing.below_toe_m
    half_width_m = pit_width_m(wall) / 2
    near_toe_m = _graded(least_m, growth, far_m)
    near_toe_m = near_toe_m[1:-1][np.diff(near_toe_m)[:-1] < element_m / growth]
    beside_m = _merged(node_depths_m(wall, element_m), wall.length_m - near_toe_m, least_m / 2)
    strata_m = [
        layer.bottom_m for layer in wall.layers[:-1] if least_m < layer.bottom_m - wall.length_m < deep_m
    ]
    below_m = wall.length_m + _graded(least_m, growth, deep_m)
    below_m = _merged(np.array([below_m[0], *strata_m, below_m[-1]]), below_m, least_m / 2)

    behind_m = _columns_behind_m(spacing)
    x_m = np.concatenate([-behind_m[:0:-1], _graded(least_m, growth, half_width_m)])
    return Grid(x_m, np.concatenate([beside_m, below_m[1:]]), len(behind_m) - 1, len(beside_m) - 1)


def _columns_behind_m(spacing: Spacing) -> Floats:
    if spacing.near_m >= spacing.behind_m:
        return _graded(spacing.least_m, spacing.growth, spacing.behind_m)
    widths_m = [spacing.least_m]
    while sum(widths_m) < spacing.near_m:
        widths_m.append(min(spacing.widest_m, spacing.growth * widths_m[-1]))
    near_m = np.cumsum([0.0, *widths_m])
    far_m = _graded(FAR_GROWTH * widths_m[-1], FAR_GROWTH, spacing.behind_m - near_m[-1])
    return np.concatenate([near_m, near_m[-1] + far_m[1:]])


def _graded(first_m: float, growth: float, length_m: float) -> Floats:
    count = max(3, math.ceil(math.log1p(length_m / first_m * (growth - 1)) / math.log(growth)))
    edges = growth ** np.arange(count + 1) - 1
    return length_m * (edges / edges[-1])


def _merged(kept_m: Floats, wanted_m: Floats, apart_m: float) -> Floats:
    clear = np.abs(wanted_m[:, None] - kept_m).min(axis=1) > apart_m
    return np.union1d(kept_m, wanted_m[clear])


def _numbered(x_m: Floats, depths_m: Floats, wall_column: int, toe_row: int) -> Mesh:
    counts = np.full((len(depths_m), len(x_m)), 2)
    counts[: toe_row + 1, wall_column] += 1
    counts[:toe_row, wall_column] += 1
    across = counts.cumsum().reshape(counts.shape) - counts
    down_in_front = across + 1
    down_in_front[:toe_row, wall_column] += 2
    rotation = across[: toe_row + 1, wall_column] + 2
    return Mesh(x_m, depths_m, wall_column, toe_row, across, across + 1, down_in_front, rotation)
