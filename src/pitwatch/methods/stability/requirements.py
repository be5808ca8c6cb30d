"""The part of a wall that its stability checks depend on."""

from dataclasses import replace
from typing import Any

from pitwatch.methods.soil.values import Hardening, Soil
from pitwatch.methods.wall.geometry import SpringCurve, Wall


def bearing_on_stability(wall: Wall) -> Wall:
    """The wall without stiffnesses and durations, so that a change to those recomputes no check."""
    return replace(
        wall,
        ei_knm2_per_m=0.0,
        curve=SpringCurve(),
        soils=tuple(map(_strength_alone, wall.soils)),
        stages=tuple(replace(excavation, days=0.0) for excavation in wall.stages),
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
    excavation = replace(wall.stages[index], drained=())
    return replace(wall, soils=wall.soils_at(index), stages=(excavation,), supports=tuple(standing))
