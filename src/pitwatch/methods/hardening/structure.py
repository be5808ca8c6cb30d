"""The wall, its contact with the soil, and its supports."""

import math

import numpy as np
from scipy.sparse import coo_array, csr_array

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.continuum.elements import beam_stiffness
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.wall.geometry import Wall

# Any real wall is all but rigid along itself, so its EA is that of a concrete one with the same EI.
CONCRETE_KPA = 3e7
BOND_POINTS = 12


class Beam:
    """The wall as elastic beam elements, with bending and axial stiffness."""

    def __init__(self, wall: Wall, elements: Elements) -> None:
        depths_m, nodes = elements.wall_depths_m, elements.wall
        bending, _ = wall.section_at((depths_m[1:] + depths_m[:-1]) / 2)
        self._bending = beam_stiffness(bending, np.diff(depths_m))
        self._bent = np.hstack([nodes[:-1, ::2], nodes[1:, ::2]])
        axial = CONCRETE_KPA * np.cbrt(12 * bending / CONCRETE_KPA) / np.diff(depths_m)
        along = np.column_stack([nodes[:-1, 1], nodes[1:, 1]])
        bent = _assembled(self._bending, self._bent, elements.size)
        bars = axial[:, None, None] * np.array([[1.0, -1.0], [-1.0, 1.0]])
        self.stiffness = bent + _assembled(bars, along, elements.size)

    def moment_knm_per_m(self, moved_m: Floats) -> Floats:
        """The bending moment at each node of the wall, positive with the pit face in tension."""
        return np.append((self._bending[:, 1] * moved_m[self._bent]).sum(axis=1), 0.0)


def _assembled(matrices: Floats, unknowns: Ints, size: int) -> csr_array:
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    return coo_array((matrices.ravel(), (rows.ravel(), columns.ravel())), (size + 1, size + 1)).tocsr()


class Interfaces:
    """The contact of wall and soil, at three Simpson points on each side. `sign` is 1 behind, -1 in front."""

    def __init__(self, elements: Elements) -> None:
        grid = elements.grid
        side, row, place = (each.ravel() for each in np.indices((2, grid.toe_row, 3)))
        node, column = 2 * row + place, 2 * grid.wall_column
        self._size, self.sign = elements.size + 1, 1.0 - 2 * side
        self.depth_m = elements.wall_depths_m[node]
        self.area_m = np.diff(grid.depths_m)[row] * np.array([1, 4, 1])[place] / 6
        self.soil = np.where(side[:, None], elements.in_front[node, column], elements.behind[node, column]).T
        self.wall = elements.wall[node, :2].T
        """Like `soil`: the unknowns across, then down."""
        corner = np.where(place < 2, 1 - side, 2 + side)
        self.point = 4 * elements.element_at(row, grid.wall_column - 1 + side) + corner
        """The nearest integration point of the soil."""
        self._both = np.concatenate([self.wall.ravel(), self.soil.ravel()])

    def closure_and_slip_m(self, moved_m: Floats) -> tuple[Floats, Floats]:
        """The soil's movement relative to the wall at each point: toward it, and down along it."""
        across_m, down_m = moved_m[self.soil] - moved_m[self.wall]
        return self.sign * across_m, down_m

    def pushes(
        self, normal_kpa: Floats, on_soil: Bools | bool = True, shear_kpa: Floats | float = 0.0
    ) -> Floats:
        """The nodal forces that normal and shear stresses in the contact put on the wall and the soil."""
        across, down = self.sign * self.area_m * normal_kpa, self.area_m * shear_kpa
        forces = np.concatenate([across, down, -across * on_soil, -down])
        return np.bincount(self._both, forces, self._size).astype(float)

    def add_stiffness(self, normal_kn_m3: Floats, shear_kn_m3: Floats, band: Floats) -> None:
        """Adds the contact's normal and shear stiffness to the lower band of the matrix."""
        stiffness = (np.array([normal_kn_m3, shear_kn_m3]) * self.area_m * (self.soil != self.wall)).ravel()
        soil, wall = self.soil.ravel(), self.wall.ravel()
        np.add.at(band[:, 0], self._both, np.tile(stiffness, 2))
        np.add.at(band, (np.minimum(soil, wall), np.abs(soil - wall)), -stiffness)


class Supports:
    """The supports on the mesh. An anchor pulls evenly along its bond; any other has a fixed far end."""

    def __init__(self, wall: Wall, elements: Elements) -> None:
        self.node = np.array(
            [np.abs(elements.wall_depths_m - each.depth_m).argmin() for each in wall.supports], int
        )
        self.heads = elements.wall[self.node, :2]
        angles = np.radians([each.angle_deg for each in wall.supports])
        # Moving down shortens an anchor, which unloads it, and shortens a raking strut, which loads it.
        upward = np.array([-1.0 if each.pulls else 1.0 for each in wall.supports])
        self.directions = np.column_stack([np.cos(angles), upward * np.sin(angles)])
        strains = np.zeros((len(wall.supports), elements.size + 1))
        for row, support, head, direction in zip(
            strains, wall.supports, self.heads, self.directions, strict=True
        ):
            row[head] = direction
            if anchorage := support.anchorage:
                shares = (np.arange(BOND_POINTS) + 0.5) / BOND_POINTS
                bond_m = anchorage.bond_length_m or anchorage.free_length_m / 2
                along_m = anchorage.free_length_m + shares * bond_m
                angle = math.radians(support.angle_deg)
                unknowns, weights = elements.weights_at(
                    -along_m * math.cos(angle), support.depth_m + along_m * math.sin(angle)
                )
                np.add.at(row, unknowns, -weights[..., None] * direction / BOND_POINTS)
        self._used = np.flatnonzero(strains[:, :-1].any(axis=0))
        self._strains = strains[:, self._used]

    def stretch_m(self, moved_m: Floats) -> Floats:
        """Each support's change of length, positive in the sense that adds to its force."""
        return self._strains @ moved_m[self._used]

    def add_pushes(self, forces: Floats, force: Floats) -> None:
        """Adds to `force` the nodal forces of the supports' axial `forces`."""
        force[self._used] -= forces @ self._strains

    def add_stiffness(self, stiffness: Floats, band: Floats) -> None:
        """Adds the supports' stiffness to the band as if every far end were fixed: a bond lies outside it."""
        across, down = self.directions.T
        np.add.at(band[:, 0], self.heads[:, 0], stiffness * across**2)
        np.add.at(band[:, 1], self.heads[:, 0], stiffness * across * down)
        np.add.at(band[:, 0], self.heads[:, 1], stiffness * down**2)
