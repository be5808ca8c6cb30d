"""A meshed pit: all that does not depend on the parameters, worked out once."""

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.sparse import csr_array

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.continuum.elements import beam_stiffness, split_stiffness
from pitwatch.methods.continuum.ground import stiffening
from pitwatch.methods.continuum.loads import released_forces
from pitwatch.methods.continuum.mesh import Mesh
from pitwatch.methods.wall.geometry import Wall

KPA_PER_MPA = 1000.0


class Pit:
    """Lengths are in m and forces in kN per m. The soil's matrices are for moduli of 1 MPa."""

    def __init__(self, wall: Wall, mesh: Mesh) -> None:
        self.wall, self.mesh = wall, mesh
        x_m, depth_m = mesh.centres_m()
        self.soil = wall.soil_at(depth_m)
        self.unknowns = mesh.element_unknowns()
        self.floors = [mesh.row_at(dig.depth_m) for dig in wall.stages]
        self.remains = np.array([(x_m < 0) | (depth_m > mesh.depths_m[floor]) for floor in self.floors])
        self.horizontal, self.vertical = released_forces(wall, mesh)
        self.support_rows = np.array([mesh.row_at(support.depth_m) for support in wall.supports], int)

        widths_m, heights_m = (
            size.ravel() for size in np.meshgrid(np.diff(mesh.x_m), np.diff(mesh.depths_m))
        )
        self.volumetric, self.deviatoric = split_stiffness(widths_m, heights_m)
        scale = KPA_PER_MPA * stiffening(wall, x_m, depth_m)[:, None, None]
        held = np.isin(self.unknowns, mesh.fixed)
        for part in (self.volumetric, self.deviatoric):
            part *= scale
            part[held] = part.transpose(0, 2, 1)[held] = 0.0

        self.creeping = np.flatnonzero(np.array([bool(s.viscosity_mpa_day) for s in wall.soils])[self.soil])
        rows = self.unknowns[self.creeping].ravel()
        self.sum_creeping = csr_array(
            (np.ones(len(rows)), (rows, np.arange(len(rows)))), (mesh.size, len(rows))
        )

        ends = np.column_stack([mesh.deflection, mesh.rotation])
        self.beam_unknowns = np.hstack([ends[:-1], ends[1:]])
        stiffness, _ = wall.section_at((mesh.wall_depths_m[1:] + mesh.wall_depths_m[:-1]) / 2)
        self.beams = beam_stiffness(stiffness, np.diff(mesh.wall_depths_m))
        self._diagonals = int(np.ptp(self.unknowns, axis=1).max()) + 1
        self._soil_places = self._band_places(self.unknowns)
        self._beam_places = self._band_places(self.beam_unknowns)

    def factorise(self, soil_triangles: Floats) -> Floats:
        """The lower Cholesky band of wall and soil together, from each soil element's lower triangle."""
        band = np.zeros(self.mesh.size * self._diagonals)
        np.add.at(band, self._soil_places, soil_triangles.ravel())
        np.add.at(band, self._beam_places, lower_triangles(self.beams).ravel())
        diagonal = band[:: self._diagonals]
        diagonal[diagonal == 0] = 1.0  # Fixed or excavated.
        return cholesky_banded(band.reshape(-1, self._diagonals).T, True, lower=True, check_finite=False)

    def _band_places(self, unknowns: Ints) -> Ints:
        first, second = (unknowns[:, index] for index in np.tril_indices(unknowns.shape[1]))
        return (np.minimum(first, second) * self._diagonals + np.abs(first - second)).ravel()


def lower_triangles(matrices: Floats) -> Floats:
    """The entries on and below the diagonal of each matrix, as one row for each."""
    entries = np.flatnonzero(np.tri(matrices.shape[1]))
    return matrices.reshape(len(matrices), -1).take(entries, axis=1)
