"""Samples of what the stages to come will do, from a mechanical model.

They start from each inclinometer's last survey, so that what the model has got wrong so far is carried
forward as measured, and only the movement still to come is uncertain.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.errors import SHARED_VARIANCE, deflection_correlation, peak_noise_mm
from pitwatch.methods.calibration.posterior import PosteriorSamples
from pitwatch.methods.calibration.readings import Survey, interpolation
from pitwatch.methods.monitoring.casings import is_short
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.mesh import node_depths_m
from pitwatch.methods.wall.model import Response, stage_ends

PROFILE_ELEMENTS = 48
LEAST_PEAK_MM = 0.1

# Errors of a mechanical model that its parameters do not cover, as standard deviations of the logarithm. The
# last two are those of frames and of plates in the JCSS Probabilistic Model Code, part 3.9; the first is by
# judgement, for where there is no reading to learn from.
UNMEASURED_LOG_SD = 0.3
MOVEMENT_LOG_SD = 0.1
EFFECT_LOG_SD = 0.2
# Share of the deflection so far by which readings wander in one stage, as a measured pit's did at rest.
DRIFT_SHARE = 0.03
# The ground may carry the whole wall in, which neither springs nor a short casing can see. The toes of a
# measured pit in soft clay moved by about this share of its depth; in firm ground it is next to nothing.
GREATEST_GROUND_SHIFT = 0.001


@dataclass(frozen=True)
class ForecastSamples:
    """A forecast as arrays of (samples, stages, ...).

    A sample with no equilibrium has an infinite greatest deflection, and NaN for the rest.
    """

    peak_mm: Floats
    deflection_mm: Floats
    """At `profile_depths_m`, for the inclinometer that has moved most; NaN where it does not reach."""
    effects: dict[str, Floats] = field(default_factory=dict)
    """From a mechanical model: moment and support force, and heave if it has ground."""

    def effects_at(self, column: int) -> dict[str, Floats]:
        """The effects at one of the forecast stages, counted from the first of them."""
        return {name: each[:, column] for name, each in self.effects.items()}


def common_effects(forecasts: Sequence[ForecastSamples]) -> dict[str, Floats]:
    """The effects that all of the mechanical models give, with the values of the first of them."""
    given = [each.effects for each in forecasts if each.effects] or [{}]
    return {name: values for name, values in given[0].items() if all(name in each for each in given)}


def peak_forecast(wall: Wall, peak_mm: Floats) -> ForecastSamples:
    """A forecast that holds only one stage's greatest deflection, with no profile and no forces."""
    return ForecastSamples(peak_mm[:, None], np.full((len(peak_mm), 1, len(profile_depths_m(wall))), np.nan))


def profile_depths_m(wall: Wall) -> Floats:
    """The depths at which every forecast gives the wall's deflection and moment."""
    return node_depths_m(wall, wall.length_m / PROFILE_ELEMENTS)


def last_surveys(surveys: Sequence[Survey]) -> list[Survey]:
    """Each inclinometer's latest survey, starting with the one that has moved most."""
    casings = sorted((survey for survey in surveys if survey.kind == "deflection"), key=lambda s: s.state)
    return sorted({each.instrument: each for each in casings}.values(), key=lambda each: -each.values.max())


def has_moving_foot(casing: Survey, wall: Wall) -> bool:
    """Whether the survey takes its foot as fixed although the casing ends well above the wall's toe."""
    fixed_m = casing.fixed_depth_m
    return fixed_m is not None and fixed_m >= casing.positions[-1] and is_short(fixed_m, wall.length_m)


def mechanical_forecast(
    samples: PosteriorSamples,
    surveys: Sequence[Survey],
    stages: Sequence[int],
    extra_log_sd: float,
    rng: np.random.Generator,
    *,
    as_read: bool = False,
) -> ForecastSamples:
    """The forecast of the given stages from a model's posterior, with the model's error added.

    `extra_log_sd` is a further error, such as a surrogate's. Unless `as_read`, an inclinometer that ends
    above the toe has the modelled movement of its foot added.
    """
    wall, casings = samples.model.wall, last_surveys(surveys)
    depths_m, ends = profile_depths_m(wall), stage_ends(wall)
    states = [*(ends[stage] for stage in stages), *(casing.state for casing in casings)]
    response = samples.model.as_demanded(samples.values, states, samples.model.run(samples.values, states))
    coming = response.transformed(lambda result: result[:, : len(stages)])
    count = len(samples.values)
    normal = rng.standard_normal((count, 1, 1))
    if not casings:
        factor = np.exp(np.hypot(UNMEASURED_LOG_SD, extra_log_sd) * normal)
        profiles = [factor * coming.deflection_mm @ interpolation(response.depths_m, depths_m)]
    else:
        log_sd = np.sqrt(MOVEMENT_LOG_SD**2 + extra_log_sd**2 + (samples.discrepancy[:, None, None] / 2) ** 2)
        shared = _smooth_noise(wall, depths_m, count, rng)
        profiles = []
        for number, casing in enumerate(casings):
            weights = interpolation(response.depths_m, depths_m)
            own = _smooth_noise(wall, depths_m, count, rng)
            noise = np.sqrt(SHARED_VARIANCE) * shared + np.sqrt(1 - SHARED_VARIANCE) * own
            is_lifted = has_moving_foot(casing, wall) and not as_read
            if casing.fixed_depth_m is not None and not is_lifted:
                fixed_m = np.array([casing.fixed_depth_m])
                weights = weights - interpolation(response.depths_m, fixed_m)
                noise = (noise - noise @ interpolation(depths_m, fixed_m)) / np.sqrt(2)
            movement = (coming.deflection_mm - response.deflection_mm[:, [len(stages) + number]]) @ weights
            stages_ahead = np.maximum(1, np.array(stages) - casing.state.stage)[:, None]
            model_mm = samples.discrepancy[:, None, None] * np.abs(movement).max(axis=-1, keepdims=True)
            drift_mm, probe_mm = DRIFT_SHARE * casing.values.max(), peak_noise_mm(casing)
            noise_mm = np.sqrt(model_mm**2 / stages_ahead + drift_mm**2 * stages_ahead + probe_mm**2)
            error_m, error_mm = samples.probe_errors[casing.instrument]
            start_mm = on_depths(casing, depths_m) - error_mm @ interpolation(error_m, depths_m)
            if is_lifted:
                factor = np.exp(UNMEASURED_LOG_SD * rng.standard_normal((count, 1)))
                modelled_mm = response.deflection_mm[:, len(stages) + number] * factor
                foot_mm = modelled_mm @ interpolation(response.depths_m, np.array([casing.fixed_depth_m]))
                start_mm = np.where(np.isnan(start_mm), modelled_mm @ weights, start_mm + foot_mm)
                dig_mm = 1000 * np.array([wall.stages[stage].depth_m for stage in stages])[:, None]
                movement = movement + GREATEST_GROUND_SHIFT * rng.random((count, 1, 1)) * dig_mm
            expected_mm = start_mm[:, None] + np.exp(log_sd * normal) * movement
            profiles.append(expected_mm + noise_mm * noise[:, None])
    effects = _effects(coming, depths_m, extra_log_sd, rng)
    for support in range(len(wall.supports)):
        _anchor_force(effects["support_force_kn_per_m"], support, samples, surveys, stages)
    return ForecastSamples(_peak_mm(profiles), profiles[0], effects)


def on_depths(casing: Survey, depths_m: Floats) -> Floats:
    """The survey interpolated to other depths, with its greatest value kept and NaN beyond its reach."""
    profile = np.interp(depths_m, casing.positions, casing.values)
    profile[np.abs(depths_m - casing.positions[casing.values.argmax()]).argmin()] = casing.values.max()
    margin_m = np.diff(depths_m).max()
    reached = (depths_m >= casing.positions[0] - margin_m) & (depths_m <= casing.positions[-1] + margin_m)
    return np.where(reached, profile, np.nan)


def _smooth_noise(wall: Wall, depths_m: Floats, count: int, rng: np.random.Generator) -> Floats:
    root = np.linalg.cholesky(deflection_correlation(wall, depths_m, depths_m) + 1e-8 * np.eye(len(depths_m)))
    return rng.standard_normal((count, len(depths_m))) @ root.T


def _peak_mm(profiles: list[Floats]) -> Floats:
    peak_mm = np.fmax.reduce([np.fmax.reduce(profile, axis=-1) for profile in profiles])
    return np.where(np.isnan(peak_mm), np.inf, np.maximum(peak_mm, LEAST_PEAK_MM))


def _effects(
    coming: Response, depths_m: Floats, extra_log_sd: float, rng: np.random.Generator
) -> dict[str, Floats]:
    def with_error(result: Floats, log_sd: float) -> Floats:
        return (result.T * np.exp(np.hypot(log_sd, extra_log_sd) * rng.standard_normal(len(result)))).T

    moment = with_error(coming.moment_knm_per_m @ interpolation(coming.depths_m, depths_m), EFFECT_LOG_SD)
    forces = with_error(np.maximum(0, coming.support_force_kn_per_m), EFFECT_LOG_SD)
    effects = {"moment_knm_per_m": moment, "support_force_kn_per_m": forces}
    if coming.heave_mm is not None:
        effects["heave_mm"] = with_error(coming.heave_mm, UNMEASURED_LOG_SD)
    return effects


def _anchor_force(
    forces: Floats, support: int, samples: PosteriorSamples, surveys: Sequence[Survey], stages: Sequence[int]
) -> None:
    """Carries forward what a gauged support's last reading differs from the model by."""
    gauged = [each for each in surveys if each.kind == "support_force" and each.positions[0] == support]
    if not gauged:
        return
    last = max(gauged, key=lambda survey: survey.state)
    modelled = samples.model.run(samples.values, [last.state]).support_force_kn_per_m[:, :, support]
    acts = [samples.model.wall.supports[support].acts_in(stage) for stage in stages]
    forces[:, :, support] = np.maximum(0, forces[:, :, support] + (last.values[0] - modelled) * acts)
