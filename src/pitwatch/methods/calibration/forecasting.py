"""From surveys to a forecast, and the same forecast replayed for each stage that has been measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.calibration.combination import ScoredForecast, combine, summarised
from pitwatch.methods.calibration.errors import peak_noise_mm
from pitwatch.methods.calibration.history import History, Peak, StageIncrement, Timing
from pitwatch.methods.calibration.mechanical import (
    LEAST_PEAK_MM,
    ForecastSamples,
    common_effects,
    has_moving_foot,
    last_surveys,
    mechanical_forecast,
)
from pitwatch.methods.calibration.posterior import Posterior, PosteriorSamples
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.calibration.trend import is_blind, trend_forecast
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State, stage_ends
from pitwatch.methods.wall_models import MODELS

# Two models this far apart cannot both be near the truth, and their mean is neither's answer.
DISAGREEMENT_RATIO = 1.5
# A probe's own errors add up to about this, so the logarithm of a smaller peak ranks no member.
LEAST_SCORED_MM = 2.0


@dataclass(frozen=True)
class Members:
    """Each model's posterior and its forecast, by name."""

    posteriors: dict[str, Posterior]
    forecasts: dict[str, ForecastSamples]
    """A model whose posterior was refused has none."""

    @property
    def samples(self) -> dict[str, PosteriorSamples]:
        """The posterior samples of each model that has any, in the project's order."""
        return {name: each.samples for name, each in self.posteriors.items() if each.samples}

    def first(self, suits: Callable[[type[WallModel]], bool]) -> str:
        """The name of the first model in the registry that suits and has samples, or "" if there is none."""
        return next((name for name, model in MODELS.items() if name in self.samples and suits(model)), "")


@dataclass(frozen=True)
class Neighbours:
    """What the finished stages of similar walls have shown: increments, scored forecasts and creep."""

    increments: Sequence[Sequence[StageIncrement]] = ()
    scored: Sequence[ScoredForecast] = ()
    creep: NormalPrior = field(default_factory=NormalPrior)


@dataclass(frozen=True)
class Combination:
    """The members' forecasts and their combination, with the weights and the history that were used."""

    forecasts: dict[str, ForecastSamples]
    """The members' and, if there is any, the combined one."""
    weights: dict[str, Floats]
    history: History | None


@dataclass(frozen=True)
class Hindcast:
    """A measured stage, beside the forecast that would have been made before it was excavated."""

    stage: int
    measured_mm: float
    peak_mm: dict[str, Floats]
    """Each member's and the combined forecast, from the surveys of earlier stages."""
    scored: ScoredForecast | None
    """None for a forecast that had no survey to start from."""


def forecast_members(
    models: Sequence[WallModel],
    surveys: Sequence[Survey],
    stages: Sequence[int],
    generators: Generators,
    further_states: Sequence[State] = (),
    *,
    as_read: bool = False,
) -> Members:
    """Back-analyses each model, and forecasts the given stages with it.

    `further_states` are others at which the caller will run the posterior's samples. With `as_read` the
    forecasts are of what a short inclinometer will read, and not of the wall's own movement.
    """
    wall, posteriors, forecasts = models[0].wall, {}, {}
    later = [stage_ends(wall)[stage] for stage in stages]
    label = str(max((survey.state.stage for survey in surveys), default=-1))
    for model in models:
        rng, own = generators(model.name, label), model.usable(surveys)
        posterior = posteriors[model.name] = model.posterior(own, [*later, *further_states], rng)
        if (samples := posterior.samples) and stages:
            error = posterior.surrogate_error or 0.0
            forecasts[model.name] = mechanical_forecast(samples, own, stages, error, rng, as_read=as_read)
    return Members(posteriors, forecasts)


def history_of(
    wall: Wall, surveys: Sequence[Survey], creep: NormalPrior, *, as_read: bool = False
) -> History | None:
    """The peak-deflection history of the inclinometer that has moved most.

    It is None if there is none, or if it ends above the toe, unless `as_read`.
    """
    casings = last_surveys(surveys)
    if not casings or (has_moving_foot(casings[0], wall) and not as_read):
        return None
    peaks = {
        State(each.state.stage, days): mm
        for each in surveys
        if (each.kind, each.instrument) == ("deflection", casings[0].instrument)
        for days, mm in (*each.between, (each.state.days, float(each.values.max())))
    }
    in_order = [Peak(*each) for each in sorted(peaks.items())]
    return History(wall, in_order, casings[0].baseline, peak_noise_mm(casings[0]), creep)


def timed(forecast: ForecastSamples, history: History, timing: Timing) -> ForecastSamples:
    """The forecast of a model that knows no time, corrected for creep over the stages' likely lengths."""
    peak_mm = np.maximum(history.with_time(forecast.peak_mm, timing), LEAST_PEAK_MM)
    ratio = np.divide(peak_mm, forecast.peak_mm, out=np.ones_like(peak_mm), where=np.isfinite(peak_mm))
    return replace(forecast, peak_mm=peak_mm, deflection_mm=forecast.deflection_mm * ratio[..., None])


def combined_forecast(
    wall: Wall,
    modelled: Mapping[str, ForecastSamples],
    surveys: Sequence[Survey],
    end_days: Mapping[int, float | None],
    hindcasts: Sequence[Hindcast],
    neighbours: Neighbours,
    generators: Generators,
    *,
    as_read: bool = False,
) -> Combination:
    """Adds creep and the trend of the readings to the models' forecasts, and combines them all.

    `end_days` has the stages to forecast, each with the days from the last survey to its planned end. With no
    survey, models that disagree are not averaged: the worst is taken.
    """
    stages, casings, forecasts = list(end_days), last_surveys(surveys), dict(modelled)
    history, record = history_of(wall, surveys, neighbours.creep, as_read=as_read), []
    if history and stages:
        timing = history.timing(list(end_days.values()), generators("timing"))
        forecasts |= {
            name: timed(f, history, timing) for name, f in modelled.items() if not MODELS[name].knows_time
        }
        if trend := trend_forecast(
            wall, casings[0], history, neighbours.increments, stages, timing, generators("trend")
        ):
            forecasts["trend"] = trend
        record = [*(each.scored for each in hindcasts if each.scored), *neighbours.scored]
    if not forecasts:
        return Combination({}, {}, history)
    if not casings and (
        len(forecasts) == 1 or disagree([np.median(each.peak_mm, axis=0) for each in forecasts.values()])
    ):
        combined, weights = _worst(forecasts)
    else:
        blind = is_blind(wall, casings[0].state.stage if casings else 0, stages)
        combined, weights = combine(forecasts, record, blind, generators("combined"))
    return Combination(forecasts | {"combined": combined}, weights, history)


def replay(
    wall: Wall,
    surveys: Sequence[Survey],
    forecasts_from: Callable[[list[Survey], int], dict[str, ForecastSamples]],
    generators: Generators,
    neighbours_before: Callable[[int], Neighbours] = lambda stage: Neighbours(),
) -> list[Hindcast]:
    """The forecast of each surveyed stage, as it would have been made from the stages before it.

    `forecasts_from(earlier surveys, stage)` gives the models' forecasts, and may cache them. No stage's real
    length is used, since it was not known then.
    """
    hindcasts: list[Hindcast] = []
    for stage in sorted({survey.state.stage for survey in surveys if survey.kind == "deflection"}):
        earlier = [survey for survey in surveys if survey.state.stage < stage]
        latest = last_surveys([survey for survey in surveys if survey.state.stage == stage])
        measured_mm = max(LEAST_PEAK_MM, float(latest[0].values.max()))
        forecasts = combined_forecast(
            wall,
            forecasts_from(earlier, stage),
            earlier,
            {stage: None},
            hindcasts,
            neighbours_before(stage),
            generators,
            as_read=True,
        ).forecasts
        peak_mm, scored = {name: forecast.peak_mm[:, 0] for name, forecast in forecasts.items()}, None
        if (casings := last_surveys(earlier)) and measured_mm >= LEAST_SCORED_MM:
            members = {name: samples for name, samples in peak_mm.items() if name != "combined"}
            (blind,) = is_blind(wall, casings[0].state.stage, [stage])
            scored = ScoredForecast(summarised(members, blind), measured_mm)
        hindcasts.append(Hindcast(stage, measured_mm, peak_mm, scored))
    return hindcasts


def disagree(medians_mm: Sequence[Floats]) -> bool:
    """Whether the models' medians differ by more than a factor of 1.5 at any stage."""
    return bool((np.max(medians_mm, axis=0) > DISAGREEMENT_RATIO * np.min(medians_mm, axis=0)).any())


def _worst(forecasts: dict[str, ForecastSamples]) -> tuple[ForecastSamples, dict[str, Floats]]:
    """At each stage, the samples of the model that moves most, failing as often as any model's do."""
    members = list(forecasts.values())
    chosen = np.argmax([np.median(each.peak_mm, axis=0) for each in members], axis=0)

    def picked(results: Sequence[Floats]) -> Floats:
        return np.stack([results[member][:, stage] for stage, member in enumerate(chosen)], axis=1)

    peak_mm = picked([each.peak_mm for each in members])
    deflection_mm = picked([each.deflection_mm for each in members])
    effects = {name: picked([each.effects[name] for each in members]) for name in common_effects(members)}
    standing = np.min([np.isfinite(each.peak_mm).sum(axis=0) for each in members], axis=0)
    fails = np.isfinite(peak_mm).cumsum(axis=0) > standing
    peak_mm[fails] = np.inf
    for result in (deflection_mm, *effects.values()):
        result[fails] = np.nan
    forecast = ForecastSamples(peak_mm, deflection_mm, effects)
    return forecast, {name: (chosen == index).astype(float) for index, name in enumerate(forecasts)}
