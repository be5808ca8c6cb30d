"""Swedish slices (Cao et al. 2012, eq. 3) and Bishop's simplified method, compiled.

By the first, on one circle, resistance and load are linear in c, in unit weight, and in their products with
tan(phi). So a circle is reduced to the coefficients of those terms, after which any soil values cost a dot
product:

    resistance = sum over soils of c * length + tan(phi) * normal . (unit weights, 1)
    load = driving . (unit weights, 1)

A circle is (x of its centre, depth of its centre, radius), with x positive from the wall into the pit.
"""

import math
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.compiling import compiled

FINEST_STEP_SHARE = 5e-4
HIGHEST_CENTRE_SHARE = 3.0
# Where a circle leaves the ground steeply, m would go to zero and the normal force to infinity.
LEAST_M = 0.2
ADDED, PORE, COHESION = 0, 1, 2
# Moves of the centre's x and depth, and of the depth of the circle's bottom.
MOVES = np.array(
    [(x, depth, 0) for x in (-1, 0, 1) for depth in (-1, 0, 1) if x or depth] + [(0, 0, -1), (0, 0, 1)], float
)


class Section(NamedTuple):
    """The ground as horizontal sublayers, within each of which the soil is one and every stress is linear."""

    edges_m: Floats
    soil: Ints
    """(sides, sublayers), behind the wall and then in front."""
    above_m: Floats
    """Thickness of each soil above each sublayer, shape (sides, sublayers, soils)."""
    linear: Floats
    """(sides, sublayers, 3, 2): added stress, pore pressure and multiple of c, at the top and per metre."""
    strips: Floats
    """(loads, 4): from x, to x, pressure and depth."""
    unit_weight_kn_m3: Floats
    """Mean values, which decide the slices that water pressure leaves without friction."""
    floor_m: float
    toe_m: float
    open_water_kn: float
    """The thrust of water that stands in the pit."""
    open_water_m: float
    slices: int
    by_bishop: bool
    crack_m: float
    """Only Bishop's method takes the crack."""
    crack_water_kn_m3: float


@compiled
def _strip_kpa(strips: Floats, x: float, width_m: float, base_m: float) -> float:
    """The mean pressure of the strip loads on a slice."""
    load = 0.0
    for strip in range(len(strips)):
        if strips[strip, 3] <= base_m:
            shared_m = min(x + width_m / 2, strips[strip, 1]) - max(x - width_m / 2, strips[strip, 0])
            load += strips[strip, 2] * max(0.0, shared_m) / width_m
    return load


@compiled
def _add_circle(section: Section, x: float, depth: float, radius: float, row: Floats) -> None:
    """Angles run from straight down, positive toward the pit. Slices end at the sublayers and at the wall."""
    soils = len(section.unit_weight_kn_m3)
    at_wall = math.asin(-x / radius)
    outer = math.acos(-depth / radius)
    per_slice = (outer + math.acos((section.floor_m - depth) / radius)) / section.slices
    row[-1] -= section.open_water_kn * (section.open_water_m - depth) / radius
    above_m, linear, unit_weight, strips = (
        section.above_m,
        section.linear,
        section.unit_weight_kn_m3,
        section.strips,
    )
    for sublayer in range(len(section.edges_m) - 1):
        inner = math.acos(min(1.0, (section.edges_m[sublayer + 1] - depth) / radius))
        top_m = section.edges_m[sublayer]
        for piece in range(4):
            side = piece // 2
            first, last = (inner, outer) if piece % 2 else (-outer, -inner)
            first, last = (max(first, at_wall), last) if side else (first, min(last, at_wall))
            if last <= first or (side and top_m < section.floor_m):
                continue
            soil, weight_at_top = section.soil[side, sublayer], 0.0
            for other in range(soils):
                weight_at_top += above_m[side, sublayer, other] * unit_weight[other]

            count = math.ceil((last - first) / per_slice)
            turn = (last - first) / count
            arc_m, cos_turn, sin_turn = radius * turn, math.cos(turn), math.sin(turn)
            cos, sin = math.cos(first + turn / 2), math.sin(first + turn / 2)
            normal = normal_in_sublayer = normal_added = driving = driving_in_sublayer = driving_added = (
                in_sublayer
            ) = 0.0
            for _ in range(count):
                down_m = depth + radius * cos - top_m
                added = linear[side, sublayer, ADDED, 0] + linear[side, sublayer, ADDED, 1] * down_m
                if len(strips):
                    added += _strip_kpa(strips, x + radius * sin, arc_m * cos, top_m + down_m)
                pore = linear[side, sublayer, PORE, 0] + linear[side, sublayer, PORE, 1] * down_m
                if (weight_at_top + down_m * unit_weight[soil] + added) * cos * cos > pore:
                    normal += cos * cos
                    normal_in_sublayer += cos * cos * down_m
                    normal_added += cos * cos * added - pore
                driving -= cos * sin
                driving_in_sublayer -= cos * sin * down_m
                driving_added -= cos * sin * added
                in_sublayer += down_m
                cos, sin = cos * cos_turn - sin * sin_turn, sin * cos_turn + cos * sin_turn

            normals, drivings = soils + soil * (soils + 1), soils * (soils + 2)
            row[soil] += arc_m * (
                count * linear[side, sublayer, COHESION, 0]
                + in_sublayer * linear[side, sublayer, COHESION, 1]
            )
            for other in range(soils):
                row[normals + other] += arc_m * normal * above_m[side, sublayer, other]
                row[drivings + other] += arc_m * driving * above_m[side, sublayer, other]
            row[normals + soil] += arc_m * normal_in_sublayer
            row[normals + soils] += arc_m * normal_added
            row[drivings + soil] += arc_m * driving_in_sublayer
            row[drivings + soils] += arc_m * driving_added
        if inner == 0:
            break
        outer = inner


@compiled
def coefficients(section: Section, circles: Floats) -> Floats:
    """For each circle: length by soil, normal by soil and unit weight, then driving by unit weight."""
    soils = len(section.unit_weight_kn_m3)
    rows = np.zeros((len(circles), soils + (soils + 1) ** 2))
    for index in range(len(circles)):
        _add_circle(section, circles[index, 0], circles[index, 1], circles[index, 2], rows[index])
    return rows


@compiled
def _bishop_factor(section: Section, terms: Floats, x: float, depth: float, radius: float) -> float:
    """F = sum (c b + (W - u b) tan phi) / m / sum W sin a, with m = cos a + sin a tan phi / F."""
    soils = len(section.unit_weight_kn_m3)
    unit_weight = terms[-soils - 1 : -1]
    at_wall = math.asin(-x / radius)
    first, last = (
        -math.acos((section.crack_m - depth) / radius),
        math.acos((section.floor_m - depth) / radius),
    )
    # Plain loops, since numpy's sorting and searching take numba ten seconds to compile.
    edges = len(section.edges_m)
    cuts = np.empty(2 * edges + 1)
    for edge in range(edges):
        at_sublayer = math.acos(min(1.0, (section.edges_m[edge] - depth) / radius))
        cuts[edge], cuts[2 * edges - 1 - edge] = max(first, -at_sublayer), min(last, at_sublayer)
    cuts[-1] = min(last, max(first, at_wall))
    for at in range(2 * edges, 0, -1):
        cuts[at - 1], cuts[at] = min(cuts[at - 1], cuts[at]), max(cuts[at - 1], cuts[at])
    # By slice: its strength, cos a, and sin a tan phi.
    rows, count = np.empty((section.slices + len(cuts), 3)), 0
    driving = section.crack_water_kn_m3 * section.crack_m**2 / 2 * (2 * section.crack_m / 3 - depth) / radius
    driving -= section.open_water_kn * (section.open_water_m - depth) / radius
    for piece in range(len(cuts) - 1):
        middle, span = (cuts[piece] + cuts[piece + 1]) / 2, cuts[piece + 1] - cuts[piece]
        sublayer, side = 0, int(middle > at_wall)
        while sublayer < edges - 2 and section.edges_m[sublayer + 1] < depth + radius * math.cos(middle):
            sublayer += 1
        soil, linear = section.soil[side, sublayer], section.linear[side, sublayer]
        tan_phi = terms[soils + soil * (soils + 1) + soils]
        at_top = linear[ADDED, 0]
        for above in range(soils):
            at_top += section.above_m[side, sublayer, above] * unit_weight[above]
        parts = math.ceil(section.slices * span / (last - first))
        for part in range(parts):
            angle = cuts[piece] + (part + 0.5) * span / parts
            cos, sin = math.cos(angle), -math.sin(angle)
            base_m, width_m = depth + radius * cos, radius * cos * span / parts
            down_m = base_m - section.edges_m[sublayer]
            stress = at_top + down_m * (unit_weight[soil] + linear[ADDED, 1])
            stress += _strip_kpa(section.strips, x - radius * sin, width_m, base_m)
            effective = max(0.0, stress - linear[PORE, 0] - linear[PORE, 1] * down_m)
            cohesion = terms[soil] * (linear[COHESION, 0] + linear[COHESION, 1] * down_m)
            rows[count, 0] = (cohesion + effective * tan_phi) * width_m
            rows[count, 1], rows[count, 2] = cos, sin * tan_phi
            driving, count = driving + stress * width_m * sin, count + 1
    if driving <= 0:
        return math.inf
    factor = 2.0
    for _ in range(100):
        before, factor = factor, 0.0
        for at in range(count):
            strength, cos, tilt = rows[at, 0], rows[at, 1], rows[at, 2]
            factor += strength / max(cos + tilt / before, min(cos, LEAST_M)) / driving
        if factor == 0 or abs(factor - before) < 1e-7:
            break
    return factor


@compiled
def circle_factor(
    section: Section, terms: Floats, x: float, depth: float, radius: float, row: Floats
) -> float:
    """One circle's factor of safety, which is infinite if nothing drives it. `row` is working space."""
    if section.by_bishop:
        return _bishop_factor(section, terms, x, depth, radius)
    row[:] = 0.0
    _add_circle(section, x, depth, radius, row)
    resisting = len(terms) - len(section.unit_weight_kn_m3) - 1
    resistance = load = 0.0
    for term in range(resisting):
        resistance += row[term] * terms[term]
    for term in range(resisting, len(row)):
        load += row[term] * terms[term]
    return resistance / load if load > 0 else math.inf


@compiled
def descend(
    section: Section, terms: Floats, x: float, depth: float, bottom_m: float, step_m: float
) -> tuple[float, float, float, float]:
    """A pattern search for the least factor, which is returned before its circle.

    The circle reaches `bottom_m` or passes through the toe, whichever is deeper, so that it can slide along
    either of the creases where the least factor tends to lie: the toe, or the top of a stronger layer.
    """
    row = np.empty(len(terms))
    deepest_m = section.edges_m[-1]
    best, best_radius = math.inf, 0.0
    move, misses, stride_m = 0, 0, 0.0
    while step_m > FINEST_STEP_SHARE * section.toe_m:
        new_x = x + stride_m * MOVES[move, 0]
        new_depth = min(0.0, max(depth + stride_m * MOVES[move, 1], -HIGHEST_CENTRE_SHARE * deepest_m))
        new_bottom_m = bottom_m
        if MOVES[move, 2] != 0:
            new_bottom_m = min(deepest_m, depth + best_radius + stride_m * MOVES[move, 2])
        radius = max(new_bottom_m - new_depth, math.hypot(new_x, section.toe_m - new_depth))
        factor = math.inf
        if new_depth + radius <= deepest_m * (1 + 1e-12):
            factor = circle_factor(section, terms, new_x, new_depth, radius, row)
        if factor < best - 1e-9:
            best, best_radius, misses = factor, radius, 0
            x, depth, bottom_m = new_x, new_depth, new_bottom_m
        else:
            move, misses = (move + 1) % len(MOVES), misses + 1
            if misses == len(MOVES):
                step_m, misses = step_m / 2, 0
        stride_m = step_m
    return best, x, depth, best_radius
