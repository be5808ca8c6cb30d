"""Walls for the mechanical methods, from the project file and the tables."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from pitwatch.methods.stability.slip import GREATEST_REACH
from pitwatch.methods.wall import sections
from pitwatch.methods.wall.geometry import (
    Aquifer,
    Berm,
    ExcavationStage,
    Layer,
    Section,
    SpringCurve,
    Strip,
    Wall,
    Zone,
)
from pitwatch.methods.wall.strata import DEPTH_OF_INTEREST, averaging_thickness_m, tops_m, within_reach
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.sections import Build
from pitwatch.schemas.project.stages import StripLoad
from pitwatch.tasks.soils.values import SOIL_TABLES, build_soil, lacking_values, monitored_soil
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.supports import supports_of
from pitwatch.wording.notes import set_aside

WALL_TABLES = ("boreholes", *SOIL_TABLES)
WALL_SETTINGS = ("soils", "water_unit_weight_kn_m3")

# The time that a stage is taken to last when no dates say otherwise.
ASSUMED_STAGE_DAYS = 14.0


def monitored_wall(wall: Wall, monitored_strength: pd.DataFrame) -> Wall:
    return replace(
        wall, soils=tuple(monitored_soil(soil, wall.name, monitored_strength) for soil in wall.soils)
    )


def build_wall(context: Context, *, deep: bool = False) -> Wall:
    """The model's input, for a wall's stage that declares WALL_SETTINGS and WALL_TABLES.

    With `deep` its ground goes on below the models' reach, for as long as the soils have values.
    """
    wall = wall_of(context.wall, context.project, context.tables, deep=deep)
    installed = {each.name for each in wall.supports}
    context.add(
        set_aside("No stage installs support {support}, so it carries nothing.", support=each.name)
        for each in context.wall.supports
        if each.name not in installed
    )
    return wall


def wall_of(
    entry: keys.Wall, project: Project, tables: Mapping[str, pd.DataFrame], *, deep: bool = False
) -> Wall:
    strata = strata_of(entry, tables["boreholes"])
    if deep:
        below = strata_of(entry, tables["boreholes"], GREATEST_REACH)[len(strata) :]
        strata += takewhile(lambda stratum: not lacking_values(stratum[0], tables["soil_values"]), below)
    thickness_m, top_m = averaging_thickness_m(strata, entry.length_m), tops_m(strata)
    thickness_m |= {name: each_m for name, each_m in entry.placed_soils.items() if name not in thickness_m}
    names, curve = list(thickness_m), entry.spring_curve or keys.SpringCurve()
    top, *lower = (_section(0.0, entry), *(_section(each.top_m, each) for each in entry.sections))
    return Wall(
        name=entry.name,
        soils=tuple(
            build_soil(name, project, tables, thickness_m[name], top_m.get(name, 0.0), entry.log_offset_m)
            for name in names
        ),
        layers=tuple(Layer(names.index(name), bottom_m) for name, bottom_m in strata),
        length_m=entry.length_m,
        ei_knm2_per_m=top.ei_knm2_per_m,
        stages=_digs(entry, names),
        supports=supports_of(entry),
        surcharge_kpa=entry.surcharge_kpa,
        water_depth_m=math.inf if entry.water_depth_m is None else entry.water_depth_m,
        aquifer=Aquifer(entry.aquifer.top_m, entry.aquifer.head_depth_m) if entry.aquifer else None,
        pit_width_m=entry.pit_width_m,
        capped=entry.soil_reaction != "linear",
        constant_below_dig=entry.active_pressure == "constant_below_dig",
        reaction_share=top.reaction_share,
        two_sided=entry.soil_reaction == "two_sided",
        curve=SpringCurve((*curve.ends, 1.0), tuple(curve.stiffness), curve.unloading),
        lower_sections=tuple(lower),
        least_pressure_kn_m3=entry.least_pressure_kn_m3,
        water_kn_m3=project.water_unit_weight_kn_m3,
    )


def strata_of(
    entry: keys.Wall, logs: pd.DataFrame, lengths: float = DEPTH_OF_INTEREST
) -> list[tuple[str, float]]:
    strata = [(layer.soil, layer.bottom_m) for layer in entry.layers]
    if not strata:
        log = logs[(logs.borehole == entry.borehole) & (logs.bottom_m > entry.log_offset_m)]
        log = log.sort_values("top_m")
        strata = list(zip(log.soil, (log.bottom_m - entry.log_offset_m).round(6), strict=True))
    return within_reach(strata, max(lengths * entry.length_m, entry.aquifer.top_m if entry.aquifer else 0))


def soils_of(entry: keys.Wall, logs: pd.DataFrame, lengths: float = DEPTH_OF_INTEREST) -> list[str]:
    plans = entry, *(entry.under(scenario)[0] for scenario in entry.scenarios)
    placed = [soil for plan in plans for soil in plan.placed_soils]
    return list(dict.fromkeys([*(soil for soil, _ in strata_of(entry, logs, lengths)), *placed]))


def _section(top_m: float, build: Build) -> Section:
    if piles := build.piles:
        stiffness = sections.pile_ei_knm2_per_m(piles.e_mpa, piles.diameter_m, piles.spacing_m)
        return Section(top_m, stiffness, sections.pile_reaction_share(piles.diameter_m, piles.spacing_m))
    if panel := build.diaphragm:
        return Section(top_m, sections.diaphragm_ei_knm2_per_m(panel.e_mpa, panel.thickness_m))
    if steel := build.sheet_piles:
        stiffness = sections.sheet_ei_knm2_per_m(steel.e_mpa, steel.inertia_cm4_per_m)
        return Section(top_m, steel.interlock_share * stiffness)
    return Section(top_m, build.ei_knm2_per_m or math.nan)


def _strips(loads: list[StripLoad]) -> tuple[Strip, ...]:
    return tuple(Strip(**load.model_dump()) for load in loads)


def _digs(entry: keys.Wall, soils: list[str]) -> tuple[ExcavationStage, ...]:
    digs = [ExcavationStage("", 0.0, strips=_strips(entry.strip_loads))]
    ended = None
    for stage, following in zip(entry.stages, [*entry.stages[1:], None], strict=True):
        end = (following.reached if following else None) or stage.left
        days = (end - stage.reached).days if end and stage.reached else ASSUMED_STAGE_DAYS
        if stage.planned_end and not stage.reached and ended:
            days = max(0, (stage.planned_end - ended).days)
        ended = stage.left or stage.reached or stage.planned_end
        before, berm, fill = digs[-1], stage.berm, stage.backfill
        treated = (Zone(soils.index(each.soil), each.top_m, each.bottom_m) for each in stage.treated)
        digs.append(
            ExcavationStage(
                stage.name,
                stage.dig_to_m,
                stage.pit_water_depth_m,
                float(days),
                before.water_depth_m if stage.water_depth_m is None else stage.water_depth_m,
                before.surcharge_kpa if stage.surcharge_kpa is None else stage.surcharge_kpa,
                before.strips if stage.strip_loads is None else digs[0].strips + _strips(stage.strip_loads),
                Berm(berm.height_m, berm.top_width_m, berm.top_width_m + berm.slope * berm.height_m)
                if berm
                else None,
                (*before.treated, *treated),
                Zone(soils.index(fill.soil), fill.top_m, stage.dig_to_m) if fill else None,
                (*before.drained, *(soils.index(name) for name in stage.drained if name in soils)),
            )
        )
    return tuple(digs[1:])
