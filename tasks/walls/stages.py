"""Each wall as it is modelled, and its response at design values."""

from functools import partial

from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.risk.capacity import design_checks, free_length_checks
from pitwatch.methods.wall.model import Response
from pitwatch.methods.wall.notes import ground_notes, yield_notes
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.methods.wall_models import MODELS
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.as_modelled import add_as_modelled
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import analysis_of
from pitwatch.tasks.walls.supports import capacities_of, limits_at, unchecked_notes
from pitwatch.tasks.walls.tables import WallTables


def analyse_wall(context: Context) -> Frames:
    entry, wall = context.wall, build_wall(context)
    tables, pressures = WallTables(wall), SpringModel(wall).pressures()
    add_as_modelled(tables, entry, wall, limits_at(context.limits, None), pressures)
    tables.add_each("capacity_checks_design", free_length_checks(wall))
    for model in analysis_of(context).build(wall, {}):
        response = model.at_design()
        _add_response(tables, model, response)
        tables.add_each("capacity_checks_design", design_checks(capacities_of(entry), model, response))
        for table, values in model.own_results():
            tables.add(table, **values)
        context.add(yield_notes(wall, response))
        context.add(model.design_notes(response, pressures.passive_share, bool(entry.settlement_points)))
    context.add([*ground_notes(wall), *unchecked_notes(entry)])
    return tables.frames()


def _add_response(tables: WallTables, model: WallModel, response: Response) -> None:
    add = partial(tables.add, stage=tables.stages, model=model.name)
    add("wall_response", response, depth_m=response.depths_m)
    for stage, dig in enumerate(model.wall.stages):
        for support, force in zip(
            model.wall.supports, response.support_force_kn_per_m[0, stage], strict=True
        ):
            if support.acts_in(stage):
                add("support_forces", stage=dig.name, support=support.name, force_kn_per_m=force)
    if response.heave_mm is not None:
        add("ground_response", response, distance_m=response.distances_m)
        add("base_heave", heave_mm=response.heave_mm.T)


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
            *(table for model in MODELS.values() for table in model.tables),
            "capacity_checks_design",
        ),
        per="wall",
        settings=(*WALL_SETTINGS, "alarms"),
        reads=WALL_TABLES,
    ),
)
