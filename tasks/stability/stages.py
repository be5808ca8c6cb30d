"""The five stability checks of every wall and stage, before and after monitoring."""

from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from pitwatch.assessment.limits import requirements_of
from pitwatch.methods.stability import notes
from pitwatch.methods.stability.heads import LATEST_READINGS, with_measured_head
from pitwatch.methods.stability.length import longest_m, meets_target, required_length
from pitwatch.methods.stability.requirements import bearing_on_stability, stage_alone
from pitwatch.methods.stability.results import CheckResult, SlipCircle, check_stage
from pitwatch.methods.stability.uncertainty import METHOD_COV
from pitwatch.methods.wall.geometry import SiteUncertainty, Wall
from pitwatch.schemas.tables import typed
from pitwatch.schemas.tables.records import records_of
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall, monitored_wall
from pitwatch.tasks.walls.models import stacked

STAGE_TABLES = ("stability", "stability_drivers", "slip_circles", "any_failure")
TABLES = (*STAGE_TABLES, "wall_length")
DESIGN_TABLES = tuple(f"{name}_design" for name in TABLES)


def check_design(context: Context) -> Frames:
    wall = _uncertain_wall(context)
    context.add(notes.on_assumptions(wall))
    return {f"{name}_design": frame for name, frame in _check_wall(wall, context).items()}


def check_monitored(context: Context) -> Frames:
    designed = _uncertain_wall(context)
    wall = monitored_wall(designed, context.tables["monitored_strength"])
    wall, on_head = with_measured_head(wall, _water_depths_m(context))
    context.add([*on_head, *notes.on_lowered_strength(designed, wall)])
    if wall == designed:
        return {name: context.tables[f"{name}_design"] for name in TABLES}
    return _check_wall(wall, context)


def _uncertain_wall(context: Context) -> Wall:
    given = context.wall.uncertainty
    methods = tuple((event, given.method_cov.get(event, METHOD_COV[event])) for event in EVENTS)
    uncertainty = SiteUncertainty(given.water_sd_m, given.surcharge_cov, given.over_dig_sd_m, methods)
    return replace(
        build_wall(context, deep=True), uncertainty=uncertainty, tension_crack=context.wall.tension_crack
    )


def _water_depths_m(context: Context) -> dict[str, list[float]]:
    """The latest readings of each of the aquifer's piezometers, if they can be turned into depths."""
    entry, levels = context.wall, context.tables["water_levels"]
    depths_m: dict[str, list[float]] = (
        {name: [] for name in entry.aquifer.piezometers} if entry.aquifer else {}
    )
    for name in depths_m:
        own = levels[(levels.instrument == name) & levels.use_in_alarm].tail(LATEST_READINGS)
        if (own.measured_as == "depth").any():
            depths_m[name] = own.level_m.tolist()
        elif (own.measured_as == "elevation").any() and entry.ground_level_m is not None:
            depths_m[name] = (entry.ground_level_m - own.level_m).tolist()
    return depths_m


def _check_wall(wall: Wall, context: Context) -> Frames:
    """Each stage is cached by itself, so that a change to one stage does not recompute the others."""
    context.progress(f"{wall.name}: stability")
    wall, required = bearing_on_stability(wall), requirements_of(context.wall)
    generators = partial(context.rng, wall.name)

    def cached(name: str, subject: Wall, compute: Callable[[Wall], Frames]) -> Frames:
        key = {"wall": repr(subject), "required": repr(required), "seed": context.project.seed}
        return context.memo(name, key, partial(compute, subject))

    def stage_tables(alone: Wall) -> Frames:
        where = {"wall": wall.name, "stage": alone.stages[0].name}
        results: zip[tuple[str, Any]] = zip(
            STAGE_TABLES, check_stage(alone, required, generators), strict=True
        )
        return {name: typed(name, [where | asdict(each) for each in records]) for name, records in results}

    def length_table(wall: Wall) -> Frames:
        target = required.target_beta
        row = {
            "wall": wall.name,
            "length_m": wall.length_m,
            "longest_m": longest_m(wall),
            "target_beta": target,
        }
        row["meets_target"] = all(meets_target(each.event, each.beta, each.pf, target) for each in checks)
        return {
            "wall_length": typed("wall_length", [row | asdict(required_length(wall, target, generators))])
        }

    stages = [
        cached("stability", stage_alone(wall, index), stage_tables) for index in range(len(wall.stages))
    ]
    tables = stacked(part for stage in stages for part in stage.items())
    checks = records_of(CheckResult, tables["stability"])
    context.add(notes.on_results(wall, checks, records_of(SlipCircle, tables["slip_circles"])))
    return tables | cached("wall_length", wall, length_table)


STAGES = (
    Stage(
        "stability_design",
        check_design,
        writes=DESIGN_TABLES,
        per="wall",
        settings=(*WALL_SETTINGS, "seed"),
        reads=WALL_TABLES,
    ),
    Stage(
        "stability",
        check_monitored,
        writes=TABLES,
        per="wall",
        settings=(*WALL_SETTINGS, "seed"),
        reads=(*WALL_TABLES, *DESIGN_TABLES),
        may_read=("monitored_strength", "water_levels"),
    ),
)
