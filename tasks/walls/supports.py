"""A wall's supports for the mechanical methods, from the project file."""

import math

from pitwatch.assessment.limits import WallLimits
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Anchorage, Support
from pitwatch.methods.wall.sections import strut_stiffness_kn_m_per_m
from pitwatch.schemas.project import supports as keys
from pitwatch.schemas.project.walls import Wall
from pitwatch.tasks.soils.values import uncertain


def support_limits_kn_per_m(limits: WallLimits, stage: str | None) -> dict[str, float]:
    """The force that raises an alarm, for each support that has one."""
    found = {each.name: limits.support_kn_per_m(each, stage) for each in limits.wall.supports}
    return {name: limit for name, limit in found.items() if limit}


def supports_of(entry: Wall) -> tuple[Support, ...]:
    """Those that some stage installs."""
    installed = {name: index for index, stage in enumerate(entry.stages) for name in stage.install}
    removed = {name: index for index, stage in enumerate(entry.stages) for name in stage.remove}
    yields = entry.soil_reaction == "two_sided" and "continuum" not in entry.models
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
