"""What the reader of a wall's design response must be told."""

from collections.abc import Callable

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.stability.ground import SAND_PHI_DEG
from pitwatch.methods.wall import doubts
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.moduli import SUBGRADE_PER_SU, spring_modulus
from pitwatch.methods.wall.pressures import least_pressure_kn_m3
from pitwatch.methods.wall.steps import materials_of
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import Text

CHECK_THE_TOE = Text("Have the designer check the wall's embedment and the soil values.")
ESTIMATED_MODULI: dict[str, Callable[[list[str]], Text]] = {
    "c_phi": lambda names: Text(
        "The spring stiffness m is estimated from c and phi for {names}.", names=names
    ),
    "e": lambda names: Text(
        "The spring modulus is estimated from E and the wall's stiffness, by Schmitt's rule, for {names}.",
        names=names,
    ),
    "su": lambda names: Text(
        "The spring modulus is taken as {times:g} su, a rule of thumb, for {names}.",
        times=SUBGRADE_PER_SU,
        names=names,
    ),
}


def note_springs(wall: Wall, response: Response, passive_share: Floats, context: Context) -> None:
    for source, told in ESTIMATED_MODULI.items():
        if names := [soil.name for soil in wall.soils if spring_modulus(wall, soil).source == source]:
            context.note("assumed", wall.name, told(names))
    if any(
        soil.phi_deg.mean >= SAND_PHI_DEG and not (soil.wall_friction_deg or soil.kp) for soil in wall.soils
    ):
        context.note(
            "untrusted" if (passive_share > doubts.PASSIVE_STRAINED).any() else "assumed",
            wall.name,
            "The wall is taken as smooth. In sand that is cautious: with friction on it, moments and "
            "deflections may be "
            "half of these. Give `wall_friction_deg`.",
        )
    if stage := first_stage(wall, ~response.stands[0]):
        context.note(
            "untrusted",
            wall.name,
            "The wall fails at stage {stage}: at mean values it has no equilibrium, so no deflection is "
            "given from there on.",
            stage=stage,
        )
    if stage := first_stage(wall, passive_share > doubts.PASSIVE_EXHAUSTED):
        context.doubt(
            wall.name,
            CHECK_THE_TOE,
            "From stage {stage} the soil in front is asked for all of its passive resistance or more, so "
            "real deflections may be far greater than computed.",
            stage=stage,
        )
    if stage := first_stage(wall, doubts.beyond_belief(wall, response)):
        context.doubt(
            wall.name,
            CHECK_THE_TOE,
            "At stage {stage} the computed deflection passes {greatest_deflection_share:.0%} of the dig "
            "depth: read it as failure, not as a figure.",
            stage=stage,
            greatest_deflection_share=doubts.GREATEST_DEFLECTION_SHARE,
        )


def note_yield(wall: Wall, response: Response, context: Context) -> None:
    for support, forces in zip(wall.supports, response.support_force_kn_per_m[0].T, strict=True):
        if stage := first_stage(wall, forces >= 0.9999 * support.yield_kn_per_m):
            context.note(
                "untrusted",
                wall.name,
                "Support {support} yields at stage {stage}. What follows holds only if it is ductile; a "
                "strut that buckles is not.",
                support=support.name,
                stage=stage,
            )


def note_ground(wall: Wall, context: Context) -> None:
    materials = [soil for _, soil in materials_of(wall)]
    if names := list(dict.fromkeys(soil.name for soil in materials if least_pressure_kn_m3(wall, soil))):
        context.note(
            "assumed",
            wall.name,
            "In {names} the pressure behind the wall is at least that of a fluid of {weight:g} kN/m³. See "
            "`least_pressure_kn_m3`.",
            names=names,
            weight=max(least_pressure_kn_m3(wall, soil) for soil in materials),
        )
    if names := [
        soil.name
        for index, soil in enumerate(wall.soils)
        if soil.rise and index not in wall.stages[-1].drained
    ]:
        context.note(
            "assumed",
            wall.name,
            "The undrained strength of {names} holds throughout, so any c, phi and wall friction of theirs "
            "are unused. Clay softens as it drains: for the long term, add a stage with `drained`.",
            names=names,
        )
    if wall.two_sided and (names := [soil.name for soil in wall.soils if soil.k0 is None]):
        context.note(
            "assumed",
            wall.name,
            "K0 is taken as 1 - sin(phi) for {names}. In an overconsolidated clay it is greater: give `k0`.",
            names=names,
        )
    if stages := [dig.name for dig in wall.stages if dig.berm]:
        context.note(
            "assumed",
            wall.name,
            "The berm at {stages} counts as a higher floor, by half the height of a 1 in 3 berm inside it. "
            "That is cautious if it is whole along the wall. Its own slope is not checked.",
            stages=stages,
        )


def note_unchecked(entry: keys.Wall, context: Context) -> None:
    if names := [
        each.name for each in entry.supports if not (each.wall_capacity_kn_per_m or each.yield_kn_per_m)
    ]:
        context.note(
            "assumed",
            entry.name,
            "The strength of {names} is not checked. Give a capacity, with `spacing_m` if it is in kN.",
            names=names,
        )
    anchors = [support for support in entry.supports if support.kind == "anchor"]
    if names := [each.name for each in anchors if not each.bond_length_m]:
        context.note(
            "assumed",
            entry.name,
            "The block that {names} must hold is not checked. Give `free_length_m` and `bond_length_m`.",
            names=names,
        )
    if names := [each.name for each in anchors if not (each.bond_kpa or each.pull_out_kn)]:
        context.note(
            "assumed",
            entry.name,
            "Pull-out of {names} is not checked. Give `pull_out_kn` or `bond_kpa`.",
            names=names,
        )
    if not (
        entry.moment_capacity_knm_per_m and all(each.moment_capacity_knm_per_m for each in entry.sections)
    ):
        context.note(
            "assumed",
            entry.name,
            "The wall's strength in bending is not checked. Give `moment_limit_knm_per_m`.",
        )


def first_stage(wall: Wall, by_stage: Bools) -> str | None:
    return wall.stages[int(by_stage.argmax())].name if by_stage.any() else None
