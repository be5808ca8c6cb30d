"""From surveys to a forecast, and the same forecast replayed for each stage that has been measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.calibration.combination import Trial, claims_of, combine
from pitwatch.methods.calibration.errors import peak_noise_mm
from pitwatch.methods.calibration.history import History, Level, Peak, Timing
from pitwatch.methods.calibration.outlook import (
    LEAST_PEAK_MM,
    Outlook,
    has_moving_foot,
    last_surveys,
    mechanical_outlook,
)
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import Belief
from pitwatch.methods.calibration.stand_in import back_analyse_by_stand_in
from pitwatch.methods.calibration.surrogate import back_analyse_by_surrogate
from pitwatch.methods.calibration.trend import is_blind, trend_outlook
from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State, WallModel, stage_ends

# Two models this far apart cannot both be near the truth, and their mean is neither's answer.
DISAGREEMENT_RATIO = 1.5
# A probe's own errors add up to about this, so the logarithm of a smaller peak ranks no member.
LEAST_SCORED_MM = 2.0


@dataclass(frozen=True)
class Members:
    posteriors: dict[str, Posterior]
    outlooks: dict[str, Outlook]
    """Without a model whose posterior was refused."""


@dataclass(frozen=True)
class Neighbours:
    """What the finished stages of like walls have shown."""

    levels: Sequence[Sequence[Level]] = ()
    trials: Sequence[Trial] = ()
    creep: Belief = field(default_factory=Belief)


@dataclass(frozen=True)
class Forecast:
    outlooks: dict[str, Outlook]
    """The members' and, if there is any, the combined one."""
    weights: dict[str, Floats]
    history: History | None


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
    return Members(posteriors, outlooks)


def history_of(
    wall: Wall, surveys: Sequence[Survey], creep: Belief, *, as_read: bool = False
) -> History | None:
    """That of the tube that has moved most. A short one's is only of what it reads."""
    tubes = last_surveys(surveys)
    if not tubes or (has_moving_foot(tubes[0], wall) and not as_read):
        return None
    peaks = {
        State(each.state.stage, days): mm
        for each in surveys
        if (each.kind, each.instrument) == ("deflection", tubes[0].instrument)
        for days, mm in (*each.between, (each.state.days, float(each.values.max())))
    }
    return History(
        wall,
        [Peak(*each) for each in sorted(peaks.items())],
        tubes[0].baseline,
        peak_noise_mm(tubes[0]),
        creep,
    )


def timed(outlook: Outlook, history: History, timing: Timing) -> Outlook:
    peak_mm = np.maximum(history.with_time(outlook.peak_mm, timing), LEAST_PEAK_MM)
    ratio = np.divide(peak_mm, outlook.peak_mm, out=np.ones_like(peak_mm), where=np.isfinite(peak_mm))
    return replace(outlook, peak_mm=peak_mm, deflection_mm=outlook.deflection_mm * ratio[..., None])


def forecast(
    wall: Wall,
    modelled: Mapping[str, Outlook],
    surveys: Sequence[Survey],
    end_days: Mapping[int, float | None],
    hindcasts: Sequence[Hindcast],
    neighbours: Neighbours,
    generators: Generators,
    *,
    as_read: bool = False,
) -> Forecast:
    """`end_days` has the stages to forecast, each with the days from the last survey to its planned end."""
    stages, tubes, outlooks = list(end_days), last_surveys(surveys), dict(modelled)
    history, record = history_of(wall, surveys, neighbours.creep, as_read=as_read), []
    if history and stages:
        timing = history.timing(list(end_days.values()), generators("timing"))
        outlooks = {
            name: each if name == "continuum" else timed(each, history, timing)
            for name, each in outlooks.items()
        }
        if trend := trend_outlook(
            wall, tubes[0], history, neighbours.levels, stages, timing, generators("trend")
        ):
            outlooks["trend"] = trend
        record = [*(each.trial for each in hindcasts if each.trial), *neighbours.trials]
    if not outlooks:
        return Forecast({}, {}, history)
    if not tubes and (
        len(outlooks) == 1 or disagree([np.median(each.peak_mm, axis=0) for each in outlooks.values()])
    ):
        combined, weights = _worst(outlooks)
    else:
        blind = is_blind(wall, tubes[0].state.stage if tubes else 0, stages)
        combined, weights = combine(outlooks, record, blind, generators("combined"))
    return Forecast(outlooks | {"combined": combined}, weights, history)


def replay(
    wall: Wall,
    surveys: Sequence[Survey],
    outlooks_from: Callable[[list[Survey], int], dict[str, Outlook]],
    generators: Generators,
    neighbours_before: Callable[[int], Neighbours] = lambda stage: Neighbours(),
) -> list[Hindcast]:
    """`outlooks_from(earlier surveys, stage)` gives the models' peaks, and may cache them.

    No stage's real length is used, since it was not known then.
    """
    hindcasts: list[Hindcast] = []
    for stage in sorted({survey.state.stage for survey in surveys if survey.kind == "deflection"}):
        earlier = [survey for survey in surveys if survey.state.stage < stage]
        latest = last_surveys([survey for survey in surveys if survey.state.stage == stage])
        measured_mm = max(LEAST_PEAK_MM, float(latest[0].values.max()))
        outlooks = forecast(
            wall,
            outlooks_from(earlier, stage),
            earlier,
            {stage: None},
            hindcasts,
            neighbours_before(stage),
            generators,
            as_read=True,
        ).outlooks
        peak_mm, trial = {name: outlook.peak_mm[:, 0] for name, outlook in outlooks.items()}, None
        if (tubes := last_surveys(earlier)) and measured_mm >= LEAST_SCORED_MM:
            members = {name: draws for name, draws in peak_mm.items() if name != "combined"}
            trial = Trial(claims_of(members, is_blind(wall, tubes[0].state.stage, [stage])[0]), measured_mm)
        hindcasts.append(Hindcast(stage, measured_mm, peak_mm, trial))
    return hindcasts


def disagree(medians_mm: Sequence[Floats]) -> bool:
    """From each model's median at each stage."""
    return bool((np.max(medians_mm, axis=0) > DISAGREEMENT_RATIO * np.min(medians_mm, axis=0)).any())


def _worst(outlooks: dict[str, Outlook]) -> tuple[Outlook, dict[str, Floats]]:
    """At each stage, the draws of the model that moves most, failing as often as any model's do."""
    members = list(outlooks.values())
    chosen = np.argmax([np.median(each.peak_mm, axis=0) for each in members], axis=0)

    def picked(results: Sequence[Floats]) -> Floats:
        return np.stack([results[member][:, stage] for stage, member in enumerate(chosen)], axis=1)

    peak_mm = picked([each.peak_mm for each in members])
    deflection_mm = picked([each.deflection_mm for each in members])
    shared = [name for name in members[0].effects if all(name in each.effects for each in members)]
    effects = {name: picked([each.effects[name] for each in members]) for name in shared}
    standing = np.min([np.isfinite(each.peak_mm).sum(axis=0) for each in members], axis=0)
    fails = np.isfinite(peak_mm).cumsum(axis=0) > standing
    peak_mm[fails] = np.inf
    for result in (deflection_mm, *effects.values()):
        result[fails] = np.nan
    outlook = Outlook(peak_mm, deflection_mm, effects)
    return outlook, {name: (chosen == index).astype(float) for index, name in enumerate(outlooks)}
