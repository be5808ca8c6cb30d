"""The staged beam on springs, compiled, for a batch of parameter sets.

Cubic beam elements, with the soil acting at two Gauss points in each. Every restraint, whether soil or
support, pushes back with `min(cap, rest + k v)` or `max(0, rest + k v)`, so each stage minimises a convex,
piecewise quadratic energy. Newton's method finds the exact solution once it knows which restraints have
yielded. Where the energy has no minimum, the wall has no equilibrium.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from pitwatch.methods.arrays import Bools, Floats, Ints

MAX_ITERATIONS = 80
# Full Newton steps nearly always settle at once; a line search takes over in case they cycle.
FULL_STEPS = 6
# With nearly every restraint yielded the matrix is singular. This share of their stiffness keeps it solvable.
RESIDUAL_STIFFNESS = 1e-6

compiled = njit(cache=True, error_model="numpy", fastmath={"contract"})


class Beam(NamedTuple):
    """What does not change between parameter sets. Points are the Gauss points, two to an element."""

    node_m: Floats
    bending: Floats
    """(elements, 3): EI times 12 / h^3, 6 / h^2 and 2 / h."""
    point_m: Floats
    weight_m: Floats
    shape: Floats
    """(points, 4)"""
    point_soil: Ints
    dig_m: Floats
    effective_behind: Floats
    water_behind: Floats
    effective_in_front: Floats
    water_in_front: Floats
    reaction_share: float
    support_node: Ints
    support_installed: Ints
    support_acts: Bools
    """(stages, supports)"""
    preload: Floats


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


# Columns of the `soil` work array, each a force on one point, and of the `strut` one.
ACTIVE, REST, STIFFNESS, CAP = 0, 1, 2, 3
STRUT_REST, STRUT_STIFFNESS = 0, 1


@compiled
def _energy_slope(beam: Beam, soil: Floats, strut: Floats, v: Floats, step: Floats) -> float:
    """Derivative of the energy at `v` along `step`."""
    slope = 0.0
    for e in range(len(beam.bending)):
        k12, k6, k2 = beam.bending[e, 0], beam.bending[e, 1], beam.bending[e, 2]
        i = 2 * e
        drop = v[i] - v[i + 2]
        slope += (k12 * drop + k6 * (v[i + 1] + v[i + 3])) * (step[i] - step[i + 2])
        slope += (k6 * drop + k2 * (2 * v[i + 1] + v[i + 3])) * step[i + 1]
        slope += (k6 * drop + k2 * (v[i + 1] + 2 * v[i + 3])) * step[i + 3]
    for p in range(len(soil)):
        reaction = min(soil[p, CAP], soil[p, REST] + soil[p, STIFFNESS] * _at_point(beam.shape, p, v))
        slope += (reaction - soil[p, ACTIVE]) * _at_point(beam.shape, p, step)
    for j in range(len(strut)):
        i = 2 * beam.support_node[j]
        slope += max(0.0, strut[j, STRUT_REST] + strut[j, STRUT_STIFFNESS] * v[i]) * step[i]
    return slope


@compiled
def _shorten_step(beam: Beam, soil: Floats, strut: Floats, v: Floats, trial: Floats, step: Floats) -> None:
    """Moves `trial` back toward `v`, to where the energy is least."""
    for i in range(len(v)):
        step[i] = trial[i] - v[i]
    if _energy_slope(beam, soil, strut, trial, step) <= 0.0:
        return
    low, high = 0.0, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        for i in range(len(v)):
            trial[i] = v[i] + middle * step[i]
        if _energy_slope(beam, soil, strut, trial, step) > 0.0:
            high = middle
        else:
            low = middle
        if high - low < 1e-3 * high:
            return


@compiled
def _linearise(beam: Beam, soil: Floats, strut: Floats, v: Floats, scratch: tuple) -> tuple[bool, int]:
    """Sets each restraint's stiffness and load at `v`. Returns whether any changed, and how many hold."""
    spring, load, nodal, elastic = scratch[:4]
    shape, points = beam.shape, len(soil)
    changed, holding = False, 0
    for p in range(points):
        k, rest = soil[p, STIFFNESS], soil[p, REST]
        holds = k > 0.0 and rest + k * _at_point(shape, p, v) < soil[p, CAP]
        spring[p] = k if holds else 0.0
        load[p] = soil[p, ACTIVE] - (rest if holds else soil[p, CAP])
        changed |= holds != elastic[p]
        elastic[p] = holds
        holding += holds
    if holding < 2:
        for p in range(points):
            residual = 0.0 if elastic[p] else RESIDUAL_STIFFNESS * soil[p, STIFFNESS]
            spring[p] += residual
            load[p] += residual * _at_point(shape, p, v)
    for j in range(len(strut)):
        nodal[beam.support_node[j], 0] = nodal[beam.support_node[j], 1] = 0.0
    for j in range(len(strut)):
        node, k = beam.support_node[j], strut[j, STRUT_STIFFNESS]
        holds = k > 0.0 and strut[j, STRUT_REST] + k * v[2 * node] >= 0.0
        if holds:
            nodal[node, 0] += k
            nodal[node, 1] -= strut[j, STRUT_REST]
        changed |= holds != elastic[points + j]
        elastic[points + j] = holds
    return changed, holding


@compiled
def _equilibrium(beam: Beam, soil: Floats, strut: Floats, v: Floats, scratch: tuple) -> bool:
    """Takes `v` from the last stage's deflection to this one's. False if there is none."""
    spring, load, nodal, _, work, trial, step = scratch
    length_m = beam.node_m[-1]
    _, holding = _linearise(beam, soil, strut, v, scratch)
    for iteration in range(MAX_ITERATIONS):
        _solve(beam.bending, beam.shape, spring, load, nodal, work, trial)
        move_m = max(abs(trial[0] - v[0]), abs(trial[-2] - v[-2]))
        exact = holding >= 2 or move_m < 1e-4
        changed, holding = _linearise(beam, soil, strut, trial, scratch)
        if changed and (iteration >= FULL_STEPS or move_m > 0.02 * length_m):
            _shorten_step(beam, soil, strut, v, trial, step)
            _, holding = _linearise(beam, soil, strut, trial, scratch)
        for i in range(len(v)):
            v[i] = trial[i]
        if not max(abs(v[0]), abs(v[-2])) < 10 * length_m:
            return False
        # A support that just touches may flicker between its states by round-off, while nothing moves.
        if (exact and not changed) or (iteration >= FULL_STEPS and move_m < 1e-9):
            return True
    return False


@compiled
def solve_stages(
    beam: Beam,
    stages: int,
    capped: bool,
    ka: Floats,
    c_kpa: Floats,
    m_kn_m4: Floats,
    support_stiffness: Floats,
    load_factor: Floats,
    passive_factor: Floats,
    along: Floats,
    support_force: Floats,
    passive_share: Floats,
) -> None:
    """Fills `along` (deflection in mm, moment, shear; sets, stages, nodes) and the rest, until failure."""
    nodes, points, supports = len(beam.node_m), len(beam.point_m), len(beam.preload)
    soil, strut, passive = np.zeros((points, 4)), np.zeros((supports, 2)), np.zeros(points)
    v, at_installation, pushed = np.zeros(2 * nodes), np.zeros(supports), np.zeros(nodes)
    root_ka, root_kp = np.zeros(ka.shape[1]), np.zeros(ka.shape[1])
    scratch = (
        np.zeros(points),
        np.zeros(points),
        np.zeros((nodes, 2)),
        np.zeros(points + supports, np.bool_),
        np.zeros((nodes, 4)),
        np.zeros(2 * nodes),
        np.zeros(2 * nodes),
    )
    for n in range(len(ka)):
        for s in range(len(root_ka)):
            root_ka[s] = np.sqrt(ka[n, s])
            root_kp[s] = 1.0 / root_ka[s]
        for i in range(len(v)):
            v[i] = 0.0
        for stage in range(stages):
            for p in range(points):
                s, width = beam.point_soil[p], load_factor[n] * beam.weight_m[p]
                active = max(0.0, beam.effective_behind[stage, p] * ka[n, s] - 2 * c_kpa[n, s] * root_ka[s])
                soil[p, ACTIVE] = width * (active + beam.water_behind[stage, p])
                below_m = beam.point_m[p] - beam.dig_m[stage]
                if below_m <= 0.0:
                    soil[p, REST] = soil[p, STIFFNESS] = soil[p, CAP] = passive[p] = 0.0
                    continue
                effective, water = beam.effective_in_front[stage, p], beam.water_in_front[stage, p]
                limit = (effective * root_kp[s] + 2 * c_kpa[n, s]) * root_kp[s]
                passive[p] = width * beam.reaction_share * (passive_factor[n] * limit + water)
                soil[p, REST] = width * beam.reaction_share * (effective * ka[n, s] + water)
                soil[p, STIFFNESS] = beam.weight_m[p] * beam.reaction_share * m_kn_m4[n, s] * below_m
                soil[p, CAP] = passive[p] if capped else np.inf
            for j in range(supports):
                if beam.support_installed[j] == stage:
                    at_installation[j] = v[2 * beam.support_node[j]]
                acts = beam.support_acts[stage, j]
                strut[j, STRUT_STIFFNESS] = support_stiffness[n, j] if acts else 0.0
                strut[j, STRUT_REST] = (
                    beam.preload[j] - support_stiffness[n, j] * at_installation[j] if acts else 0.0
                )

            if not _equilibrium(beam, soil, strut, v, scratch):
                break

            for j in range(supports):
                pushed[beam.support_node[j]] = 0.0
            for j in range(supports):
                node = beam.support_node[j]
                support_force[n, stage, j] = max(
                    0.0, strut[j, STRUT_REST] + strut[j, STRUT_STIFFNESS] * v[2 * node]
                )
                pushed[node] += support_force[n, stage, j]
            # Statics from the free top: more accurate than differentiating the deflection.
            moment = shear = reaction_sum = passive_sum = 0.0
            for i in range(nodes):
                above, shear = shear, shear + pushed[i]
                along[0, n, stage, i] = 1000.0 * v[2 * i]
                along[1, n, stage, i] = moment
                along[2, n, stage, i] = above if abs(above) > abs(shear) else shear
                if i < nodes - 1:
                    moment += shear * (beam.node_m[i + 1] - beam.node_m[i])
                    for p in range(2 * i, 2 * i + 2):
                        reaction = min(
                            soil[p, CAP], soil[p, REST] + soil[p, STIFFNESS] * _at_point(beam.shape, p, v)
                        )
                        shear += reaction - soil[p, ACTIVE]
                        moment += (reaction - soil[p, ACTIVE]) * (beam.node_m[i + 1] - beam.point_m[p])
                        reaction_sum, passive_sum = reaction_sum + reaction, passive_sum + passive[p]
            passive_share[n, stage] = reaction_sum / passive_sum
