"""The samples of a wall's forecast as intervals, and as probabilities of exceeding limits and capacities."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.forecasting import Combination, Members
from pitwatch.methods.calibration.intervals import Interval, probability_above
from pitwatch.methods.calibration.mechanical import (
    has_moving_foot,
    last_surveys,
    mechanical_forecast,
    profile_depths_m,
)
from pitwatch.methods.calibration.posterior import with_lowered_strengths
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.forecast.case import WallCase
from pitwatch.methods.risk.capacity import (
    CapacityCheck,
    failure_probability,
    greatest_moment,
    sampled_checks,
    section_spans_m,
)
from pitwatch.methods.wall_models import MODELS


@dataclass(frozen=True)
class StageForecast:
    """One member's forecast, or the combined one, for the end of a stage."""

    stage: str
    max_deflection_mm: Interval
    deflection_limit_mm: float
    exceed_probability: float
    """A sample with no equilibrium counts as exceeding the deflection limit."""
    no_equilibrium_probability: float
    max_moment_knm_per_m: Interval | None
    moment_exceed_probability: float | None
    model: str = "combined"
    weight: float = 1.0


@dataclass(frozen=True)
class SupportForecast:
    """The force in a support at the end of a stage, against the level that raises an alarm."""

    stage: str
    model: str
    support: str
    force_kn_per_m: Interval
    limit_kn_per_m: float | None
    exceed_probability: float | None


@dataclass(frozen=True)
class Profile:
    """The deflection and moment along the wall at the end of a stage, over the samples in equilibrium."""

    stage: str
    model: str
    depth_m: Floats
    deflection_mm: Interval
    moment_knm_per_m: Interval | None


def stage_forecast(
    case: WallCase, stage: int, peak_mm: Floats, effects: Mapping[str, Floats]
) -> StageForecast:
    """The summary of one stage's samples.

    The moment is judged against each section's capacity. If the wall has none, its alarm limit is used.
    """
    wall, limits, moment = case.plan.wall, case.limits[stage], effects.get("moment_knm_per_m")
    top, *lower = case.capacities.moments_knm_per_m
    allowed = zip([top or limits.moment_knm_per_m, *lower], section_spans_m(wall), strict=True)
    shares = [
        greatest_moment(profile_depths_m(wall), moment, span_m) / each
        for each, span_m in allowed
        if each and moment is not None
    ]
    return StageForecast(
        wall.stages[stage].name,
        Interval.of(peak_mm),
        limits.deflection_mm,
        probability_above(peak_mm, limits.deflection_mm),
        1 - np.isfinite(peak_mm).mean(),
        None if moment is None else Interval.of(np.abs(moment).max(axis=-1)),
        failure_probability(np.max(shares, axis=0), 1.0) if shares else None,
    )


def stage_forecasts(case: WallCase, found: Combination) -> Iterator[StageForecast]:
    """The summary of each stage to come, for each member and for their combination."""
    for (column, stage), (model, each) in product(enumerate(case.plan.coming), found.forecasts.items()):
        summary = stage_forecast(case, stage, each.peak_mm[:, column], each.effects_at(column))
        weight = found.weights[model][column] if model in found.weights else 1.0
        yield replace(summary, model=model, weight=weight)


def support_forecasts(case: WallCase, found: Combination) -> Iterator[SupportForecast]:
    """The force in each support that is in place at each stage to come, for each member that gives forces."""
    wall = case.plan.wall
    for (column, stage), (model, each) in product(enumerate(case.plan.coming), found.forecasts.items()):
        for index, support in enumerate(wall.supports):
            if each.effects and support.acts_in(stage):
                force = each.effects["support_force_kn_per_m"][:, column, index]
                name, limit = wall.stages[stage].name, case.limits[stage].supports_kn_per_m.get(support.name)
                probability = limit and probability_above(force, limit)
                yield SupportForecast(name, model, support.name, Interval.of(force), limit, probability)


def profiles(plan: Plan, found: Combination) -> Iterator[Profile]:
    """Each member's profile at each stage to come, unless most samples fail: the rest would only reassure."""
    depths_m = profile_depths_m(plan.wall)
    for (column, stage), (model, each) in product(enumerate(plan.coming), found.forecasts.items()):
        if (stands := np.isfinite(each.peak_mm[:, column])).mean() > 0.5:
            deflection = Interval.of(each.deflection_mm[stands, column])
            moment = Interval.of(each.effects["moment_knm_per_m"][stands, column]) if each.effects else None
            yield Profile(plan.wall.stages[stage].name, model, depths_m, deflection, moment)


def capacity_checks(
    case: WallCase, surveys: Sequence[Survey], members: Members, found: Combination, generators: Generators
) -> Iterator[CapacityCheck]:
    """The checks of each stage to come and then of the current one, with any strengths that readings lower.

    Until there is a survey to choose between the models, the worst of them decides. If an inclinometer
    ends above the toe, the wall's own deflection now is checked against its limit too.
    """
    wall, current = case.plan.wall, case.plan.coming.start - 1
    weakened = with_lowered_strengths(wall, members.samples.get(members.first(lambda model: model.is_fast)))
    if found.forecasts:
        forecasts = {"combined": found.forecasts["combined"]} if last_surveys(surveys) else members.forecasts
        yield from sampled_checks(case.capacities, weakened, case.plan.coming, forecasts)
    if current < 0 or not (model := members.first(lambda model: not model.knows_time)):
        return
    own = MODELS[model].usable(surveys)
    present = mechanical_forecast(members.samples[model], own, [current], 0.0, generators("present"))
    yield from sampled_checks(case.capacities, weakened, [current], {model: present})
    if any(has_moving_foot(survey, wall) for survey in surveys):
        name, peak_mm = wall.stages[current].name, present.peak_mm[:, 0]
        limit_mm = case.limits[current].deflection_mm
        pf = probability_above(peak_mm, limit_mm)
        yield CapacityCheck(name, model, "deflection", "", limit_mm, "mm", Interval.of(peak_mm), pf)
