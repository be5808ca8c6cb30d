"""Each wall as it is modelled, and its response at design values."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.risk.capacity import design_check
from pitwatch.methods.wall.model import Response, WallModel, design_values, stage_ends
from pitwatch.methods.wall.springs import SpringModel, as_demanded
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.as_modelled import as_modelled
from pitwatch.tasks.walls.capacities import capacities, free_length_rows
from pitwatch.tasks.walls.continuum_notes import note_continuum
from pitwatch.tasks.walls.hardening import hardening_tables
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import build_models, by_stage_and_position, stacked
from pitwatch.tasks.walls.notes import note_ground, note_springs, note_unchecked, note_yield


def analyse_wall(context: Context) -> Frames:
    wall = build_wall(context)
    pressures = SpringModel(wall).pressures()
    parts = [
        *as_modelled(context.limits, wall, pressures),
        ("capacity_checks_design", list(free_length_rows(wall))),
    ]
    for model in build_models(context, wall):
        response = model.run(design_values(model)[None], stage_ends(wall))
        parts += _response(model, response)
        parts.append(("capacity_checks_design", list(_capacity_rows(context.wall, model, response))))
        note_yield(wall, response, context)
        if isinstance(model, HardeningModel):
            parts += hardening_tables(model, context)
        else:
            (note_springs if model.name == "springs" else note_continuum)(
                wall, response, pressures.passive_share, context
            )
    note_ground(wall, context)
    note_unchecked(context.wall, context)
    return stacked(parts)


def _capacity_rows(entry: keys.Wall, model: WallModel, response: Response) -> Iterator[dict[str, Any]]:
    asked = as_demanded(model, design_values(model)[None], stage_ends(model.wall), response)
    for stage, (moment, forces) in enumerate(
        zip(asked.moment_knm_per_m[0], asked.support_force_kn_per_m[0], strict=True)
    ):
        for capacity, row in capacities(entry, model.wall, stage):
            if np.isfinite(demand := float(capacity.demand(asked.depths_m, moment, forces))):
                yield row | {"model": model.name, **design_check(demand, capacity)}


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
            "earth_pressures",
            "wall_response",
            "support_forces",
            "ground_response",
            "base_heave",
            "hardening_stages",
            "hardening_soils",
            "ground_field",
            "capacity_checks_design",
        ),
        per="wall",
        settings=(*WALL_SETTINGS, "alarms"),
        reads=WALL_TABLES,
    ),
)
