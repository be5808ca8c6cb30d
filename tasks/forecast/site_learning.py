"""Stages: what each wall's finished stages showed, and what each wall takes from those of its neighbours.

Today's survey changes no finished stage, so it leaves the neighbours' results in the cache.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.combination import MEMBERS, MemberForecast, ScoredForecast
from pitwatch.methods.calibration.history import StageIncrement
from pitwatch.methods.calibration.mechanical import has_moving_foot, last_surveys
from pitwatch.methods.calibration.sharing import NormalPrior, pooled
from pitwatch.methods.forecast.experience import (
    SiteExperience,
    StageRecord,
    WallOutline,
    finished_stages,
    like_walls,
    soil_evidence,
)
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast.surveys import MONITORING_TABLES, monitoring_of
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall, strata_of
from pitwatch.tasks.walls.models import analysis_of
from pitwatch.tasks.walls.tables import WallTables


def _record(given: Context) -> Frames:
    # The back-analysis makes the same notes.
    context = replace(given, notes=[])
    wall, analysis = build_wall(context), analysis_of(context)
    surveys = [
        each for each in monitoring_of(context, wall).surveys if context.wall.is_finished(each.state.stage)
    ]
    if not last_surveys(surveys) or any(has_moving_foot(each, wall) for each in surveys):
        return {}
    tables = WallTables(wall)
    for record in finished_stages(wall, surveys, analysis):
        values = {"creep_shift": record.creep.shift, "creep_spread": record.creep.spread}
        for member, each in record.scored.summaries.items():
            values |= {f"{member}_mm": np.exp(each.log_median), f"{member}_log_sd": each.log_sd}
        tables.add("stage_record", record, record.increment, record.scored, **values)
    for parameter, soil, evidence in soil_evidence(wall, surveys, analysis):
        tables.add("soil_evidence", soil=soil, parameter=parameter, **evidence._asdict())
    return tables.frames()


def _learn(context: Context) -> dict[str, Rows]:
    if not context.project.walls_learn_together:
        return {}
    record, evidence = (
        context.tables[name].sort_values("wall", kind="stable").rename(columns={"wall": "neighbour"})
        for name in ("stage_record", "soil_evidence")
    )
    walls = [_outline(entry, context.tables["boreholes"]) for entry in context.project.walls]
    pairs = pd.DataFrame(like_walls(walls, set(record.neighbour)), columns=["wall", "neighbour"], dtype="str")
    priors = [
        {"wall": wall, "soil": soil, "parameter": parameter, "neighbours": len(own)}
        | pooled(list(map(NormalPrior, own["shift"], own.spread)))._asdict()
        for (wall, soil, parameter), own in pairs.merge(evidence).groupby(["wall", "soil", "parameter"])
    ]
    return {"neighbour_record": pairs.merge(record), "site_priors": priors}


def _outline(entry: keys.Wall, logs: pd.DataFrame) -> WallOutline:
    soils = {soil for soil, _ in strata_of(entry, logs)}
    return WallOutline(entry.name, soils, entry.stages[-1].dig_to_m, set(entry.inclinometers))


def experience_of(context: Context) -> SiteExperience:
    """This wall's rows of `neighbour_record` and `site_priors`, as records."""
    records, priors = (
        context.tables[name].to_dict("records") for name in ("neighbour_record", "site_priors")
    )
    return SiteExperience(
        list(map(_stage_record, records)),
        {(row["parameter"], row["soil"]): NormalPrior(row["shift"], row["spread"]) for row in priors},
    )


def _stage_record(row: Mapping[Any, Any]) -> StageRecord:
    known = [member for member in MEMBERS if pd.notna(row[f"{member}_mm"])]
    summaries = {each: MemberForecast(np.log(row[f"{each}_mm"]), row[f"{each}_log_sd"]) for each in known}
    increment = StageIncrement(*(row[each.name] for each in fields(StageIncrement)))
    creep = NormalPrior(row["creep_shift"], row["creep_spread"])
    scored = ScoredForecast(summaries, row["measured_mm"])
    return StageRecord(row["neighbour"], row["stage"], row["ended"], increment, creep, scored)


WALL_RECORD = Stage(
    "wall_record",
    _record,
    writes=("stage_record", "soil_evidence"),
    per="wall",
    settings=(*WALL_SETTINGS, "seed"),
    reads=(*WALL_TABLES, *MONITORING_TABLES),
)
SITE_LEARNING = Stage(
    "site_learning",
    _learn,
    writes=("neighbour_record", "site_priors"),
    settings=("walls", "walls_learn_together"),
    reads=("boreholes",),
    may_read=("stage_record", "soil_evidence"),
)
