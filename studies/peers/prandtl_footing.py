"""Half a smooth strip footing on weightless soil, whose bearing capacity is known exactly."""

import numpy as np

from pitwatch.methods.tunnel.meshes import fan
from pitwatch.methods.tunnel.plane_bounds import PlaneProblem
from pitwatch.methods.tunnel.simplices import Mesh, bending, refined
from pitwatch.methods.tunnel.virtual_work import DOWN


def prandtl_nc(phi_deg):
    if not phi_deg:
        return 2 + np.pi
    tan_phi = np.tan(np.radians(phi_deg))
    return (np.exp(np.pi * tan_phi) * np.tan(np.radians(45 + phi_deg / 2)) ** 2 - 1) / tan_phi


def footing_bounds(phi_deg, triangles):
    """The static and the kinematic bound on Nc. The footing spans -1 to 0, and -1 is a mirror."""
    reach = 4 * np.exp(phi_deg / 25)
    corners = np.arctan2(reach / 2, [reach, -1])
    angles = np.union1d(np.linspace(0, np.pi, 25), corners)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    outline = directions / (directions @ [[1 / reach, -1, 0], [0, 0, 2 / reach]]).max(axis=1, keepdims=True)
    mesh = Mesh(*fan(outline, 12))
    for cells in (*np.geomspace(len(mesh.cells), triangles, 4)[1:], None):
        x, depth = mesh.points.T
        problem = PlaneProblem(
            mesh,
            -1.0,
            pressed=mesh.boundary_within((depth < 1e-9) & (x < 1e-9)),
            direction=DOWN,
            ground=mesh.boundary_within((depth < 1e-9) & (x > -1e-9)),
            smooth=mesh.boundary_within(x < -1 + 1e-9),
            unit_weight=np.zeros(len(mesh.cells)),
        )
        strength = np.ones(len(mesh.cells)), np.full(len(mesh.cells), np.radians(phi_deg))
        kinematic, velocity = problem.kinematic(*strength)
        if cells:
            mesh = refined(mesh, bending(mesh, velocity), round(cells))
    return problem.static(*strength), kinematic
