"""What the codes ask of a wall, and the part of a wall that its checks depend on."""

from dataclasses import replace
from typing import Any

from pitwatch.methods.soil.values import Hardening, Soil
from pitwatch.methods.wall.geometry import SpringCurve, Wall

# JGJ 120-2012, for safety classes 1, 2 and 3.
REQUIRED_FACTORS = {
    "overall": (1.35, 1.30, 1.25),
    "kick_out": (1.25, 1.20, 1.15),
    "heave": (1.8, 1.6, 1.4),
    "uplift": (1.1, 1.1, 1.1),
    "seepage": (1.6, 1.5, 1.4),
}
# Pull-out is JGJ 120's. The block's is the one that goes with Kranz's method in global factors.
ANCHOR_FACTORS = {"pull_out": (1.8, 1.6, 1.4), "anchor_block": (1.5, 1.5, 1.5)}
# GB 50068's indices for ductile failure.
TARGET_BETA = (3.7, 3.2, 2.7)
# The first three are from the JCSS Probabilistic Model Code, part 3.7. The last two are by judgement.
METHOD_COV = {"overall": 0.10, "kick_out": 0.10, "heave": 0.15, "uplift": 0.05, "seepage": 0.15}


def bearing_on_stability(wall: Wall) -> Wall:
    """Without stiffnesses and durations, so that changing those, or dating a stage, recomputes nothing."""
    return replace(
        wall,
        ei_knm2_per_m=0.0,
        curve=SpringCurve(),
        soils=tuple(map(_strength_alone, wall.soils)),
        stages=tuple(replace(dig, days=0.0) for dig in wall.stages),
    )


def _strength_alone(soil: Soil) -> Soil:
    stiffnesses: dict[str, Any] = dict.fromkeys(
        ("m_kn_m4", "subgrade_kn_m3", "e_mpa", "poisson", "k0", "viscosity_mpa_day")
    )
    return replace(
        soil,
        **stiffnesses,
        pinned=(),
        hardening=Hardening(),
        drained=soil.drained and _strength_alone(soil.drained),
    )


def stage_alone(wall: Wall, index: int) -> Wall:
    """A wall of that one stage, whose soils are as they then are."""
    standing = (replace(each, installed=0, removed=None) for each in wall.supports if each.acts_in(index))
    dig = replace(wall.stages[index], drained=())
    return replace(wall, soils=wall.soils_at(index), stages=(dig,), supports=tuple(standing))
