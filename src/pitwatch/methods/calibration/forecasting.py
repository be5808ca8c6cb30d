"""From surveys to a forecast, and the same forecast replayed for each stage that has been measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.combination import Claim, Trial, combine
from pitwatch.methods.calibration.outlook import (
    LEAST_PEAK_MM,
    Outlook,
    has_moving_foot,
    last_surveys,
    mechanical_outlook,
    trend_log_sd,
    trend_outlook,
)
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.stand_in import back_analyse_by_stand_in
from pitwatch.methods.calibration.surrogate import back_analyse_by_surrogate
from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State, WallModel, stage_ends

# Makes a generator from labels, so that one step's draws do not depend on whether another was cached.
Generators = Callable[..., np.random.Generator]
# Two models this far apart cannot both be near the truth, and their mean is neither's answer.
DISAGREEMENT_RATIO = 1.5


@dataclass(frozen=True)
class Members:
    posteriors: dict[str, Posterior]
    outlooks: dict[str, Outlook]
    """Without a model whose posterior was refused, and without the trend until there is one."""


@dataclass(frozen=True)
class Hindcast:
    stage: int
    measured_mm: float
    peak_mm: dict[str, Floats]
    """Each member's and the combined forecast, from the surveys of earlier stages."""
    trial: Trial | None
    """None for a forecast that had no survey to start from."""


def surveys_for(model: WallModel, surveys: Sequence[Survey]) -> list[Survey]:
    """Only the elastic continuum knows time, so the others take each instrument's last survey of a stage."""
    if model.name == "continuum":
        return list(surveys)
    has_ground = model.name != "springs"
    in_order = sorted(
        (each for each in surveys if has_ground or each.kind != "settlement"), key=lambda s: s.state
    )
    return list(
        {(survey.kind, survey.instrument, survey.state.stage): survey for survey in in_order}.values()
    )


def forecast_members(
    models: Sequence[WallModel],
    surveys: Sequence[Survey],
    stages: Sequence[int],
    generators: Generators,
    further_states: Sequence[State] = (),
    *,
    as_read: bool = False,
) -> Members:
    """`further_states` are others at which the caller will run the posterior's draws.

    With `as_read` the outlooks are of what a short tube will read, and not of the wall's own movement.
    """
    wall, posteriors, outlooks = models[0].wall, {}, {}
    label = str(max((survey.state.stage for survey in surveys), default=-1))
    for model in models:
        rng, own = generators(model.name, label), surveys_for(model, surveys)
        if model.name == "springs":
            posterior = back_analyse(model, own, rng)
        elif isinstance(model, HardeningModel):
            posterior = back_analyse_by_stand_in(model, own, rng)
        else:
            later = [stage_ends(wall)[stage] for stage in stages]
            posterior = back_analyse_by_surrogate(model, own, [*later, *further_states], rng)
        posteriors[model.name] = posterior
        if posterior.draws and stages:
            outlooks[model.name] = mechanical_outlook(
                posterior.draws, own, stages, posterior.surrogate_error or 0.0, rng, as_read=as_read
            )
    whole = [survey for survey in surveys if as_read or not has_moving_foot(survey, wall)]
    if stages and (trend := trend_outlook(wall, whole, stages, generators("trend", label))):
        outlooks["trend"] = trend
    return Members(posteriors, outlooks)


def replay(
    wall: Wall,
    surveys: Sequence[Survey],
    outlooks_from: Callable[[list[Survey], int], dict[str, Outlook]],
    generators: Generators,
) -> list[Hindcast]:
    """`outlooks_from(earlier surveys, stage)` gives the members' outlooks, and may cache their peaks."""
    hindcasts: list[Hindcast] = []
    for stage in sorted({survey.state.stage for survey in surveys if survey.kind == "deflection"}):
        earlier = [survey for survey in surveys if survey.state.stage < stage]
        latest = last_surveys([survey for survey in surveys if survey.state.stage == stage])
        measured_mm = max(LEAST_PEAK_MM, float(latest[0].values.max()))
        outlooks = outlooks_from(earlier, stage)
        peak_mm = {name: outlook.peak_mm[:, 0] for name, outlook in outlooks.items()}
        trial = None
        if tubes := last_surveys(earlier):
            claims = {name: Claim.of(draws) for name, draws in peak_mm.items()}
            trial = Trial(claims, measured_mm, trend_log_sd(wall, tubes[0].state.stage, stage))
        if outlooks:
            combined, _ = combined_outlook(
                wall, outlooks, earlier, [stage], hindcasts, generators("combined")
            )
            peak_mm["combined"] = combined.peak_mm[:, 0]
        hindcasts.append(Hindcast(stage, measured_mm, peak_mm, trial))
    return hindcasts


def combined_outlook(
    wall: Wall,
    outlooks: dict[str, Outlook],
    surveys: Sequence[Survey],
    stages: Sequence[int],
    hindcasts: Sequence[Hindcast],
    rng: np.random.Generator,
) -> tuple[Outlook, dict[str, Floats]]:
    tubes = last_surveys(surveys)
    if not tubes and len(outlooks) == 1:
        ((name, outlook),) = outlooks.items()
        return outlook, {name: np.ones(len(stages))}
    if not tubes and disagree([np.median(each.peak_mm, axis=0) for each in outlooks.values()]):
        return _worst(outlooks)
    last = tubes[0].state.stage if tubes else -1
    blind = [
        any(s.removed is not None and last < s.removed <= stage for s in wall.supports) for stage in stages
    ]
    difficulty = [trend_log_sd(wall, last, stage) if tubes else 0.0 for stage in stages]
    record = [hindcast.trial for hindcast in hindcasts if hindcast.trial]
    return combine(outlooks, record, difficulty, blind, rng)


def disagree(medians_mm: Sequence[Floats]) -> bool:
    """From each model's median at each stage."""
    return bool((np.max(medians_mm, axis=0) > DISAGREEMENT_RATIO * np.min(medians_mm, axis=0)).any())


def _worst(outlooks: dict[str, Outlook]) -> tuple[Outlook, dict[str, Floats]]:
    """At each stage, the draws of the model that moves most."""
    members = list(outlooks.values())
    chosen = np.argmax([np.median(each.peak_mm, axis=0) for each in members], axis=0)

    def picked(of: Callable[[Outlook], Floats]) -> Floats:
        return np.stack([of(members[member])[:, stage] for stage, member in enumerate(chosen)], axis=1)

    shared = [name for name in members[0].effects if all(name in each.effects for each in members)]
    effects = {name: picked(lambda each, name=name: each.effects[name]) for name in shared}  # type: ignore[misc]
    error = max(each.movement_error for each in members)
    outlook = Outlook(
        picked(lambda each: each.peak_mm), picked(lambda each: each.deflection_mm), error, effects
    )
    return outlook, {name: (chosen == index).astype(float) for index, name in enumerate(outlooks)}
