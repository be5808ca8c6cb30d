"""A wall's stages as steps, and those as the spring kernel takes them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.wall import kernel
from pitwatch.methods.wall.beam import Beam
from pitwatch.methods.wall.geometry import ExcavationStage, SpringCurve, Wall
from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import faces


def materials_of(wall: Wall) -> list[tuple[int, Soil]]:
    """Each soil, then each that drains in its drained state, with its index in `wall.soils`."""
    drains = {index for dig in wall.stages for index in dig.drained}
    later = [
        (index, soil.drained) for index, soil in enumerate(wall.soils) if soil.drained and index in drains
    ]
    return [*enumerate(wall.soils), *later]


def material_numbers(wall: Wall, dig: ExcavationStage) -> Ints:
    """For each soil, its index in `materials_of` as it then is."""
    materials, soils = materials_of(wall), replace(wall, stages=(dig,)).soils_at(0)
    return np.array([materials.index(each) for each in enumerate(soils)], np.int64)


def before_stage(wall: Wall, stage: int) -> ExcavationStage:
    """The ground on which that stage's supports are jacked."""
    first = wall.stages[0]
    return (
        wall.stages[stage - 1]
        if stage
        else ExcavationStage(first.name, 0.0, strips=first.strips, treated=first.treated)
    )


class Step(NamedTuple):
    """One state of the ground: a stage's excavation, or the jacking of supports before it."""

    dig: ExcavationStage
    ends: int | None
    """The stage that it ends, or None if it is a jacking."""
    acts: list[bool]
    jack: list[float | None]
    """By support, like `acts`."""


def sequence(wall: Wall) -> list[Step]:
    """The steps of the works in order: each stage, after the jacking of any supports that it installs."""
    steps = []
    for stage, dig in enumerate(wall.stages):
        jack = [each.lock_off_kn_per_m if each.installed == stage else None for each in wall.supports]
        if any(force is not None for force in jack):
            # New supports are in and jacked before the old ones come out.
            acts = [each.acts_in(stage) or each.acts_in(stage - 1) for each in wall.supports]
            steps.append(Step(before_stage(wall, stage), None, acts, jack))
        steps.append(Step(dig, stage, [each.acts_in(stage) for each in wall.supports], [None] * len(jack)))
    return steps


def steps_of(wall: Wall, beam: Beam) -> kernel.Steps:
    """The wall's ground and supports in every step, as the arrays that the compiled kernel takes."""
    digs, ends, acts, jacks = zip(*sequence(wall), strict=True)
    stepped = replace(wall, stages=digs)
    material, ground = map(
        np.array, zip(*(_ground(stepped, step, beam) for step in range(len(digs))), strict=True)
    )
    soil = np.array([*(index for index, _ in materials_of(wall)), -1])[material]
    curve = wall.curve
    return kernel.Steps(
        stage=np.array([-1 if stage is None else stage for stage in ends], np.int64),
        material=material,
        ground=ground,
        is_new=np.diff(soil, axis=0, prepend=-2) != 0,
        two_sided=wall.two_sided,
        capped=wall.capped,
        curve=np.empty((2, 0)) if curve == SpringCurve() else np.array([curve.ends, curve.stiffness], float),
        unloading=float(curve.unloading),
        support_acts=np.array(acts, bool),
        jack=np.array(jacks, float),
        support=np.array(
            [
                (
                    each.horizontal_share,
                    each.preload_kn_per_m,
                    -np.inf if each.takes_reversal else 0.0,
                    each.yield_kn_per_m,
                )
                for each in wall.supports
            ],
            float,
        ).reshape(-1, 4),
    )


def _ground(wall: Wall, step: int, beam: Beam) -> tuple[Ints, Floats]:
    depths_m, materials = beam.point_m, materials_of(wall)
    number = material_numbers(wall, wall.stages[step])
    moduli = [spring_modulus(wall, soil) for soil in wall.soils]
    grows = np.array([each.key == "m_kn_m4" for each in moduli])
    follows_su = np.array([each.source == "su" for each in moduli])
    both = faces(wall, step, depths_m)
    # Between widely spaced piles the buried soil passes by. JGJ 120 takes that in front alone.
    share = np.where(depths_m > both[kernel.IN_FRONT].side.top_m, wall.section_at(depths_m)[1], 1.0)
    material, ground = np.zeros((2, len(depths_m)), np.int64), np.zeros((2, 6, len(depths_m)))
    for index, face in enumerate(both):
        below_m, rows = depths_m - face.side.top_m, ground[index]
        su_multiple = replace(face.side, soils=wall.soils).cohesion_multiple(depths_m)
        multiple = np.where(grows[face.soil], below_m, np.where(follows_su[face.soil], su_multiple, 1.0))
        material[index] = np.where(below_m > 0, number[face.soil], len(materials))
        rows[kernel.STRESS] = np.maximum(0.0, face.effective_kpa())
        rows[kernel.WATER] = face.pore_kpa
        rows[kernel.LEAST] = face.least_kpa
        rows[kernel.COHESION_MULTIPLE] = face.cohesion_multiple
        rows[kernel.MODULUS_MULTIPLE] = (below_m > 0) * multiple
        rows[kernel.WIDTH] = beam.weight_m * (share if wall.two_sided or index == kernel.IN_FRONT else 1.0)
    return material, ground
