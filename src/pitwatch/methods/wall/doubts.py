"""Signs that a model's response is not to be believed."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.continuum.ground import estimated_e_mpa
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.pressures import LEAST_FLUID_KN_M3, Coefficients, faces

# Real walls have failed by the time that they move this share of the dig depth.
GREATEST_DEFLECTION_SHARE = 0.03
CANCELLED_SHARE = 0.5
SELF_STANDING_M = 4.0
PASSIVE_STRAINED = 0.8
PASSIVE_EXHAUSTED = 0.995
LEAST_RELAXATION_DAYS = 1.0
NOTABLE_RISE_MM = 0.5
NOTABLE_RISE_SHARE = 0.05
# The low end of the usual ratio of greatest settlement to greatest deflection.
USUAL_SETTLEMENT_SHARE = 0.5


def beyond_belief(wall: Wall, response: Response) -> Bools:
    dig_mm = 1000 * np.array([dig.depth_m for dig in wall.stages])
    return response.deflection_mm[0].max(axis=1) > GREATEST_DEFLECTION_SHARE * dig_mm


def flowing_soils(wall: Wall) -> list[str]:
    """Those whose Maxwell relaxation time, viscosity over modulus, is that of a liquid."""
    return [
        soil.name
        for soil in wall.soils
        if soil.viscosity_mpa_day
        and soil.viscosity_mpa_day.mean
        < LEAST_RELAXATION_DAYS * (soil.e_mpa.mean if soil.e_mpa else estimated_e_mpa(soil))
    ]


def ground_rises(settlement_mm: Floats) -> Bools:
    """By stage, from troughs of shape (stages, distances)."""
    return -settlement_mm.min(axis=1) > np.maximum(
        NOTABLE_RISE_MM, NOTABLE_RISE_SHARE * settlement_mm.max(axis=1)
    )


def load_share(wall: Wall) -> float:
    """The active thrust above the final dig level, as a share of that of design's least pressure."""
    depths_m = np.linspace(0, wall.stages[-1].depth_m, 100)
    face, _ = faces(replace(wall, least_pressure_kn_m3=0.0), len(wall.stages) - 1, depths_m)
    active_kpa = face.active_kpa(Coefficients(face.side.soils).at_means())
    return float(active_kpa.sum() / (LEAST_FLUID_KN_M3 * depths_m).sum())


def has_cancelled_load(wall: Wall) -> bool:
    return wall.stages[-1].depth_m > SELF_STANDING_M and load_share(wall) < CANCELLED_SHARE
