"""Each wall as it is modelled, and its response at design values."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from pitwatch.methods.risk.capacity import design_check
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, WallModel, design_values, stage_ends
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import (
    WALL_TABLES,
    build_wall,
    capacities,
    support_limits_kn_per_m,
)
from pitwatch.tasks.walls.models import build_models, by_stage_and_position, stacked
from pitwatch.tasks.walls.notes import note_continuum, note_springs, note_unchecked


def analyse_wall(context: Context) -> Frames:
    wall = build_wall(context)
    parts = list(_as_modelled(context.wall, wall))
    for model in build_models(context.wall, wall):
        response = model.run(design_values(model)[None], stage_ends(wall))
        parts += _response(model, response)
        parts.append(("capacity_checks_design", list(_capacity_rows(context.wall, model, response))))
        (note_springs if model.name == "springs" else note_continuum)(model, response, context)
    note_unchecked(context.wall, context)
    return stacked(parts)


def _capacity_rows(entry: keys.Wall, model: WallModel, response: Response) -> Iterator[dict[str, Any]]:
    for stage in np.flatnonzero(response.stands[0]).tolist():
        for support, row in capacities(entry, model.wall, stage):
            moment = np.abs(response.moment_knm_per_m[0, stage]).max()
            demand = (
                moment if support is None else max(0.0, response.support_force_kn_per_m[0, stage, support])
            )
            yield row | {"model": model.name, **design_check(demand, row["capacity"])}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _as_modelled(entry: keys.Wall, wall: Wall) -> Iterator[tuple[str, Rows]]:
    springs = SpringModel(wall)
    section = {
        "wall": wall.name,
        "safety_class": entry.safety_class,
        "length_m": wall.length_m,
        "ei_knm2_per_m": wall.ei_knm2_per_m,
        "surcharge_kpa": wall.surcharge_kpa,
        "water_depth_m": entry.water_depth_m,
        "pit_width_m": wall.pit_width_m,
        "deflection_limit_mm": entry.allowed_deflection_mm,
    }
    yield "wall_sections", [section]

    m_kn_m4 = {each.subject: each.design for each in springs.parameters if each.name == "m_kn_m4"}
    tops_m = [0.0, *(layer.bottom_m for layer in wall.layers[:-1])]
    layers = [
        {
            "wall": wall.name,
            "soil": (soil := wall.soils[layer.soil]).name,
            "top_m": top_m,
            "bottom_m": layer.bottom_m,
            "unit_weight_kn_m3": soil.unit_weight_kn_m3.mean,
            "c_kpa": soil.c_kpa.mean,
            "phi_deg": soil.phi_deg.mean,
            "m_kn_m4": m_kn_m4[soil.name],
        }
        for layer, top_m in zip(wall.layers, tops_m, strict=True)
    ]
    yield "wall_layers", layers

    limits = support_limits_kn_per_m(entry)
    supports = [
        {
            "wall": wall.name,
            "support": support.name,
            "depth_m": support.depth_m,
            "stiffness_kn_m_per_m": support.stiffness_kn_m_per_m.mean,
            "preload_kn_per_m": support.preload_kn_per_m,
            "limit_kn_per_m": limits.get(support.name),
            "installed": wall.stages[support.installed].name,
            "removed": None if support.removed is None else wall.stages[support.removed].name,
        }
        for support in wall.supports
    ]
    yield "wall_supports", supports

    current, passive_share = entry.current_stage, springs.passive_share()
    stages = [
        {
            "wall": wall.name,
            "stage": stage.name,
            "number": index + 1,
            "state": "to_come"
            if current is None or index > current
            else "past"
            if index < current
            else "current",
            "dig_to_m": stage.dig_to_m,
            "pit_water_depth_m": _finite(wall.pit_water_m(index)),
            "reached": stage.reached,
            "left": stage.left,
            "stands": not np.isnan(passive_share[index]),
            "passive_share": passive_share[index],
        }
        for index, stage in enumerate(entry.stages)
    ]
    yield "wall_stages", stages


def _response(model: WallModel, response: Response) -> Iterator[tuple[str, Rows]]:
    wall, stages = model.wall, range(len(model.wall.stages))
    along = by_stage_and_position(
        wall,
        stages,
        {"depth_m": response.depths_m},
        deflection_mm=response.deflection_mm,
        moment_knm_per_m=response.moment_knm_per_m,
        shear_kn_per_m=response.shear_kn_per_m,
    )
    yield "wall_response", along.assign(model=model.name)

    names = np.array([support.name for support in wall.supports])
    forces = by_stage_and_position(
        wall, stages, {"support": names}, force_kn_per_m=response.support_force_kn_per_m
    )
    in_place = np.array([support.acts_in(stage) for stage in stages for support in wall.supports], bool)
    yield "support_forces", forces[in_place].assign(model=model.name)

    if response.settlement_mm is not None and response.heave_mm is not None:
        behind = by_stage_and_position(
            wall, stages, {"distance_m": response.distances_m}, settlement_mm=response.settlement_mm
        )
        yield "ground_response", behind.assign(model=model.name)
        heave = [
            {"wall": wall.name, "stage": dig.name, "model": model.name, "heave_mm": heave_mm}
            for dig, heave_mm in zip(wall.stages, response.heave_mm[0], strict=True)
        ]
        yield "base_heave", heave


STAGES = (
    Stage(
        "wall_response",
        analyse_wall,
        writes=(
            "wall_sections",
            "wall_layers",
            "wall_supports",
            "wall_stages",
            "wall_response",
            "support_forces",
            "ground_response",
            "base_heave",
            "capacity_checks_design",
        ),
        per="wall",
        settings=("soils",),
        reads=WALL_TABLES,
    ),
)
