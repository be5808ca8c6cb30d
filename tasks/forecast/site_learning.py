"""Stage: hands each wall the record of its neighbours; and that record as the forecast takes it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.combination import Claim, Trial
from pitwatch.methods.calibration.forecasting import Neighbours
from pitwatch.methods.calibration.history import Level
from pitwatch.methods.calibration.sharing import Belief, pooled, with_beliefs
from pitwatch.methods.wall.model import WallModel
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.neighbours import MEMBERS
from pitwatch.tasks.forecast.surveys import Dated
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.walls.inputs import strata_of

MOST_NEIGHBOURS = 12
# Of the soils that either wall has.
LEAST_SOILS_IN_COMMON = 0.5
# Walls whose final depths differ by more are taken to be of different pits, or of different kinds.
GREATEST_DEPTH_RATIO = 1.5


def _learn(context: Context) -> dict[str, Rows]:
    if not context.project.walls_learn_together:
        return {}
    record, evidence = (
        context.tables[name].sort_values("wall", kind="stable") for name in ("stage_record", "soil_evidence")
    )
    pairs = pd.DataFrame(list(_pairs(context, set(record.wall))), columns=["wall", "neighbour"], dtype="str")
    shared = pairs.merge(evidence.rename(columns={"wall": "neighbour"}))
    priors = [
        {"wall": wall, "soil": soil, "parameter": parameter, "neighbours": len(own)}
        | pooled(list(map(Belief, own["shift"], own.spread)))._asdict()
        for (wall, soil, parameter), own in shared.groupby(["wall", "soil", "parameter"])
    ]
    return {
        "neighbour_record": pairs.merge(record.rename(columns={"wall": "neighbour"})),
        "site_priors": priors,
    }


def _pairs(context: Context, recorded: set[str]) -> Iterator[tuple[str, str]]:
    walls, logs = sorted(context.project.walls, key=lambda wall: wall.name), context.tables["boreholes"]
    soils = {wall.name: {soil for soil, _ in strata_of(wall, logs)} for wall in walls}

    def unlikeness(wall: Wall, other: Wall) -> tuple[float, float]:
        own, theirs = soils[wall.name], soils[other.name]
        depths_m = wall.stages[-1].dig_to_m, other.stages[-1].dig_to_m
        return 1 - len(own & theirs) / max(1, len(own | theirs)), max(depths_m) / min(depths_m)

    for place, wall in enumerate(walls):
        # Of walls that are alike, those nearest in name are likely the nearest on the site.
        ranked = sorted(
            (*unlikeness(wall, other), abs(index - place), other.name)
            for index, other in enumerate(walls)
            if other.name in recorded
            and other is not wall
            and set(wall.inclinometers).isdisjoint(other.inclinometers)
        )
        like = [
            name
            for apart, ratio, _, name in ranked
            if apart <= 1 - LEAST_SOILS_IN_COMMON and ratio <= GREATEST_DEPTH_RATIO
        ]
        yield from ((wall.name, name) for name in sorted(like[:MOST_NEIGHBOURS]))


@dataclass(frozen=True)
class Known:
    """One wall's rows of `neighbour_record`."""

    record: pd.DataFrame
    dated: Sequence[Dated]

    def now(self) -> Neighbours:
        return _neighbours(self.record)

    def before(self, stage: int) -> Neighbours:
        """As they stood on the day of the wall's last survey before that stage."""
        times = [time for time, survey in self.dated if survey.state.stage < stage]
        return (
            _neighbours(self.record[self.record.ended.dt.normalize() <= max(times)])
            if times
            else Neighbours()
        )


def _neighbours(record: pd.DataFrame) -> Neighbours:
    by_wall: dict[str, list[dict]] = {}
    for row in record.to_dict("records"):
        by_wall.setdefault(row["neighbour"], []).append(row)
    # Walls dug to one level meet the same surprise, so together they count for less than the wall's own
    # stage.
    alike = record.to_m.round().value_counts()
    return Neighbours(
        [[Level(*(row[each.name] for each in fields(Level))) for row in rows] for rows in by_wall.values()],
        [
            Trial(
                {
                    member: Claim(np.log(row[f"{member}_mm"]), row[f"{member}_log_sd"])
                    for member in MEMBERS
                    if pd.notna(row[f"{member}_mm"])
                },
                row["measured_mm"],
                1 / (1 + alike[np.round(row["to_m"])]),
            )
            for rows in by_wall.values()
            for row in rows
        ],
        pooled([Belief(rows[-1]["creep_shift"], rows[-1]["creep_spread"]) for rows in by_wall.values()]),
    )


def with_site_priors(models: list[WallModel], context: Context) -> list[WallModel]:
    beliefs = {
        (row["parameter"], row["soil"]): Belief(row["shift"], row["spread"])
        for row in context.tables["site_priors"].to_dict("records")
    }
    for model in models:
        if isinstance(model, SpringModel):
            model.parameters = with_beliefs(model.parameters, beliefs)
    return models


SITE_LEARNING = Stage(
    "site_learning",
    _learn,
    writes=("neighbour_record", "site_priors"),
    settings=("walls", "walls_learn_together"),
    reads=("boreholes",),
    may_read=("stage_record", "soil_evidence"),
)
