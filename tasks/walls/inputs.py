"""Walls for the mechanical methods, from the project file and the tables."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

import pandas as pd

from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.stability.slip import GREATEST_REACH
from pitwatch.methods.wall import sections
from pitwatch.methods.wall.geometry import Aquifer, Dig, Layer, Support, Wall
from pitwatch.methods.wall.strata import DEPTH_OF_INTEREST, averaging_thickness_m, within_reach
from pitwatch.schemas.project import walls as keys
from pitwatch.tasks.soils.values import STRENGTH_AND_WEIGHT, build_soil, monitored_soil, uncertain
from pitwatch.tasks.stage import Context

WALL_TABLES = ("boreholes", "soil_values")

# The time that a stage is taken to last when no dates say otherwise.
ASSUMED_STAGE_DAYS = 14.0


def monitored_wall(wall: Wall, monitored_strength: pd.DataFrame) -> Wall:
    return replace(
        wall, soils=tuple(monitored_soil(soil, wall.name, monitored_strength) for soil in wall.soils)
    )


def support_limits_kn_per_m(entry: keys.Wall) -> dict[str, float]:
    """The force that raises an alarm, for each support whose capacity per metre is known."""
    return {
        support.name: entry.allowed_support_share * capacity
        for support in entry.supports
        if (capacity := support.wall_capacity_kn_per_m)
    }


def build_wall(context: Context, *, deep: bool = False) -> Wall:
    """The model's input, for a wall's stage that declares `soils` and WALL_TABLES.

    With `deep` its ground goes on below the models' reach, for as long as the soils have values.
    """
    entry = context.wall
    strata = strata_of(entry, context.tables["boreholes"])
    if deep:
        values = context.tables["soil_values"].soil.value_counts()
        below = strata_of(entry, context.tables["boreholes"], GREATEST_REACH)[len(strata) :]
        strata += takewhile(lambda stratum: values.get(stratum[0], 0) >= len(STRENGTH_AND_WEIGHT), below)
    thickness_m = averaging_thickness_m(strata, entry.length_m)
    names = list(thickness_m)
    soil_values = context.tables["soil_values"]
    if entry.piles:
        ei = sections.pile_ei_knm2_per_m(entry.piles.e_mpa, entry.piles.diameter_m, entry.piles.spacing_m)
        share = sections.pile_reaction_share(entry.piles.diameter_m, entry.piles.spacing_m)
    elif entry.diaphragm:
        ei, share = sections.diaphragm_ei_knm2_per_m(entry.diaphragm.e_mpa, entry.diaphragm.thickness_m), 1.0
    else:
        ei, share = entry.ei_knm2_per_m or math.nan, 1.0
    return Wall(
        name=entry.name,
        soils=tuple(build_soil(name, context.project, soil_values, thickness_m[name]) for name in names),
        layers=tuple(Layer(names.index(name), bottom_m) for name, bottom_m in strata),
        length_m=entry.length_m,
        ei_knm2_per_m=ei,
        stages=_digs(entry),
        supports=_supports(entry, context),
        surcharge_kpa=entry.surcharge_kpa,
        water_depth_m=math.inf if entry.water_depth_m is None else entry.water_depth_m,
        aquifer=Aquifer(entry.aquifer.top_m, entry.aquifer.head_depth_m) if entry.aquifer else None,
        pit_width_m=entry.pit_width_m,
        capped=entry.soil_reaction == "capped",
        constant_below_dig=entry.active_pressure == "constant_below_dig",
        reaction_share=share,
    )


def strata_of(
    entry: keys.Wall, logs: pd.DataFrame, lengths: float = DEPTH_OF_INTEREST
) -> list[tuple[str, float]]:
    strata = [(layer.soil, layer.bottom_m) for layer in entry.layers]
    if not strata:
        log = logs[logs.borehole == entry.borehole].sort_values("top_m")
        strata = list(zip(log.soil, log.bottom_m, strict=True))
    return within_reach(strata, max(lengths * entry.length_m, entry.aquifer.top_m if entry.aquifer else 0))


def _digs(entry: keys.Wall) -> tuple[Dig, ...]:
    digs = []
    for stage, following in zip(entry.stages, [*entry.stages[1:], None], strict=True):
        end = (following.reached if following else None) or stage.left
        days = (end - stage.reached).days if end and stage.reached else ASSUMED_STAGE_DAYS
        digs.append(Dig(stage.name, stage.dig_to_m, stage.pit_water_depth_m, float(days)))
    return tuple(digs)


def _supports(entry: keys.Wall, context: Context) -> tuple[Support, ...]:
    installed = {name: index for index, stage in enumerate(entry.stages) for name in stage.install}
    removed = {name: index for index, stage in enumerate(entry.stages) for name in stage.remove}
    supports = []
    for support in entry.supports:
        if support.name not in installed:
            context.note(
                "set_aside",
                entry.name,
                "No stage installs support {support}, so it carries nothing.",
                support=support.name,
            )
            continue
        if member := support.member:
            free_length_m = member.fixed_point * member.length_m
            stiffness = Uncertain(
                sections.strut_stiffness_kn_m_per_m(
                    member.e_mpa, member.area_m2, free_length_m, member.spacing_m
                )
            )
        else:
            stiffness = uncertain(support.stiffness_kn_m_per_m or math.nan)
        supports.append(
            Support(
                support.name,
                support.depth_m,
                stiffness,
                installed[support.name],
                removed.get(support.name),
                support.preload_kn_per_m,
                support.pinned,
            )
        )
    return tuple(supports)


def capacities(entry: keys.Wall, wall: Wall, stage: int) -> Iterator[tuple[int | None, dict[str, Any]]]:
    """The start of a row for each support in place, with its index, and for the section, with None."""
    place = {"wall": wall.name, "stage": wall.stages[stage].name}
    given = {support.name: support.wall_capacity_kn_per_m for support in entry.supports}
    for index, support in enumerate(wall.supports):
        if support.acts_in(stage) and given[support.name]:
            yield (
                index,
                place
                | {
                    "event": "support",
                    "member": support.name,
                    "capacity": given[support.name],
                    "unit": "kN/m",
                },
            )
    if moment := entry.moment_limit_at(wall.stages[stage].name):
        yield None, place | {"event": "bending", "member": "", "capacity": moment, "unit": "kNm/m"}
