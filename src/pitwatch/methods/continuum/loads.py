"""The forces that excavation releases from ground at rest. They are totals, from before the first stage."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum.mesh import Mesh
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.pressures import at_rest_coefficient
from pitwatch.methods.wall.sides import behind, in_front, undug

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def released_forces(wall: Wall, mesh: Mesh) -> tuple[Floats, Floats]:
    """Horizontal and vertical forces in kN per m, each of shape (stages, unknowns).

    The bared wall loses the pressure at rest and the floor its overburden. Between floor and toe, the pore
    pressure falls to that of the pit's water level.
    """
    heights_m = np.diff(mesh.wall_depths_m)
    points_m = (mesh.wall_depths_m[:-1, None] + heights_m[:, None] * _GAUSS).ravel()
    retained = behind(wall, 0)
    k0 = np.array([at_rest_coefficient(soil) for soil in wall.soils])[wall.soil_at(points_m)]
    water_kpa = retained.pore_kpa(points_m)
    effective_kpa = retained.total_kpa(points_m) - water_kpa
    at_rest_kpa = k0 * effective_kpa + water_kpa

    widths_m = np.diff(mesh.x_m[mesh.wall_column :])
    floor_m = np.convolve(widths_m, [0.5, 0.5])
    under_pit = mesh.down_in_front[: mesh.toe_row + 1, mesh.wall_column :]
    horizontal, vertical = np.zeros((2, len(wall.stages), mesh.size))
    floors = [mesh.row_at(dig.depth_m) for dig in wall.stages]
    overburden_kpa = undug(wall).total_kpa(mesh.depths_m[floors])
    for stage, floor in enumerate(floors):
        bared = points_m < mesh.depths_m[floor]
        drained_kpa = np.where(bared, 0, water_kpa - in_front(wall, stage).pore_kpa(points_m)).reshape(-1, 2)
        pushes = (np.where(bared, at_rest_kpa, 0).reshape(-1, 2) + drained_kpa) * heights_m[:, None] / 2
        horizontal[stage, mesh.deflection[:-1]] += pushes @ (1 - _GAUSS)
        horizontal[stage, mesh.deflection[1:]] += pushes @ _GAUSS

        downward_kpa = np.diff(drained_kpa.mean(axis=1), prepend=0, append=0)
        downward_kpa[floor] -= overburden_kpa[stage]
        vertical[stage, under_pit] = np.outer(downward_kpa, floor_m)
    return horizontal, vertical
