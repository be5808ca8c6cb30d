"""A wall's supports, capacities and limits for the methods, from the project file."""

import math
from collections.abc import Iterator

from pitwatch.assessment.limits import WallLimits, requirements_of
from pitwatch.methods.forecast.case import Limits
from pitwatch.methods.risk.capacity import Capacities
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Anchorage, Support
from pitwatch.methods.wall.sections import strut_stiffness_kn_m_per_m
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.project import supports as keys
from pitwatch.schemas.project.walls import Wall
from pitwatch.tasks.soils.values import uncertain
from pitwatch.wording.notes import Note, assumed


def limits_at(limits: WallLimits, stage: str | None) -> Limits:
    forces = {each.name: limits.support_kn_per_m(each, stage) for each in limits.wall.supports}
    known = {name: force for name, force in forces.items() if force}
    return Limits(limits.deflection_mm(stage), limits.moment_knm_per_m(stage), known)


def capacities_of(entry: Wall) -> Capacities:
    return Capacities(
        {each.name: each.wall_capacity_kn_per_m or each.yield_kn_per_m for each in entry.supports},
        [each.moment_capacity_knm_per_m for each in (entry, *entry.sections)],
        requirements_of(entry).factors,
    )


def unchecked_notes(entry: Wall) -> Iterator[Note]:
    """Says which checks are not made because the project file lacks their values."""
    given, anchors = capacities_of(entry), [each for each in entry.supports if each.kind == "anchor"]
    if names := [name for name, capacity in given.supports_kn_per_m.items() if not capacity]:
        yield assumed(
            "The strength of {names} is not checked. Give a capacity, with `spacing_m` if it is in kN.",
            names=names,
        )
    if names := [each.name for each in anchors if not each.bond_length_m]:
        yield assumed(
            "The block that {names} must hold is not checked. Give `free_length_m` and `bond_length_m`.",
            names=names,
        )
    if names := [each.name for each in anchors if not (each.bond_kpa or each.pull_out_kn)]:
        yield assumed("Pull-out of {names} is not checked. Give `pull_out_kn` or `bond_kpa`.", names=names)
    if not all(given.moments_knm_per_m):
        yield assumed("The wall's strength in bending is not checked. Give `moment_limit_knm_per_m`.")


def supports_of(entry: Wall) -> tuple[Support, ...]:
    """Those that some stage installs."""
    installed = {name: index for index, stage in enumerate(entry.stages) for name in stage.install}
    removed = {name: index for index, stage in enumerate(entry.stages) for name in stage.remove}
    can_yield = all("yield_kn_per_m" not in MODELS[name].cannot_model for name in entry.models)
    yields = entry.soil_reaction == "two_sided" and can_yield
    return tuple(
        Support(
            support.name,
            support.depth_m,
            _stiffness(support),
            installed[support.name],
            removed.get(support.name),
            support.preload_kn_per_m,
            support.pinned,
            support.angle_deg,
            support.lock_off_kn_per_m or None,
            support.yield_kn_per_m or (yields and support.wall_capacity_kn_per_m) or math.inf,
            support.kind == "slab",
            _anchorage(support),
            support.kind == "anchor",
        )
        for support in entry.supports
        if support.name in installed
    )


def _stiffness(support: keys.Support) -> Uncertain:
    if not (member := support.member):
        return uncertain(support.stiffness_kn_m_per_m or math.nan)
    is_whole = support.kind == "anchor" and "fixed_point" not in member.model_fields_set
    free_length_m = member.length_m * (1.0 if is_whole else member.fixed_point)
    return Uncertain(
        strut_stiffness_kn_m_per_m(member.e_mpa, member.area_m2, free_length_m, member.spacing_m)
    )


def _anchorage(support: keys.Support) -> Anchorage | None:
    if not support.free_length_m:
        return None
    by_friction_kn = (
        math.pi * support.bond_diameter_m * (support.bond_length_m or 0) * (support.bond_kpa or 0)
    )
    whole_kn = support.pull_out_kn or by_friction_kn
    per_m = whole_kn / support.carried_m if whole_kn and support.carried_m else None
    return Anchorage(support.free_length_m, support.bond_length_m, per_m)
