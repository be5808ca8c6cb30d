"""What the spring model assumes, and where it is not to be trusted."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.wall_model import Advice
from pitwatch.methods.stability.ground import SAND_PHI_DEG
from pitwatch.methods.wall import notes
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.moduli import SUBGRADE_PER_SU, spring_modulus
from pitwatch.methods.wall.pressures import LEAST_FLUID_KN_M3, Coefficients, faces
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

CANCELLED_SHARE = 0.5
SELF_STANDING_M = 4.0
PASSIVE_STRAINED = 0.8


def has_cancelled_load(wall: Wall) -> bool:
    """Whether cohesion leaves one-sided springs with too little load to be believed.

    That is so in a pit over 4 m deep, if the active thrust above the final level is less than half of that
    of a fluid of 5 kN/m3.
    """
    depths_m = np.linspace(0, wall.stages[-1].depth_m, 100)
    face, _ = faces(replace(wall, least_pressure_kn_m3=0.0), len(wall.stages) - 1, depths_m)
    active_kpa = face.active_kpa(Coefficients(face.side.soils).at_means())
    share = active_kpa.sum() / (LEAST_FLUID_KN_M3 * depths_m).sum()
    return bool(not wall.two_sided and depths_m[-1] > SELF_STANDING_M and share < CANCELLED_SHARE)


def design_notes(wall: Wall, response: Response, passive_share: Floats) -> Iterator[Note]:
    """The moduli that were estimated, and each sign that the wall is at or near failure."""

    def estimated_from(source: str) -> list[str]:
        return [soil.name for soil in wall.soils if spring_modulus(wall, soil).source == source]

    if names := estimated_from("c_phi"):
        yield assumed("The spring stiffness m is estimated from c and phi for {names}.", names=names)
    if names := estimated_from("e"):
        yield assumed(
            "The spring modulus is estimated from E and the wall's stiffness, by Schmitt's rule, for "
            "{names}.",
            names=names,
        )
    if names := estimated_from("su"):
        yield assumed(
            "The spring modulus is taken as {times:g} su, a rule of thumb, for {names}.",
            times=SUBGRADE_PER_SU,
            names=names,
        )
    sands = [soil for soil in wall.soils if soil.phi_deg.mean >= SAND_PHI_DEG]
    if not all(soil.wall_friction_deg or soil.kp for soil in sands):
        smooth = Text(
            "The wall is taken as smooth. In sand that is cautious: with friction on it, moments and "
            "deflections may be half of these. Give `wall_friction_deg`."
        )
        yield Note("untrusted" if (passive_share > PASSIVE_STRAINED).any() else "assumed", smooth)
    if stage := notes.first_stage(wall, ~response.stands[0]):
        yield untrusted(
            "The wall fails at stage {stage}: at mean values it has no equilibrium, so no deflection is "
            "given from there on.",
            stage=stage,
        )
    if stage := notes.first_stage(wall, passive_share > notes.PASSIVE_EXHAUSTED):
        yield untrusted(
            "From stage {stage} the passive resistance in front of the wall is fully mobilised, so real "
            "deflections may be far greater than computed.",
            stage=stage,
        ).until(notes.CHECK_THE_TOE)
    if stage := notes.first_implausible_stage(wall, response):
        yield untrusted(
            "At stage {stage} the computed deflection exceeds {share:.0%} of the excavation depth: read it "
            "as failure, not as a figure.",
            stage=stage,
            share=notes.GREATEST_DEFLECTION_SHARE,
        ).until(notes.CHECK_THE_TOE)


def forecast_notes(wall: Wall, is_surveyed: bool) -> Iterator[Note]:
    """A warning if cohesion has cancelled the load. It keeps the wall from green until there are surveys."""
    if has_cancelled_load(wall):
        note = untrusted(
            "Cohesion has cancelled most of the load on the springs, which take no account of `k0`. The "
            "real wall's movement, moment and support forces may be several times these."
        )
        remedy = Text("Run it with `soil_reaction: two_sided`, and give the clay's `k0`.")
        yield note if is_surveyed else note.until(remedy)


def advice(wall: Wall, is_only_model: bool) -> Advice | None:
    """The reasons to choose two-sided springs for this wall, if it has one-sided ones and there are any."""
    beside = wall.soil_at(np.linspace(0, wall.length_m, 100, endpoint=False))
    is_cancelled = has_cancelled_load(wall)
    ignores_k0 = is_only_model and any(wall.soils[each].k0 for each in beside)
    is_prestressed = any(each.lock_off_kn_per_m or each.preload_kn_per_m for each in wall.supports)
    unloads = any(dig.backfill for dig in wall.stages) or any(each.removed for each in wall.supports)
    reasons = [
        (is_cancelled, Text("cohesion cancels most of their load")),
        (ignores_k0, Text("they take no account of k0")),
        (is_prestressed, Text("the soil behind does not resist prestress")),
        (unloads, Text("they forget the slip before a support is removed or the pit is filled")),
    ]
    if wall.two_sided or not (found := [reason for applies, reason in reasons if applies]):
        return None
    message = Text(
        "one-sided springs suit this wall poorly: {names}. Try `soil_reaction: two_sided`, with k0 "
        "for a stiff clay and wall_friction_deg for a sand",
        names=found,
    )
    return Advice("soil_reaction", message, is_cancelled)
