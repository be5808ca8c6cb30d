"""The five stability checks of every wall and stage, before and after monitoring."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.length import LENGTH_EVENTS, longest_m, reaches, required_length
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows, typed
from pitwatch.tasks.stability import notes as stability_notes
from pitwatch.tasks.stability.tables import stage_tables
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_walls, monitored_wall

TABLES = ("stability", "stability_drivers", "slip_circles", "any_failure", "wall_length")
DESIGN_TABLES = tuple(f"{name}_design" for name in TABLES)

# JGJ 120-2012, for safety classes 1, 2 and 3.
REQUIRED_FACTORS = {
    "overall": (1.35, 1.30, 1.25),
    "kick_out": (1.25, 1.20, 1.15),
    "heave": (1.8, 1.6, 1.4),
    "uplift": (1.1, 1.1, 1.1),
    "seepage": (1.6, 1.5, 1.4),
}
# GB 50068's indices for ductile failure.
TARGET_BETA = (3.7, 3.2, 2.7)


def check_designs(context: Context) -> Frames:
    parts = []
    for entry, wall in build_walls(context):
        parts.append(_check_wall(entry, wall, context))
        stability_notes.note_assumptions(wall, context)
        stability_notes.note_results(wall, parts[-1]["stability"], context)
    return {f"{name}_design": frame for name, frame in _joined(parts).items()}


def check_monitored(context: Context) -> Frames:
    parts = []
    for entry, designed in build_walls(context):
        wall = monitored_wall(designed, context.tables["monitored_strength"])
        if wall == designed:
            design = {name: context.tables[f"{name}_design"] for name in TABLES}
            parts.append({name: frame[frame.wall == wall.name] for name, frame in design.items()})
        else:
            parts.append(_check_wall(entry, wall, context))
            stability_notes.note_lowered(designed, wall, context)
            stability_notes.note_results(wall, parts[-1]["stability"], context)
    return _joined(parts)


def _joined(parts: list[Frames]) -> Frames:
    return {
        name: pd.concat([part[name] for part in parts if name in part], ignore_index=True)
        for name in parts[0]
    }


def _check_wall(entry: keys.Wall, wall: Wall, context: Context) -> Frames:
    context.progress(f"{wall.name}: stability")
    wall = _bearing_on_stability(wall)
    generators = partial(context.rng, wall.name)
    target_beta = entry.target_beta or TARGET_BETA[entry.safety_class - 1]
    required = {event: by_class[entry.safety_class - 1] for event, by_class in REQUIRED_FACTORS.items()}
    required.update(entry.required_factors.items())

    def remembered(name: str, subject: Wall, rows: Callable[[], Iterator[tuple[str, Rows]]]) -> Frames:
        key = {"wall": repr(subject), "required": required, "beta": target_beta, "seed": context.project.seed}
        return context.memo(name, key, lambda: {table: typed(table, each) for table, each in rows()})

    stages = []
    for index in range(len(wall.stages)):
        alone = _stage_alone(wall, index)
        stages.append(
            remembered("stability", alone, partial(stage_tables, alone, required, target_beta, generators))
        )
    tables = _joined(stages)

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
        if (joint := joint_of(wall)).dimension:
            found = required_length(wall, target_beta, joint, generators)
            row |= {
                "status": "found" if found.length_m else "out_of_reach",
                "required_length_m": found.length_m,
                "stage": None if found.stage is None else wall.stages[found.stage].name,
                "event": found.event,
            }
        yield "wall_length", [row]

    return tables | remembered("wall_length", wall, length_table)


def _bearing_on_stability(wall: Wall) -> Wall:
    """Without stiffnesses and durations, so that changing those, or dating a stage, recomputes nothing."""
    return replace(
        wall,
        ei_knm2_per_m=0.0,
        soils=tuple(
            replace(soil, m_kn_m4=None, e_mpa=None, poisson=None, k0=None, viscosity_mpa_day=None, pinned=())
            for soil in wall.soils
        ),
        stages=tuple(replace(dig, days=0.0) for dig in wall.stages),
    )


def _stage_alone(wall: Wall, index: int) -> Wall:
    standing = (replace(each, installed=0, removed=None) for each in wall.supports if each.acts_in(index))
    return replace(wall, stages=(wall.stages[index],), supports=tuple(standing))


STAGES = (
    Stage(
        "stability_design",
        check_designs,
        writes=DESIGN_TABLES,
        settings=(*WALL_SETTINGS, "seed"),
        reads=WALL_TABLES,
    ),
    Stage(
        "stability",
        check_monitored,
        writes=TABLES,
        settings=(*WALL_SETTINGS, "seed"),
        reads=(*WALL_TABLES, *DESIGN_TABLES),
        may_read=("monitored_strength",),
    ),
)
