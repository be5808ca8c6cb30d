"""First meshes, in diameters. Each is made of fans centred where the support ends and stress is singular."""

from itertools import pairwise

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.tunnel.face import Mode
from pitwatch.methods.tunnel.simplices import Mesh


def reach_of_failure(cover: float, mode: Mode, phi_deg: float) -> float:
    """How far ahead of the face to model: Rankine's wedge from the invert, and a margin."""
    slope = np.tan(np.radians(45 + phi_deg / 2))
    if mode == "blow_out":
        return float(1.5 * (cover + 1) * slope)
    # With friction the soil arches, and deeper cover no longer widens the failure.
    return float(1.5 * (min(cover, 10 / max(phi_deg, 1)) + 1) / slope)


def fan(outline: Floats, rings: int) -> tuple[Floats, Ints]:
    """Triangles between the origin and an open outline, in widening rings.

    The first ring is thin: velocity has one value at the origin, and should jump there.
    """
    reach = np.linalg.norm(outline, axis=1)
    second = np.minimum(1.2 / rings / reach, 1 / (rings - 1))
    shares = np.vstack([0.08 / rings / reach, np.geomspace(second, 1, rings - 1)])
    points = np.vstack([[0, 0], (shares[..., None] * outline).reshape(-1, 2)])
    grid = 1 + np.arange(rings * len(outline)).reshape(rings, -1)
    triangles = [(0, *pair) for pair in pairwise(grid[0])]
    for ring, (inner, outer) in enumerate(pairwise(grid)):
        for ray in range(len(outline) - 1):
            a, b, c, d = inner[ray], inner[ray + 1], outer[ray + 1], outer[ray]
            triangles += [(a, b, c), (a, c, d)] if (ring + ray) % 2 else [(a, b, d), (b, c, d)]
    return points, np.array(triangles)


def _rim_fan(ahead: float, behind: float, out: float, rays: int, rings: int) -> tuple[Floats, Ints]:
    """A half section, as distances ahead and from the axis, round a rim at (0, 1/2).

    `rays` to each side of the outline, which runs along the axis, out, and back over the lining.
    """
    corners = np.array([[0, -0.5], [ahead, -0.5], [ahead, out - 0.5], [-behind, out - 0.5], [-behind, 0]])
    outline = [corners[:1]]
    for (start, end), count in zip(pairwise(corners), (2 * rays, rays, 2 * rays, rays // 2 + 1), strict=True):
        first, last = np.unwrap([np.arctan2(*start[::-1]), np.arctan2(*end[::-1])])
        angle = np.linspace(first, last, count + 1)[1:]
        direction = np.column_stack([np.cos(angle), np.sin(angle)])
        level = int(start[1] == end[1])
        outline.append(direction * (end[level] / direction[:, [level]]))
    points, triangles = fan(np.vstack(outline), rings)
    return points + np.array([0, 0.5]), triangles


def _merged(points: Floats, cells: Ints) -> Mesh:
    """Joins coincident points, and drops the cells that this flattens."""
    _, first, index = np.unique(points.round(9) + 0.0, axis=0, return_index=True, return_inverse=True)
    cells = np.sort(index[cells], axis=1)
    return Mesh(points[first], cells[(np.diff(cells, axis=1) > 0).all(axis=1)])


def heading_mesh(cover: float, reach: float, rays: int, rings: int) -> Mesh:
    """A plane heading of unit height in a box that extends `reach` ahead of it."""
    (above, upper), (below, lower) = (
        _rim_fan(reach, 0.6 * reach, out, rays, rings) for out in (cover + 0.5, 1.2)
    )
    points = np.vstack([above * [1, -1], below]) + np.array([0, cover + 0.5])
    return _merged(points, np.vstack([upper, lower + len(above)]))


def face_mesh(cover: float, reach: float, sectors: int, rays: int, rings: int) -> Mesh:
    """Half the ground round a face of unit diameter, by revolving a fan. It extends `reach` ahead."""
    axis, sections = cover + 0.5, []
    # The face is a polygon with the circle's area.
    rim = 0.5 / np.sqrt(np.sinc(1 / sectors))
    for angle in np.linspace(0, np.pi, sectors + 1):
        side = np.interp(angle, [np.pi / 2.5, np.pi], [max(0.8 * reach, 2.1 * axis), 1.2])
        out = min(side, axis / max(np.cos(angle), 1e-9))
        section, triangles = _rim_fan(reach, 0.6 * reach, out, rays, rings)
        ahead, radius = section[:, 0], np.interp(section[:, 1], [0, 0.5, out], [0, rim, out])
        sections.append(np.column_stack([ahead, axis - radius * np.cos(angle), radius * np.sin(angle)]))
    # Splitting each prism in the order of its corners' numbers makes neighbours agree on their diagonals.
    low, middle, high = np.sort(triangles, axis=1).T
    cells = []
    for sector in range(sectors):
        near, far = len(section) * np.roll([sector, sector + 1], sector)
        cells += [
            np.column_stack([low + near, middle + near, high + near, high + far]),
            np.column_stack([low + near, middle + near, middle + far, high + far]),
            np.column_stack([low + near, low + far, middle + far, high + far]),
        ]
    return _merged(np.vstack(sections), np.vstack(cells))
