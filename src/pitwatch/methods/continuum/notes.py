"""What the elastic continuum assumes, and where it is not to be trusted."""

import math
from collections.abc import Iterator

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum import ground
from pitwatch.methods.wall import notes
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.pressures import at_rest_coefficient
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

# Soil whose Maxwell relaxation time, viscosity over modulus, is shorter than this is a liquid.
LEAST_RELAXATION_DAYS = 1.0
NOTABLE_RISE_MM, NOTABLE_RISE_SHARE = 0.5, 0.05
# The low end of the usual ratio of greatest settlement to greatest deflection.
USUAL_SETTLEMENT_SHARE = 0.5


def design_notes(wall: Wall, response: Response, passive_share: Floats, is_levelled: bool) -> Iterator[Note]:
    """The values that were estimated, then the warnings about the wall, then those about the ground."""
    assert response.settlement_mm is not None
    yield from _assumptions(wall)
    yield from (note.until(notes.CHECK_THE_TOE) for note in _wall_warnings(wall, response, passive_share))
    yield from _ground_warnings(wall, response.settlement_mm[0], response.deflection_mm[0].max(), is_levelled)


def width_notes(wall: Wall) -> Iterator[Note]:
    """The width that a continuum model assumes for the pit, if none is given."""
    if wall.pit_width_m is None:
        yield assumed(
            "The continuum takes the pit as {wall:g} m wide. Give pit_width_m.", wall=ground.pit_width_m(wall)
        )


def _assumptions(wall: Wall) -> Iterator[Note]:
    yield assumed(
        "The continuum is linear soil that slips freely on the wall, so its forecast runs low where "
        "real soil yields. It is {UNLOADING_FACTOR:g} times as stiff as e_mpa under the pit and below "
        "the toe, and stiffer still with depth.",
        UNLOADING_FACTOR=ground.UNLOADING_FACTOR,
    )
    if values := [f"{s.name} {ground.estimated_e_mpa(s):.0f} MPa" for s in wall.soils if s.e_mpa is None]:
        yield assumed(
            "Young's modulus is a rough estimate from m, which may be out by a factor of several: "
            "{names}. Give e_mpa.",
            names=values,
        )
    if values := [f"{s.name} {ground.default_poisson(s):g}" for s in wall.soils if s.poisson is None]:
        yield assumed("Poisson's ratio is taken as: {names}.", names=values)
    if values := [f"{s.name} {at_rest_coefficient(s):.2f}" for s in wall.soils if s.k0 is None]:
        yield assumed("K0 is taken as 1 - sin(phi): {names}.", names=values)
    yield from width_notes(wall)
    if not any(soil.viscosity_mpa_day for soil in wall.soils):
        yield assumed(
            "No soil has a viscosity_mpa_day, so the continuum does not creep and the cost of waiting "
            "is not forecast."
        )
    if math.isfinite(wall.water_depth_m):
        yield assumed(
            "The continuum lowers the water only inside the pit, down to the toe. Settlement from "
            "drawdown or consolidation behind the wall is left out."
        )


def _wall_warnings(wall: Wall, response: Response, passive_share: Floats) -> Iterator[Note]:
    if stage := notes.first_stage(wall, ~(passive_share <= notes.PASSIVE_EXHAUSTED)):
        yield untrusted(
            "From stage {stage} the soil in front has no passive resistance to spare. The continuum's "
            "soil cannot yield, so its movements may be far too small.",
            stage=stage,
        )
    if stage := notes.first_implausible_stage(wall, response):
        yield untrusted(
            "At stage {stage} the continuum's deflection exceeds {share:.0%} of the excavation depth: read "
            "it as failure, or check e_mpa and the viscosities.",
            stage=stage,
            share=notes.GREATEST_DEFLECTION_SHARE,
        )
    if fluid := [
        soil.name
        for soil in wall.soils
        if soil.viscosity_mpa_day
        and soil.viscosity_mpa_day.mean
        < LEAST_RELAXATION_DAYS * (soil.e_mpa.mean if soil.e_mpa else ground.estimated_e_mpa(soil))
    ]:
        yield untrusted(
            "With the viscosity given, {names} would flow like a liquid within a day. Check that it is "
            "in MPa days.",
            names=fluid,
        )


def _ground_warnings(
    wall: Wall, settlement_mm: Floats, deflection_mm: float, is_levelled: bool
) -> Iterator[Note]:
    notable_mm = np.maximum(NOTABLE_RISE_MM, NOTABLE_RISE_SHARE * settlement_mm.max(axis=1))
    if stage := notes.first_stage(wall, -settlement_mm.min(axis=1) > notable_mm):
        yield untrusted(
            "From stage {stage} the continuum lifts the ground behind the wall, by up to "
            "{risen_mm:.1f} mm. Linear soil carries the floor's heave outward; real ground usually "
            "settles there.",
            stage=stage,
            risen_mm=-settlement_mm.min(),
        )
    if settlement_mm.max() < USUAL_SETTLEMENT_SHARE * deflection_mm:
        too_little = Text(
            "At design values the continuum settles by {settled_mm:.0f} mm at most, which is likely "
            "too little. Half to all of the wall's deflection is usual: {usual_mm}.",
            settled_mm=max(0, settlement_mm.max()),
            usual_mm=f"{USUAL_SETTLEMENT_SHARE * deflection_mm:.0f}-{deflection_mm:.0f} mm",
        )
        # The forecast's trough does not come from this model, so only the design curve is low.
        yield Note("assumed" if is_levelled else "untrusted", too_little)
