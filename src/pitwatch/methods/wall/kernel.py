"""The staged wall on springs, compiled, for a batch of parameter sets.

A step is one state of the ground: a stage's excavation, or the jacking of supports before it. For each, soil
and supports are turned into the ramps of `beam`, and what then slips or yields is remembered for the next.
"""

from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.compiling import compiled
from pitwatch.methods.wall.beam import (
    HIGH,
    LOW,
    REST,
    STIFFNESS,
    Beam,
    Restraints,
    equilibrium,
    ramp_force,
    restraints_for,
)

BEHIND, IN_FRONT = 0, 1
# The rows of `Steps.ground`. Stresses are in kPa, and the width is in m2 per metre run.
STRESS, WATER, LEAST, COHESION_MULTIPLE, MODULUS_MULTIPLE, WIDTH = range(6)
# The columns of a material.
KA, K0, KP, ACTIVE_RELIEF, PASSIVE_GAIN, MODULUS = range(6)
# The rows of the springs' state: effective pressures, then movements into the soil.
ACTIVE, AT_REST, PASSIVE, SLIP, PEAK, LEAST_STRAIN, GREATEST_STRAIN = range(7)
# A one-sided spring that softens is two in parallel, of which one yields early. With these shares in that
# one, they stay within 0.15 of the hyperbola p = x / (1 + x), for p and x in units of the passive reserve.
EARLY_RESERVE, EARLY_STIFFNESS = 0.4, 0.9


class Steps(NamedTuple):
    """What does not change between parameter sets."""

    stage: Ints
    """The stage that each step ends, or -1."""
    material: Ints
    """(steps, sides, points). Where there is no soil, the last material: one that is all zeros."""
    ground: Floats
    """(steps, sides, 6, points)"""
    is_new: Bools
    """(steps, sides, points): soil that starts at rest where the wall then stands."""
    two_sided: bool
    capped: bool
    curve: Floats
    """(2, branches): where each ends and its stiffness; none for a plain spring."""
    unloading: float
    support_acts: Bools
    """(steps, supports)"""
    jack: Floats
    """(steps, supports): the force that a jack holds, or NaN."""
    support: Floats
    """(supports, 4): horizontal share, preload, and the least and greatest force."""


class Sets(NamedTuple):
    """The parameters, each with the set as its first axis."""

    materials: Floats
    support_stiffness: Floats
    load_factor: Floats
    passive_factor: Floats
    softening: Floats


class Results(NamedTuple):
    """By set and stage; left as they were from the first stage with no equilibrium."""

    along: Floats
    """(3, sets, stages, nodes): deflection in mm, moment and shear."""
    support_force: Floats
    pressure: Floats
    """(sets, stages, sides, 3, points): effective, with its active and passive limits. May have no sets."""


@compiled
def _one_sided(steps: Steps, step: int, sets: Sets, n: int, springs: Floats, held: Restraints) -> None:
    """JGJ 120: a fixed active load, and springs in front that start from Ka s' and have no memory."""
    materials, factor, ramp, fixed = sets.materials[n], sets.load_factor[n], held.soil[0], held.fixed
    back, front, soil = steps.ground[step, BEHIND], steps.ground[step, IN_FRONT], steps.material[step]
    passive_factor, is_capped = sets.passive_factor[n], steps.capped
    early_share = EARLY_RESERVE + sets.softening[n] * (EARLY_STIFFNESS - EARLY_RESERVE)
    for p in range(len(fixed)):
        s = soil[BEHIND, p]
        active = materials[s, KA] * back[STRESS, p] - materials[s, ACTIVE_RELIEF] * back[COHESION_MULTIPLE, p]
        springs[BEHIND, ACTIVE, p] = active = max(back[LEAST, p], active)
        s, width = soil[IN_FRONT, p], factor * front[WIDTH, p]
        fixed[p] = width * front[WATER, p] - factor * back[WIDTH, p] * (active + back[WATER, p])
        gain = materials[s, PASSIVE_GAIN] * front[COHESION_MULTIPLE, p]
        springs[IN_FRONT, PASSIVE, p] = passive = passive_factor * (
            materials[s, KP] * front[STRESS, p] + gain
        )
        ramp[REST, p] = width * materials[s, KA] * front[STRESS, p]
        ramp[STIFFNESS, p] = front[WIDTH, p] * materials[s, MODULUS] * front[MODULUS_MULTIPLE, p]
        ramp[LOW, p], ramp[HIGH, p] = -np.inf, width * passive if is_capped else np.inf
        if len(held.soil) > 1:
            early, reserve = held.soil[1], max(0.0, ramp[HIGH, p] - ramp[REST, p])
            early[REST, p], early[LOW, p], early[HIGH, p] = 0.0, -np.inf, EARLY_RESERVE * reserve
            early[STIFFNESS, p] = early_share * ramp[STIFFNESS, p]
            ramp[STIFFNESS, p] -= early[STIFFNESS, p]
            ramp[HIGH, p] -= early[HIGH, p]


@compiled
def _two_sided(steps: Steps, step: int, sets: Sets, n: int, springs: Floats, held: Restraints) -> None:
    """On each face, `clip(at rest + k (movement into the soil - slip), active, passive)`."""
    materials, factor, fixed, moved = sets.materials[n], sets.load_factor[n], held.fixed, held.moved_m
    passive_factor, per_side = sets.passive_factor[n], len(held.soil) // 2
    fixed[:] = 0.0
    for side in range(2):
        ground, soil, is_new = steps.ground[step, side], steps.material[step, side], steps.is_new[step, side]
        state, ramp, sign = springs[side], held.soil[side * per_side], 2.0 * side - 1.0
        for p in range(len(fixed)):
            s, stress, multiple = soil[p], ground[STRESS, p], ground[COHESION_MULTIPLE, p]
            active = max(ground[LEAST, p], materials[s, KA] * stress - materials[s, ACTIVE_RELIEF] * multiple)
            passive = max(
                active, passive_factor * (materials[s, KP] * stress + materials[s, PASSIVE_GAIN] * multiple)
            )
            rest = min(passive, max(active, materials[s, K0] * stress))
            state[ACTIVE, p], state[AT_REST, p], state[PASSIVE, p] = active, rest, passive
            if is_new[p]:
                state[SLIP, p], state[PEAK, p] = sign * moved[p], 0.0
            width = sign * factor * ground[WIDTH, p]
            k = ground[WIDTH, p] * materials[s, MODULUS] * ground[MODULUS_MULTIPLE, p]
            fixed[p] += width * ground[WATER, p]
            ramp[REST, p], ramp[STIFFNESS, p] = width * rest - sign * k * state[SLIP, p], k
            ramp[LOW, p] = min(width * active, width * passive)
            ramp[HIGH, p] = max(width * active, width * passive)
        if per_side > 1:
            _branch(
                steps, state, held.soil[side * per_side : (side + 1) * per_side], ground[WIDTH], sign * factor
            )


@compiled
def _branch(steps: Steps, state: Floats, ramps: Floats, widths: Floats, factor: float) -> None:
    """Turns each plain spring into one ramp for unloading from its peak, and one for each branch beyond."""
    for p in range(len(widths)):
        k, width, sign = ramps[0, STIFFNESS, p], factor * widths[p], np.sign(factor)
        for r in range(1, len(ramps)):
            ramps[r, REST, p] = ramps[r, STIFFNESS, p] = ramps[r, LOW, p] = ramps[r, HIGH, p] = 0.0
        if k == 0.0:
            continue
        modulus, active, span = k / abs(width), state[ACTIVE, p], state[PASSIVE, p] - state[ACTIVE, p]
        strain, pressure = 0.0, state[AT_REST, p]
        peak_pressure = pressure
        for b in range(steps.curve.shape[1]):
            ratio, end = steps.curve[1, b], max(pressure, active + steps.curve[0, b] * span)
            start = min(end, pressure + ratio * modulus * max(0.0, state[PEAK, p] - strain))
            peak_pressure += start - pressure
            from_m = state[SLIP, p] + strain + (start - pressure) / (ratio * modulus)
            ramps[b + 1, REST, p], ramps[b + 1, STIFFNESS, p] = -sign * ratio * k * from_m, ratio * k
            ramps[b + 1, HIGH if sign > 0 else LOW, p] = width * (end - start)
            strain, pressure = strain + (end - pressure) / (ratio * modulus), end
        state[GREATEST_STRAIN, p] = strain
        state[PEAK, p] = peak = min(state[PEAK, p], strain)
        state[LEAST_STRAIN, p] = peak - (peak_pressure - active) / (steps.unloading * modulus)
        ramps[0, STIFFNESS, p] = steps.unloading * k
        ramps[0, REST, p] = width * peak_pressure - sign * steps.unloading * k * (state[SLIP, p] + peak)
        ramps[0, HIGH if sign > 0 else LOW, p] = width * peak_pressure


@compiled
def _remember_slip(springs: Floats, held: Restraints) -> None:
    moved, per_side = held.moved_m, len(held.soil) // 2
    for side in range(2):
        state, ramp, sign = springs[side], held.soil[side * per_side], 2.0 * side - 1.0
        for p in range(len(moved)):
            k = ramp[STIFFNESS, p]
            if k == 0.0:
                continue
            if per_side == 1:
                beyond = ramp[REST, p] + k * moved[p] - ramp_force(ramp, p, moved[p])
                state[SLIP, p] += sign * beyond / k
            else:
                strain = sign * moved[p] - state[SLIP, p]
                kept = min(state[GREATEST_STRAIN, p], max(state[LEAST_STRAIN, p], strain))
                state[SLIP, p] += strain - kept
                state[PEAK, p] = max(state[PEAK, p], kept)


@compiled
def _supports(
    beam: Beam, steps: Steps, step: int, stiffness: Floats, unloaded: Floats, v: Floats, ramp: Floats
) -> None:
    """Along a support, `F = clip(unloaded + k v cos a, least, greatest)`; the wall feels F cos a."""
    for j, node in enumerate(beam.support_node):
        share, least, greatest = steps.support[j, 0], steps.support[j, 2], steps.support[j, 3]
        if step == 0 or not steps.support_acts[step - 1, j]:
            unloaded[j] = steps.support[j, 1] - stiffness[j] * share * v[2 * node]
        if not steps.support_acts[step, j]:
            ramp[:, j] = 0.0
        elif np.isnan(steps.jack[step, j]):
            ramp[REST, j], ramp[STIFFNESS, j] = share * unloaded[j], stiffness[j] * share**2
            ramp[LOW, j] = min(share * least, share * greatest)
            ramp[HIGH, j] = max(share * least, share * greatest)
        else:
            ramp[:, j], ramp[STIFFNESS, j] = share * steps.jack[step, j], 0.0


@compiled
def _statics(beam: Beam, held: Restraints, v: Floats, along: Floats) -> None:
    """From the free top: more accurate than differentiating the deflection."""
    node_m, point_m, pushed = beam.node_m, beam.point_m, held.step
    spring, load, moved = held.before[0], held.before[1], held.moved_m
    pushed[:] = 0.0
    for j, node in enumerate(beam.support_node):
        pushed[node] += ramp_force(held.supports, j, v[2 * node])
    moment = shear = 0.0
    for i in range(len(node_m)):
        above, shear = shear, shear + pushed[i]
        along[0, i] = 1000.0 * v[2 * i]
        along[1, i] = moment
        along[2, i] = above if abs(above) > abs(shear) else shear
        if i < len(node_m) - 1:
            moment += shear * (node_m[i + 1] - node_m[i])
            for p in range(2 * i, 2 * i + 2):
                force = spring[p] * moved[p] - load[p]
                shear += force
                moment += force * (node_m[i + 1] - point_m[p])


@compiled
def _pressures(
    steps: Steps, step: int, factor: float, springs: Floats, held: Restraints, pressure: Floats
) -> None:
    per_side = len(held.soil) // 2
    for side in range(2):
        for p, moved in enumerate(held.moved_m):
            width = (2.0 * side - 1.0) * factor * steps.ground[step, side, WIDTH, p]
            effective = 0.0 if steps.two_sided or side == IN_FRONT else springs[side, ACTIVE, p]
            for r in range(side * per_side, per_side if side == BEHIND else len(held.soil)):
                effective += ramp_force(held.soil[r], p, moved) / width
            pressure[side, 0, p] = effective
            pressure[side, 1, p], pressure[side, 2, p] = springs[side, ACTIVE, p], springs[side, PASSIVE, p]


@compiled
def solve_stages(beam: Beam, steps: Steps, sets: Sets, results: Results) -> None:
    """Fills `results` with every parameter set's response, for as many stages as it has room for."""
    one_sided_ramps = 2 if sets.softening.any() else 1
    held = restraints_for(beam, 2 * (1 + steps.curve.shape[1]) if steps.two_sided else one_sided_ramps)
    springs, v = np.zeros((2, 7, len(beam.point_m))), np.zeros(2 * len(beam.node_m))
    unloaded, stages = np.zeros(len(beam.support_node)), results.support_force.shape[1]
    for n in range(len(sets.materials)):
        v[:], held.moved_m[:], stiffness = 0.0, 0.0, sets.support_stiffness[n]
        for step, stage in enumerate(steps.stage):
            if steps.two_sided:
                _two_sided(steps, step, sets, n, springs, held)
            else:
                _one_sided(steps, step, sets, n, springs, held)
            _supports(beam, steps, step, stiffness, unloaded, v, held.supports)
            if not equilibrium(beam, held, v):
                break
            if steps.two_sided:
                _remember_slip(springs, held)
            for j, node in enumerate(beam.support_node):
                share = steps.support[j, 0]
                force = ramp_force(held.supports, j, v[2 * node]) / share
                stretch = stiffness[j] * share * v[2 * node]
                # A jack sets the force, and yield sheds it for good. Slack is taken up again.
                is_jacked = not np.isnan(steps.jack[step, j])
                unloaded[j] = (
                    force - stretch if is_jacked else min(unloaded[j], steps.support[j, 3] - stretch)
                )
                if stage >= 0:
                    results.support_force[n, stage, j] = force
            if stage >= 0:
                _statics(beam, held, v, results.along[:, n, stage])
                if len(results.pressure):
                    _pressures(steps, step, sets.load_factor[n], springs, held, results.pressure[n, stage])
            if stage == stages - 1:
                break
