"""A face as a heading in plane strain, where strength may differ from one triangle to the next."""

from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import CAUTIOUS_SIGN, Face, Ground, Mode
from pitwatch.methods.tunnel.meshes import heading_mesh, reach_of_failure
from pitwatch.methods.tunnel.plane_bounds import PlaneProblem
from pitwatch.methods.tunnel.simplices import Mesh, bending, refined
from pitwatch.methods.tunnel.virtual_work import AHEAD

_NEAR = 1e-7


@dataclass(frozen=True)
class Heading:
    """A tunnel heading in plane strain. `problem` has lengths in diameters, and stresses in `unit_kpa`."""

    problem: PlaneProblem
    diameter_m: float
    unit_kpa: float

    @property
    def centroids_m(self) -> Floats:
        """The distance ahead and the depth of each triangle's centre."""
        mesh = self.problem.mesh
        return self.diameter_m * mesh.points[mesh.cells].mean(axis=1)

    def strength(self, c_kpa: Floats | float, phi_deg: Floats | float) -> tuple[Floats, Floats]:
        """Each triangle's c in the problem's units, and its phi in radians."""
        cells = np.ones(len(self.problem.mesh.cells))
        return cells * c_kpa / self.unit_kpa, cells * np.radians(phi_deg)

    def bounds_kpa(self, c_kpa: Floats | float, phi_deg: Floats | float) -> tuple[float, float]:
        """The kinematic and the static bound on the effective pressure."""
        strength = self.strength(c_kpa, phi_deg)
        return self.unit_kpa * self.problem.kinematic(*strength)[0], self.unit_kpa * self.problem.static(
            *strength
        )


def _heading(mesh: Mesh, face: Face, mode: Mode, unit_weight_kn_m3: float) -> Heading:
    ahead, depth = mesh.points.T
    inside = np.abs(depth - face.axis_m / face.diameter_m) < 0.5 + _NEAR
    pressed = mesh.boundary_within(inside & (np.abs(ahead) < _NEAR))
    unit_kpa = unit_weight_kn_m3 * face.diameter_m
    problem = PlaneProblem(
        mesh,
        CAUTIOUS_SIGN[mode],
        pressed,
        AHEAD,
        ground=mesh.boundary_within(depth < _NEAR),
        smooth=mesh.boundary_within(inside & (ahead < _NEAR)) & ~pressed,
        unit_weight=1
        - face.buoyancy_kn_m3(face.diameter_m * depth[mesh.cells].mean(axis=1)) / unit_weight_kn_m3,
        surcharge=face.surcharge_kpa / unit_kpa,
    )
    return Heading(problem, face.diameter_m, unit_kpa)


def adapted_heading(face: Face, mode: Mode, ground: Ground, triangles: int) -> Heading:
    """A heading whose mesh is refined in three steps, where a uniform soil deforms most."""
    cover = face.cover_ratio
    mesh = heading_mesh(cover, 1.3 * reach_of_failure(cover, mode, ground.phi_deg), rays=3, rings=5)
    for cells in np.geomspace(len(mesh.cells), triangles, 4)[1:]:
        heading = _heading(mesh, face, mode, ground.unit_weight_kn_m3)
        _, velocity = heading.problem.kinematic(*heading.strength(ground.c_kpa, ground.phi_deg))
        mesh = refined(mesh, bending(mesh, velocity), round(cells))
    return _heading(mesh, face, mode, ground.unit_weight_kn_m3)
