"""Which 3D solves a face needs.

They are made at reference soil values that depend only on the geometry and on a broad class of soil, so the
same solves serve any targets, any scatter and any mean values in that class.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from pitwatch.methods.tunnel.face import Face, Ground, Mode
from pitwatch.methods.tunnel.fela import Solution
from pitwatch.methods.tunnel.meshes import face_mesh, reach_of_failure
from pitwatch.methods.tunnel.ranges import UNIFORM_SUPPORT_RATIO, face_weight_kpa, strength_kpa
from pitwatch.methods.tunnel.simplices import Mesh, bending, refined

_UNIT_WEIGHT_KN_M3 = 18.0
_UNDRAINED_WEIGHT_RATIOS = (UNIFORM_SUPPORT_RATIO, 5.0, 2.0)
_COHESIVE_FROM = 0.27
"""Cohesion over the face's weight."""


@dataclass(frozen=True)
class Meshing:
    """The divisions of the first mesh, and the size of each refined mesh."""

    sectors: int
    rays: int
    rings: int
    refinements: tuple[int, ...]
    """Tetrahedra after each step."""


MESHINGS: dict[str, Meshing] = {
    "default": Meshing(6, 2, 4, (3500,)),
    "fine": Meshing(8, 2, 4, (4000, 8000)),
}


@dataclass(frozen=True)
class Plan:
    """Everything that decides the 3D solves of one mode of a face."""

    face: Face
    mode: Mode
    meshing: Meshing
    grounds: tuple[Ground, ...]
    """Three sets of values, weakest first. The mesh is adapted to the middle one."""

    @property
    def solves(self) -> int:
        """The number of solves, including the one that checks the surrogate."""
        return len(self.meshing.refinements) + len(self.grounds) + 1


def reference_grounds(face: Face, mean: Ground) -> tuple[Ground, ...]:
    """The three sets of soil values at which this class of soil is solved, the weakest first."""
    weight_kpa = face_weight_kpa(face, _UNIT_WEIGHT_KN_M3)
    if mean.phi_deg == 0:
        return tuple(
            Ground(_UNIT_WEIGHT_KN_M3, weight_kpa / ratio, 0.0) for ratio in _UNDRAINED_WEIGHT_RATIOS
        )
    if mean.phi_deg < 11.3:
        # At phi = 0, less cohesion would leave no pressure that holds the face.
        angles, cohesion = (0.0, 5.0, 13.0), 0.14
    else:
        angles, cohesion = (4.0, 13.0, 24.0) if mean.phi_deg < 23.3 else (9.0, 22.0, 42.0), 0.06
    if mean.c_kpa > _COHESIVE_FROM * weight_kpa:
        cohesion = 0.45
    return tuple(Ground(_UNIT_WEIGHT_KN_M3, cohesion * weight_kpa, phi) for phi in angles)


def meshes_in_turn(plan: Plan, solve: Callable[[Mesh, Ground], Solution]) -> Iterator[Mesh]:
    """Yields the first mesh, and then each refinement, which needs a solve on the mesh before it."""
    cover, meshing = plan.face.cover_ratio, plan.meshing
    reach = max(reach_of_failure(cover, plan.mode, ground.phi_deg) for ground in plan.grounds)
    yield (mesh := face_mesh(cover, reach, meshing.sectors, meshing.rays, meshing.rings))
    for cells in meshing.refinements:
        yield (mesh := refined(mesh, bending(mesh, solve(mesh, plan.grounds[1]).velocity), cells))


def solvable(face: Face, ground: Ground) -> Ground:
    """These values, with strength raised where it is negative or no uniform pressure might hold them."""
    ground = Ground(ground.unit_weight_kn_m3, max(0.0, ground.c_kpa), max(0.0, ground.phi_deg))
    needed_kpa = face_weight_kpa(face, ground.unit_weight_kn_m3) / (UNIFORM_SUPPORT_RATIO - 1)
    return ground._replace(c_kpa=ground.c_kpa + max(0.0, needed_kpa - strength_kpa(face, ground)))
