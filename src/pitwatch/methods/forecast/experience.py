"""What a wall's finished stages showed, and what similar walls of the same site learn from it."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from pitwatch.methods.calibration.combination import ScoredForecast
from pitwatch.methods.calibration.forecasting import (
    Hindcast,
    Neighbours,
    forecast_members,
    history_of,
    replay,
)
from pitwatch.methods.calibration.history import StageIncrement
from pitwatch.methods.calibration.mechanical import ForecastSamples, peak_forecast
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import NormalPrior, normal_fit, pooled
from pitwatch.methods.calibration.wall_model import Arrays, WallModel
from pitwatch.methods.forecast.case import Analysis
from pitwatch.methods.wall.geometry import Wall

MOST_NEIGHBOURS = 12
# Of the soils that either wall has.
LEAST_SOILS_IN_COMMON = 0.5
# Walls whose final depths differ by more are taken to be of different pits, or of different kinds.
GREATEST_DEPTH_RATIO = 1.5


@dataclass(frozen=True)
class StageRecord:
    """A finished stage: what it added, the creep so far, and what each member had forecast for it."""

    wall: str
    stage: str
    ended: datetime
    increment: StageIncrement
    creep: NormalPrior
    scored: ScoredForecast


@dataclass(frozen=True)
class SiteExperience:
    """The finished stages of similar walls, and the priors that they give by parameter and soil."""

    records: Sequence[StageRecord] = ()
    priors: Mapping[tuple[str, str], NormalPrior] = field(default_factory=dict)

    def known(self, on: datetime = datetime.max) -> Neighbours:
        """What the stages that had ended by that day show. By default all of them count."""
        records = [each for each in self.records if each.ended.date() <= on.date()]
        by_wall = defaultdict(list)
        for each in records:
            by_wall[each.wall].append(each)
        # Walls at one depth meet the same surprise, so together they count less than the wall's own stage.
        depths_m = [round(each.increment.to_m) for each in records]
        weights = [1 / (1 + depths_m.count(depth_m)) for depth_m in depths_m]
        return Neighbours(
            [[each.increment for each in own] for own in by_wall.values()],
            [replace(each.scored, weight=weight) for each, weight in zip(records, weights, strict=True)],
            pooled([own[-1].creep for own in by_wall.values()]),
        )


class WallOutline(NamedTuple):
    """As much of a wall as decides whether it is similar to another."""

    name: str
    soils: set[str]
    depth_m: float
    inclinometers: set[str]


def like_walls(walls: Sequence[WallOutline], recorded: Collection[str]) -> Iterator[tuple[str, str]]:
    """Pairs of a wall and a recorded wall that it learns from, by name.

    The two must have half of their soils in common, final depths within a factor of 1.5, and no shared
    inclinometer. A wall learns from the 12 most similar at most.
    """
    walls = sorted(walls, key=lambda wall: wall.name)
    for place, wall in enumerate(walls):
        ranked = []
        for index, other in enumerate(walls):
            in_common = len(wall.soils & other.soils) / max(1, len(wall.soils | other.soils))
            ratio = max(wall.depth_m, other.depth_m) / min(wall.depth_m, other.depth_m)
            is_like = in_common >= LEAST_SOILS_IN_COMMON and ratio <= GREATEST_DEPTH_RATIO
            is_separate = other is not wall and wall.inclinometers.isdisjoint(other.inclinometers)
            if is_like and is_separate and other.name in recorded:
                # Of walls that are alike, those nearest in name are likely the nearest on the site.
                ranked.append((-in_common, ratio, abs(index - place), other.name))
        chosen = [name for *_, name in sorted(ranked)[:MOST_NEIGHBOURS]]
        yield from ((wall.name, name) for name in sorted(chosen))


def hindcasts_of(
    wall: Wall, surveys: Sequence[Survey], site: SiteExperience, analysis: Analysis
) -> list[Hindcast]:
    """For each surveyed stage, the forecast that would have been made on the last survey before it."""

    def forecasts_from(earlier: list[Survey], stage: int) -> dict[str, ForecastSamples]:
        peaks = {m.name: _replayed(m, wall, earlier, stage, analysis)["peak_mm"] for m in analysis.models}
        return {name: peak_forecast(wall, peak_mm) for name, peak_mm in peaks.items() if len(peak_mm)}

    def known_before(stage: int) -> Neighbours:
        times = [each.time for each in surveys if each.kind == "deflection" and each.state.stage < stage]
        return site.known(max(times, default=datetime.min))

    return replay(wall, surveys, forecasts_from, analysis.generators, known_before)


def finished_stages(wall: Wall, surveys: Sequence[Survey], analysis: Analysis) -> Iterator[StageRecord]:
    """The record of each stage that an inclinometer surveyed, from this wall's own readings alone."""
    for hindcast in hindcasts_of(wall, surveys, SiteExperience(), analysis):
        so_far = [each for each in surveys if each.state.stage <= hindcast.stage]
        history = history_of(wall, so_far, NormalPrior())
        if history and (increment := history.increments.get(hindcast.stage)):
            ended = max(each.time for each in so_far if each.kind == "deflection")
            scored = hindcast.scored or ScoredForecast({}, hindcast.measured_mm)
            name = wall.stages[hindcast.stage].name
            yield StageRecord(wall.name, name, ended, increment, history.own_creep, scored)


def soil_evidence(
    wall: Wall, surveys: Sequence[Survey], analysis: Analysis
) -> Iterator[tuple[str, str, NormalPrior]]:
    """Each soil modulus that the finished stages inform: its name, its soil and its posterior."""
    stage = min(1 + max(each.state.stage for each in surveys), len(wall.stages) - 1)
    earlier = [each for each in surveys if each.state.stage < stage]
    for kind in analysis.models:
        if kind.is_fast and earlier:
            found, model = _replayed(kind, wall, earlier, stage, analysis), kind.of(wall, for_sampling=True)
            for index, shift, spread in found["evidence"].reshape(-1, 3):
                parameter = model.parameters[int(index)]
                yield parameter.name, parameter.subject, NormalPrior(shift, spread)


def _replayed(
    kind: type[WallModel], wall: Wall, earlier: Sequence[Survey], stage: int, analysis: Analysis
) -> Arrays:
    """One model's forecast of a stage from the surveys before it. It is computed once, and then stored."""

    def compute() -> Arrays:
        model = kind.of(wall, analysis.memo, for_sampling=True)
        members = forecast_members([model], earlier, [stage], analysis.generators, as_read=True)
        samples, forecast = members.samples.get(kind.name), members.forecasts.get(kind.name)
        evidence = [
            (index, *normal_fit(each, samples.values[:, index]))
            for index, each in enumerate(model.parameters[: len(wall.soils)])
            if samples and samples.seen[index] and each.prior.distribution == "lognormal"
        ]
        peak_mm = forecast.peak_mm[:, 0] if forecast else np.empty(0)
        return {"peak_mm": peak_mm, "evidence": np.ravel(evidence)}

    readings = hashlib.sha256()
    for survey in earlier:
        place = survey.kind, survey.instrument, survey.state, survey.baseline, survey.fixed_depth_m
        readings.update(repr(place).encode() + survey.positions.tobytes() + survey.values.tobytes())
    key = {"wall": kind.key_of(wall), "model": kind.name, "stage": stage, "readings": readings.hexdigest()}
    # A first random number identifies the project's seed.
    key["seed"] = analysis.generators().random()
    progress = f"{wall.name}: replaying the forecast of {wall.stages[stage].name}"
    return analysis.memo("hindcast", key, compute, progress)
