"""The hardening model at design values: how each stage ended, the ground's state, and what was assumed."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.continuum.notes import width_notes
from pitwatch.methods.hardening.analysis import dug, strength_factor
from pitwatch.methods.hardening.pit import Layout, Pit, Values
from pitwatch.methods.hardening.points import mobilised_share
from pitwatch.methods.hardening.soils import is_total_stress, material_of, moduli_of
from pitwatch.methods.hardening.solver import Carried
from pitwatch.methods.wall.geometry import Wall
from pitwatch.wording.notes import Note, assumed, untrusted
from pitwatch.wording.text import Text

# In wall lengths: how much of the mesh is stored.
FIELD_REACH = 1.8
RULES = {
    "relative_density": Text("its relative density"),
    "spt_n": Text("its blow count"),
    "es_mpa": Text("its compression modulus"),
    "su": Text("su"),
    "phi": Text("phi alone"),
    "none": Text("nothing but that it is a clay"),
}


class StageEnd(NamedTuple):
    """The outcome of one stage, its factor of safety if that was computed, and the ground near the wall."""

    stage: str
    carried: Carried
    strength_factor: float | None
    ground: dict[str, Floats]


def stage_ends(layout: Layout, values: Values) -> Iterator[StageEnd]:
    """Each stage up to the first that fails. The deepest and the last get a strength reduction analysis."""
    stages = layout.wall.stages
    deepest = max(reversed(stages), key=lambda dig: (dig.floor_m, not dig.berm))
    for dig, (pit, carried) in zip(stages, dug(layout, values), strict=False):
        is_checked = dig in (deepest, stages[-1]) and carried.status == "converged"
        yield StageEnd(dig.name, carried, strength_factor(pit) if is_checked else None, _ground(pit))


def _ground(pit: Pit) -> dict[str, Floats]:
    elements, reach_m = pit.layout.elements, FIELD_REACH * pit.layout.wall.length_m
    moved_mm = 1000 * pit.moved_m[elements.unknowns[:, 8:]].reshape(-1, 4, 2).mean(axis=1)
    field = {
        "x_m": elements.x_m,
        "depth_m": elements.depth_m,
        "width_m": elements.size_m[:, 0],
        "height_m": elements.size_m[:, 1],
        "across_mm": moved_mm[:, 0],
        "down_mm": moved_mm[:, 1],
        "mobilised": mobilised_share(pit.mass.law, pit.mass.state).reshape(-1, 4).mean(axis=1),
    }
    is_near = pit.ground.is_soil[::4] & (np.abs(elements.x_m) < reach_m) & (elements.depth_m < reach_m)
    return {name: values[is_near] for name, values in field.items()}


def results(wall: Wall, ends: Sequence[StageEnd]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The outcome and the ground of each stage, and the moduli of each soil, by the name of their table."""
    for stage, carried, factor, ground in ends:
        outcome = {"status": carried.status, "share_carried": carried.share, "iterations": carried.iterations}
        yield "hardening_stages", {"stage": stage, "strength_factor": factor, **outcome}
        yield "ground_field", {"stage": stage, **ground}
    for dig in wall.stages[len(ends) :]:
        yield "hardening_stages", {"stage": dig.name, "status": "not_tried"}
    for soil in wall.soils:
        moduli, undrained = moduli_of(soil), is_total_stress(soil)
        values = {"soil": soil.name, "source": moduli.source, "undrained": undrained, "eur_mpa": moduli.eur}
        if moduli.source != "e_mpa":
            values |= {
                "e50_mpa": moduli.e50.mean,
                "eoed_mpa": None if undrained else moduli.eoed,
                "g0_mpa": moduli.g0,
                "gamma_07": moduli.gamma_07,
                "stress_exponent": moduli.exponent,
                "dilation_deg": moduli.dilation_deg,
            }
        yield "hardening_soils", values


def notes(wall: Wall, ends: Sequence[StageEnd]) -> Iterator[Note]:
    """A warning if the solver failed, then the moduli that were estimated and the other assumptions."""
    if ends[-1].carried.status == "not_converged":
        yield untrusted(
            "The hardening model did not converge at stage {stage}, after {share:.0%} of its load. "
            "That is a failure to solve, and says nothing of collapse; it has no results from there on.",
            stage=ends[-1].stage,
            share=ends[-1].carried.share,
        ).until(Text("Check the soils' values, or take `hardening` out of `models`."))
    for soil in wall.soils:
        if (moduli := moduli_of(soil)).source in RULES:
            yield assumed(
                "The hardening moduli of {soil} are a rule of thumb from {source}: E50 {e50:.3g} MPa, "
                "which may be out by a factor of several. Give `e50_mpa`.",
                soil=soil.name,
                source=RULES[moduli.source],
                e50=moduli.e50.mean,
            )
        if not material_of(soil, moduli)[1]:
            yield assumed(
                "No cap gives {soil} both its Eoed and its K0, so the nearest is used.", soil=soil.name
            )
    if names := [soil.name for soil in wall.soils if moduli_of(soil).source == "e_mpa"]:
        yield assumed(
            "With `e_mpa` alone, {names} is Mohr-Coulomb. Such soil heaves too much and settles too "
            "little; give `e50_mpa`.",
            names=names,
        )
    if names := [soil.name for soil in wall.soils if not soil.separate_water and soil.phi_deg.mean]:
        yield assumed(
            "The hardening model takes {names} as undrained, with su = c + s'v tan(phi) at the stress "
            "before excavation.",
            names=names,
        )
    if names := [s.name for s in wall.soils if s.wall_friction_deg is None and s.wall_adhesion is None]:
        yield assumed(
            "In {names} the hardening model takes the wall's friction as two thirds of phi, or its "
            "adhesion as half of su.",
            names=names,
        )
    if names := [each.name for each in wall.supports if each.pulls and not each.anchorage]:
        yield assumed(
            "With no lengths, the hardening model takes the far end of {names} as fixed, which understates "
            "movement.",
            names=names,
        )
    yield from width_notes(wall)
    if np.isfinite(wall.water_m(len(wall.stages) - 1)):
        yield assumed(
            "The hardening model takes the pit as sealed at the toe, so seepage and the settlement from it "
            "are left out."
        )
