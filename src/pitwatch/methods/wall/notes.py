"""The assumptions and warnings that go with a wall's design response, whichever model computed it."""

from collections.abc import Iterator

import numpy as np

from pitwatch.methods.arrays import Bools
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.pressures import least_pressure_kn_m3
from pitwatch.methods.wall.steps import materials_of
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

# Real walls have failed by the time that they move this share of the excavation depth.
GREATEST_DEFLECTION_SHARE = 0.03
PASSIVE_EXHAUSTED = 0.995
CHECK_THE_TOE = Text("Have the designer check the wall's embedment and the soil values.")


def first_stage(wall: Wall, by_stage: Bools) -> str | None:
    """The name of the first stage at which the condition holds, or None if it never does."""
    return wall.stages[int(by_stage.argmax())].name if by_stage.any() else None


def first_implausible_stage(wall: Wall, response: Response) -> str | None:
    """The name of the first stage whose deflection exceeds 3% of its excavation depth, if there is one."""
    depth_mm = 1000 * np.array([dig.depth_m for dig in wall.stages])
    return first_stage(wall, response.deflection_mm[0].max(axis=1) > GREATEST_DEFLECTION_SHARE * depth_mm)


def yield_notes(wall: Wall, response: Response) -> Iterator[Note]:
    """A warning for each support that reaches its yield force."""
    for support, forces in zip(wall.supports, response.support_force_kn_per_m[0].T, strict=True):
        if stage := first_stage(wall, forces >= 0.9999 * support.yield_kn_per_m):
            yield untrusted(
                "Support {support} yields at stage {stage}. What follows holds only if it is ductile; a "
                "strut that buckles is not.",
                support=support.name,
                stage=stage,
            )


def ground_notes(wall: Wall) -> Iterator[Note]:
    """The assumptions about minimum pressure, undrained strength, K0 and berms that apply to this wall."""
    weights = [(soil.name, least_pressure_kn_m3(wall, soil)) for _, soil in materials_of(wall)]
    if floored := {name: weight for name, weight in weights if weight}:
        yield assumed(
            "In {names} the pressure behind the wall is at least that of a fluid of {weight:g} kN/m³. See "
            "`least_pressure_kn_m3`.",
            names=list(floored),
            weight=max(floored.values()),
        )
    drained = wall.stages[-1].drained
    if names := [soil.name for index, soil in enumerate(wall.soils) if soil.rise and index not in drained]:
        yield assumed(
            "The undrained strength of {names} holds throughout, so any c, phi and wall friction of theirs "
            "are unused. Clay softens as it drains: for the long term, add a stage with `drained`.",
            names=names,
        )
    if wall.two_sided and (names := [soil.name for soil in wall.soils if soil.k0 is None]):
        yield assumed(
            "K0 is taken as 1 - sin(phi) for {names}. In an overconsolidated clay it is greater: give `k0`.",
            names=names,
        )
    if stages := [dig.name for dig in wall.stages if dig.berm]:
        yield assumed(
            "The berm at {stages} counts as a higher floor, by half the height of a 1 in 3 berm inside it. "
            "That is cautious if it is whole along the wall. Its own slope is not checked.",
            stages=stages,
        )
