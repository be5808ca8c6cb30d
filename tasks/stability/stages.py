"""The five stability checks of every wall and stage, before and after monitoring."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.length import LENGTH_EVENTS, longest_m, reaches, required_length
from pitwatch.methods.stability.requirements import (
    METHOD_COV,
    REQUIRED_FACTORS,
    TARGET_BETA,
    bearing_on_stability,
    stage_alone,
)
from pitwatch.methods.wall.geometry import Doubts, Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows, typed
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.stability import notes as stability_notes
from pitwatch.tasks.stability.heads import with_measured_head
from pitwatch.tasks.stability.tables import stage_tables
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall, monitored_wall
from pitwatch.tasks.walls.models import stacked

TABLES = ("stability", "stability_drivers", "slip_circles", "any_failure", "wall_length")
DESIGN_TABLES = tuple(f"{name}_design" for name in TABLES)


def check_design(context: Context) -> Frames:
    wall = _doubted_wall(context)
    tables = _check_wall(context.wall, wall, context)
    stability_notes.note_assumptions(wall, context)
    stability_notes.note_results(wall, tables, context)
    return {f"{name}_design": frame for name, frame in tables.items()}


def check_monitored(context: Context) -> Frames:
    designed = _doubted_wall(context)
    wall = monitored_wall(designed, context.tables["monitored_strength"])
    is_weaker, wall = wall != designed, with_measured_head(wall, context)
    if wall == designed:
        return {name: context.tables[f"{name}_design"] for name in TABLES}
    tables = _check_wall(context.wall, wall, context)
    if is_weaker:
        stability_notes.note_lowered(designed, wall, context)
    stability_notes.note_results(wall, tables, context)
    return tables


def _doubted_wall(context: Context) -> Wall:
    given = context.wall.uncertainty
    methods = tuple((event, given.method_cov.get(event, METHOD_COV[event])) for event in EVENTS)
    doubts = Doubts(given.water_sd_m, given.surcharge_cov, given.over_dig_sd_m, methods)
    return replace(build_wall(context, deep=True), doubts=doubts, tension_crack=context.wall.tension_crack)


def _check_wall(entry: keys.Wall, wall: Wall, context: Context) -> Frames:
    context.progress(f"{wall.name}: stability")
    wall = bearing_on_stability(wall)
    generators = partial(context.rng, wall.name)
    target_beta = entry.target_beta or TARGET_BETA[entry.safety_class - 1]
    required = {event: by_class[entry.safety_class - 1] for event, by_class in REQUIRED_FACTORS.items()}
    required.update(entry.required_factors.items())

    def remembered(name: str, subject: Wall, rows: Callable[[], Iterator[tuple[str, Rows]]]) -> Frames:
        key = {"wall": repr(subject), "required": required, "beta": target_beta, "seed": context.project.seed}
        return context.memo(name, key, lambda: {table: typed(table, each) for table, each in rows()})

    stages = []
    for index in range(len(wall.stages)):
        alone = stage_alone(wall, index)
        stages.append(
            remembered("stability", alone, partial(stage_tables, alone, required, target_beta, generators))
        )
    tables = stacked(part for stage in stages for part in stage.items())

    def length_table() -> Iterator[tuple[str, Rows]]:
        checks = tables["stability"][tables["stability"].event.isin(LENGTH_EVENTS)]
        row = {
            "wall": wall.name,
            "target_beta": target_beta,
            "length_m": wall.length_m,
            "meets_target": all(
                reaches(None if pd.isna(beta) else beta, pf, target_beta)
                for beta, pf in zip(checks.beta, checks.pf, strict=True)
            ),
            "longest_m": longest_m(wall),
            "status": "fixed",
        }
        if joint_of(wall).dimension:
            found = required_length(wall, target_beta, generators)
            row |= {
                "status": "found" if found.length_m else "out_of_reach",
                "required_length_m": found.length_m,
                "stage": None if found.stage is None else wall.stages[found.stage].name,
                "event": found.event,
            }
        yield "wall_length", [row]

    return tables | remembered("wall_length", wall, length_table)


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
