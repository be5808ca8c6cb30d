"""The equilibrium of a beam on restraints that yield, compiled.

Cubic elements, with the soil acting at two Gauss points in each. Every restraint, whether soil or support,
is a ramp: it pushes back with `clip(rest + k v, low, high)`. Several at one point make any rising curve. So
equilibrium minimises a convex, piecewise quadratic energy, and Newton's method finds it exactly once it knows
which ramps are at a limit. Where the energy has no minimum, the wall has no equilibrium.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.compiling import compiled

MAX_ITERATIONS = 120
# Full Newton steps nearly always settle at once; a line search takes over in case they cycle.
FULL_STEPS = 6
# With nearly every restraint yielded the matrix is singular. This share of their stiffness keeps it solvable.
RESIDUAL_STIFFNESS = 1e-6

# The rows of an array of ramps.
REST, STIFFNESS, LOW, HIGH = 0, 1, 2, 3


class Beam(NamedTuple):
    """Points are the Gauss points, two to an element."""

    node_m: Floats
    bending: Floats
    """(elements, 3): EI times 12 / h^3, 6 / h^2 and 2 / h."""
    point_m: Floats
    weight_m: Floats
    shape: Floats
    """(points, 4)"""
    support_node: Ints


def beam_of(node_m: Floats, ei_knm2_per_m: Floats, support_depths_m: list[float]) -> Beam:
    """The beam's elements and Gauss points, from its nodes, each element's EI and the supports' depths."""
    length_m = np.diff(node_m)
    h = np.repeat(length_m, 2)
    x = np.tile(0.5 + np.array([-0.5, 0.5]) / np.sqrt(3), len(length_m))
    return Beam(
        node_m,
        ei_knm2_per_m[:, None] * np.column_stack([12 / length_m**3, 6 / length_m**2, 2 / length_m]),
        np.repeat(node_m[:-1], 2) + x * h,
        h / 2,
        np.column_stack(
            [1 - x**2 * (3 - 2 * x), h * x * (1 - x) ** 2, x**2 * (3 - 2 * x), h * x**2 * (x - 1)]
        ),
        np.array([np.abs(node_m - depth_m).argmin() for depth_m in support_depths_m], np.int64),
    )


class Restraints(NamedTuple):
    """One step's forces, positive away from the pit, and room to solve it in."""

    soil: Floats
    """(ramps at a point, 4, points)"""
    fixed: Floats
    """The force at each point that does not depend on movement."""
    supports: Floats
    """(4, supports)"""
    moved_m: Floats
    """The deflection at each point, when the restraints were last linearised."""
    spring: Floats
    load: Floats
    before: Floats
    nodal: Floats
    work: Floats
    trial: Floats
    step: Floats


@compiled
def restraints_for(beam: Beam, ramps: int) -> Restraints:
    """Empty restraints and working arrays for this beam, with so many soil ramps at each point."""
    nodes, points = len(beam.node_m), len(beam.point_m)
    return Restraints(
        np.zeros((ramps, 4, points)),
        np.zeros(points),
        np.zeros((4, len(beam.support_node))),
        np.zeros(points),
        np.zeros(points),
        np.zeros(points),
        np.zeros((2, points + len(beam.support_node))),
        np.zeros((nodes, 2)),
        np.zeros((nodes, 4)),
        np.zeros(2 * nodes),
        np.zeros(2 * nodes),
    )


@njit(inline="always")
def ramp_force(ramps: Floats, index: int, v: float) -> float:
    """The force of one restraint at deflection v: clip(rest + k v, low, high)."""
    return min(ramps[HIGH, index], max(ramps[LOW, index], ramps[REST, index] + ramps[STIFFNESS, index] * v))


@njit(inline="always")
def _at_point(shape: Floats, point: int, v: Floats) -> float:
    i = point & ~1
    return (
        shape[point, 0] * v[i]
        + shape[point, 1] * v[i + 1]
        + shape[point, 2] * v[i + 2]
        + shape[point, 3] * v[i + 3]
    )


@compiled
def _solve(
    bending: Floats, shape: Floats, spring: Floats, load: Floats, nodal: Floats, work: Floats, v: Floats
) -> None:
    """Assembles and eliminates in 2 x 2 blocks. `nodal` holds the supports' stiffness and load."""
    a = b = d = f = g = 0.0
    elements = len(bending)
    for e in range(elements):
        k12, k6, k2 = bending[e, 0], bending[e, 1], bending[e, 2]
        a, b, d = a + k12 + nodal[e, 0], b + k6, d + 2 * k2
        f += nodal[e, 1]
        c00, c01, c10, c11 = -k12, k6, -k6, k2
        a2, b2, d2, f2, g2 = k12, -k6, 2 * k2, 0.0, 0.0
        for p in range(2 * e, 2 * e + 2):
            n0, n1, n2, n3 = shape[p, 0], shape[p, 1], shape[p, 2], shape[p, 3]
            k, q = spring[p], load[p]
            f, g, f2, g2 = f + q * n0, g + q * n1, f2 + q * n2, g2 + q * n3
            if k != 0.0:
                s0, s1, s2 = k * n0, k * n1, k * n2
                a, b, d = a + s0 * n0, b + s0 * n1, d + s1 * n1
                c00, c01, c10, c11 = c00 + s0 * n2, c01 + s0 * n3, c10 + s1 * n2, c11 + s1 * n3
                a2, b2, d2 = a2 + s2 * n2, b2 + s2 * n3, d2 + k * n3 * n3
        inverse = 1.0 / (a * d - b * b)
        x00, x01 = (d * c00 - b * c10) * inverse, (d * c01 - b * c11) * inverse
        x10, x11 = (a * c10 - b * c00) * inverse, (a * c11 - b * c01) * inverse
        y0, y1 = (d * f - b * g) * inverse, (a * g - b * f) * inverse
        work[e, 0], work[e, 1], work[e, 2], work[e, 3] = x00, x01, x10, x11
        v[2 * e], v[2 * e + 1] = y0, y1
        a, b, d = a2 - c00 * x00 - c10 * x10, b2 - c00 * x01 - c10 * x11, d2 - c01 * x01 - c11 * x11
        f, g = f2 - c00 * y0 - c10 * y1, g2 - c01 * y0 - c11 * y1
    a, f = a + nodal[elements, 0], f + nodal[elements, 1]
    inverse = 1.0 / (a * d - b * b)
    v[2 * elements], v[2 * elements + 1] = (d * f - b * g) * inverse, (a * g - b * f) * inverse
    for e in range(elements - 1, -1, -1):
        v[2 * e] -= work[e, 0] * v[2 * e + 2] + work[e, 1] * v[2 * e + 3]
        v[2 * e + 1] -= work[e, 2] * v[2 * e + 2] + work[e, 3] * v[2 * e + 3]


@compiled
def _energy_slope(beam: Beam, held: Restraints, v: Floats, step: Floats) -> float:
    """Derivative of the energy at `v` along `step`."""
    bending, shape, soil, fixed = beam.bending, beam.shape, held.soil, held.fixed
    slope = 0.0
    for e in range(len(bending)):
        k12, k6, k2 = bending[e, 0], bending[e, 1], bending[e, 2]
        i = 2 * e
        drop = v[i] - v[i + 2]
        slope += (k12 * drop + k6 * (v[i + 1] + v[i + 3])) * (step[i] - step[i + 2])
        slope += (k6 * drop + k2 * (2 * v[i + 1] + v[i + 3])) * step[i + 1]
        slope += (k6 * drop + k2 * (v[i + 1] + 2 * v[i + 3])) * step[i + 3]
    for p in range(len(fixed)):
        force, moved = fixed[p], _at_point(shape, p, v)
        for r in range(len(soil)):
            force += min(
                soil[r, HIGH, p], max(soil[r, LOW, p], soil[r, REST, p] + soil[r, STIFFNESS, p] * moved)
            )
        slope += force * _at_point(shape, p, step)
    for j, node in enumerate(beam.support_node):
        slope += ramp_force(held.supports, j, v[2 * node]) * step[2 * node]
    return slope


@compiled
def _shorten_step(beam: Beam, held: Restraints, v: Floats) -> None:
    """Moves the trial back toward `v`, to where the energy is least."""
    trial, step = held.trial, held.step
    for i in range(len(v)):
        step[i] = trial[i] - v[i]
    low, high = 0.0, 1.0
    at_high = _energy_slope(beam, held, trial, step)
    at_low = _energy_slope(beam, held, v, step) if at_high > 0.0 else 0.0
    enough = -0.01 * at_low
    for attempt in range(80 if at_low < 0.0 else 0):
        # False position, in turn with bisection because the slope can be all but a step.
        middle = low + (high - low) * (0.5 if attempt % 2 else at_low / (at_low - at_high))
        for i in range(len(v)):
            trial[i] = v[i] + middle * step[i]
        slope = _energy_slope(beam, held, trial, step)
        # A gentle rise may be a plateau far beyond the least energy, so only a gentle fall will do.
        if -enough < slope <= 0.0 or high - low < 1e-3 * high:
            return
        if slope > 0.0:
            high, at_high = middle, slope
        else:
            low, at_low = middle, slope


@compiled
def _linearise(beam: Beam, held: Restraints, v: Floats) -> tuple[bool, int]:
    """Sets each restraint's stiffness and load at `v`. Returns whether any changed, and how many hold."""
    shape, soil, fixed, moved = beam.shape, held.soil, held.fixed, held.moved_m
    spring, load, before, nodal, supports = held.spring, held.load, held.before, held.nodal, held.supports
    points = len(fixed)
    for p in range(points):
        moved[p], spring[p], load[p] = _at_point(shape, p, v), 0.0, -fixed[p]
    for r in range(len(soil)):
        for p in range(points):
            k, rest = soil[r, STIFFNESS, p], soil[r, REST, p]
            free = rest + k * moved[p]
            force = min(soil[r, HIGH, p], max(soil[r, LOW, p], free))
            spring[p] += k if force == free else 0.0
            load[p] -= rest if force == free else force
    changes = holding = 0
    for p in range(points):
        changes += (spring[p] != before[0, p]) | (load[p] != before[1, p])
        holding += spring[p] > 0.0
        before[0, p], before[1, p] = spring[p], load[p]
    if holding < 2:
        for r in range(len(soil)):
            for p in range(points):
                spring[p] += RESIDUAL_STIFFNESS * soil[r, STIFFNESS, p]
                load[p] += RESIDUAL_STIFFNESS * soil[r, STIFFNESS, p] * moved[p]
    for node in beam.support_node:
        nodal[node, 0] = nodal[node, 1] = 0.0
    for j, node in enumerate(beam.support_node):
        force = ramp_force(supports, j, v[2 * node])
        holds = (
            supports[LOW, j] <= supports[REST, j] + supports[STIFFNESS, j] * v[2 * node] <= supports[HIGH, j]
        )
        k, rest = (supports[STIFFNESS, j], supports[REST, j]) if holds else (0.0, force)
        nodal[node, 0] += k
        nodal[node, 1] -= rest
        changes += (k != before[0, points + j]) | (rest != before[1, points + j])
        before[0, points + j], before[1, points + j] = k, rest
    return changes > 0, holding


@compiled
def equilibrium(beam: Beam, held: Restraints, v: Floats) -> bool:
    """Moves the deflection `v` from the last step's equilibrium to this one's. False if there is none."""
    trial, length_m = held.trial, beam.node_m[-1]
    _, holding = _linearise(beam, held, v)
    for iteration in range(MAX_ITERATIONS):
        _solve(beam.bending, beam.shape, held.spring, held.load, held.nodal, held.work, trial)
        move_m = 0.0
        for i in range(0, len(v), 2):
            move_m = max(move_m, abs(trial[i] - v[i]))
        exact = holding >= 2 or move_m < 1e-4
        changed, holding = _linearise(beam, held, trial)
        if changed and (iteration >= FULL_STEPS or not exact or move_m > 0.02 * length_m):
            _shorten_step(beam, held, v)
            _, holding = _linearise(beam, held, trial)
        for i in range(len(v)):
            v[i] = trial[i]
        if not max(abs(v[0]), abs(v[-2])) < 10 * length_m:
            return False
        # A restraint just at its limit may flicker between its states by round-off, while nothing moves.
        if (exact and not changed) or move_m < 1e-9:
            return True
    return False
