"""What the reader of the elastic continuum's design response must be told."""

import math
from collections.abc import Iterator

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum import ground
from pitwatch.methods.wall import doubts
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.pressures import at_rest_coefficient
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.notes import CHECK_THE_TOE, first_stage
from pitwatch.wording.text import Text


def note_continuum(wall: Wall, response: Response, passive_share: Floats, context: Context) -> None:
    for text in _continuum_assumptions(wall):
        context.note("assumed", wall.name, text)
    for text in _continuum_wall_doubts(wall, response, passive_share):
        context.doubt(wall.name, CHECK_THE_TOE, text)
    for text in _rising_ground(wall, response):
        context.note("untrusted", wall.name, text)
    # The forecast's trough does not come from this model, so only the design curve is low.
    for text in _too_little_settlement(response):
        context.note("assumed" if context.wall.settlement_points else "untrusted", wall.name, text)


def _continuum_assumptions(wall: Wall) -> Iterator[Text]:
    yield Text(
        "The continuum is linear soil that slips freely on the wall, so its forecast runs low where "
        "real soil yields. It is {UNLOADING_FACTOR:g} times as stiff as e_mpa under the pit and below "
        "the toe, and stiffer still with depth.",
        UNLOADING_FACTOR=ground.UNLOADING_FACTOR,
    )
    if values := [f"{s.name} {ground.estimated_e_mpa(s):.0f} MPa" for s in wall.soils if s.e_mpa is None]:
        yield Text(
            "Young's modulus is a rough estimate from m, which may be out by a factor of several: "
            "{names}. Give e_mpa.",
            names=values,
        )
    if values := [f"{s.name} {ground.default_poisson(s):g}" for s in wall.soils if s.poisson is None]:
        yield Text("Poisson's ratio is taken as: {names}.", names=values)
    if values := [f"{s.name} {at_rest_coefficient(s):.2f}" for s in wall.soils if s.k0 is None]:
        yield Text("K0 is taken as 1 - sin(phi): {names}.", names=values)
    if wall.pit_width_m is None:
        yield Text(
            "The continuum takes the pit as {wall:g} m wide. Give pit_width_m.", wall=ground.pit_width_m(wall)
        )
    if not any(soil.viscosity_mpa_day for soil in wall.soils):
        yield Text(
            "No soil has a viscosity_mpa_day, so the continuum does not creep and the cost of waiting "
            "is not forecast."
        )
    if math.isfinite(wall.water_depth_m):
        yield Text(
            "The continuum lowers the water only inside the pit, down to the toe. Settlement from "
            "drawdown or consolidation behind the wall is left out."
        )


def _continuum_wall_doubts(wall: Wall, response: Response, passive_share: Floats) -> Iterator[Text]:
    if stage := first_stage(wall, ~(passive_share <= doubts.PASSIVE_EXHAUSTED)):
        yield Text(
            "From stage {stage} the soil in front has no passive resistance to spare. The continuum's "
            "soil cannot yield, so its movements may be far too small.",
            stage=stage,
        )
    if stage := first_stage(wall, doubts.beyond_belief(wall, response)):
        yield Text(
            "At stage {stage} the continuum's deflection passes {greatest_deflection_share:.0%} of the "
            "dig depth: read it as failure, or check e_mpa and the viscosities.",
            stage=stage,
            greatest_deflection_share=doubts.GREATEST_DEFLECTION_SHARE,
        )
    if fluid := doubts.flowing_soils(wall):
        yield Text(
            "With the viscosity given, {names} would flow like a liquid within a day. Check that it is "
            "in MPa days.",
            names=fluid,
        )


def _rising_ground(wall: Wall, response: Response) -> Iterator[Text]:
    if response.settlement_mm is None:
        return
    if stage := first_stage(wall, doubts.ground_rises(response.settlement_mm[0])):
        yield Text(
            "From stage {stage} the continuum lifts the ground behind the wall, by up to "
            "{risen_mm:.1f} mm. Linear soil carries the floor's heave outward; real ground usually "
            "settles there.",
            stage=stage,
            risen_mm=-response.settlement_mm[0].min(),
        )


def _too_little_settlement(response: Response) -> Iterator[Text]:
    if response.settlement_mm is None:
        return
    settled_mm = response.settlement_mm[0]
    deflection_mm = response.deflection_mm[0].max()
    if settled_mm.max() < doubts.USUAL_SETTLEMENT_SHARE * deflection_mm:
        usual_mm = f"{doubts.USUAL_SETTLEMENT_SHARE * deflection_mm:.0f}-{deflection_mm:.0f} mm"
        yield Text(
            "At design values the continuum settles by {settled_mm:.0f} mm at most, which is likely "
            "too little. Half to all of the wall's deflection is usual: {usual_mm}.",
            settled_mm=max(0, settled_mm.max()),
            usual_mm=usual_mm,
        )
