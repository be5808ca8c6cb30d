"""Draws of what the coming stages will do, from a mechanical model.

They start from each tube's last survey, so that what the model has got wrong so far is carried forward as
measured, and only the movement still to come is uncertain.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.errors import SHARED_VARIANCE, deflection_correlation, peak_noise_mm
from pitwatch.methods.calibration.posterior import Draws
from pitwatch.methods.calibration.readings import Survey, interpolation
from pitwatch.methods.monitoring.tubes import is_short
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.mesh import node_depths_m
from pitwatch.methods.wall.model import Response, stage_ends
from pitwatch.methods.wall.springs import as_demanded

PROFILE_ELEMENTS = 48
LEAST_PEAK_MM = 0.1

# Errors of a mechanical model that its parameters do not cover, as standard deviations of the logarithm. The
# last two are those of frames and of plates in the JCSS Probabilistic Model Code, part 3.9; the first is by
# judgement, for where there is no reading to learn from.
UNMEASURED_LOG_SD = 0.3
MOVEMENT_LOG_SD = 0.1
EFFECT_LOG_SD = 0.2
# Share of the deflection so far by which a tube wanders in one stage, as those of a measured pit did at rest.
DRIFT_SHARE = 0.03
# The ground may carry the whole wall in, which neither springs nor a short tube can see. The toes of a
# measured pit in soft clay moved by about this share of its depth; in firm ground it is next to nothing.
GREATEST_GROUND_SHIFT = 0.001


@dataclass(frozen=True)
class Outlook:
    """Arrays are (draws, stages, ...). A draw with no equilibrium has an infinite peak and the rest NaN."""

    peak_mm: Floats
    deflection_mm: Floats
    """At `profile_depths_m`, for the tube that has moved most; NaN where it does not reach."""
    effects: dict[str, Floats] = field(default_factory=dict)
    """From a mechanical model: moment and support force, and heave if it has ground."""


def peak_outlook(wall: Wall, peak_mm: Floats) -> Outlook:
    """One stage's greatest deflection, with no shape."""
    return Outlook(peak_mm[:, None], np.full((len(peak_mm), 1, len(profile_depths_m(wall))), np.nan))


def profile_depths_m(wall: Wall) -> Floats:
    return node_depths_m(wall, wall.length_m / PROFILE_ELEMENTS)


def last_surveys(surveys: Sequence[Survey]) -> list[Survey]:
    """Each tube's latest survey, the one that has moved most first."""
    tubes = sorted((survey for survey in surveys if survey.kind == "deflection"), key=lambda s: s.state)
    return sorted({tube.instrument: tube for tube in tubes}.values(), key=lambda tube: -tube.values.max())


def has_moving_foot(tube: Survey, wall: Wall) -> bool:
    return (
        tube.fixed_depth_m is not None
        and tube.fixed_depth_m >= tube.positions[-1]
        and is_short(tube.fixed_depth_m, wall.length_m)
    )


def mechanical_outlook(
    draws: Draws,
    surveys: Sequence[Survey],
    stages: Sequence[int],
    extra_log_sd: float,
    rng: np.random.Generator,
    *,
    as_read: bool = False,
) -> Outlook:
    """Unless `as_read`, a tube that ends above the toe has the modelled movement of its foot added."""
    wall, tubes = draws.model.wall, last_surveys(surveys)
    depths_m, ends = profile_depths_m(wall), stage_ends(wall)
    states = [*(ends[stage] for stage in stages), *(tube.state for tube in tubes)]
    response = as_demanded(draws.model, draws.values, states, draws.model.run(draws.values, states))
    coming = response.transformed(lambda result: result[:, : len(stages)])
    count = len(draws.values)
    luck = rng.standard_normal((count, 1, 1))
    if not tubes:
        factor = np.exp(np.hypot(UNMEASURED_LOG_SD, extra_log_sd) * luck)
        profiles = [factor * coming.deflection_mm @ interpolation(response.depths_m, depths_m)]
    else:
        log_sd = np.sqrt(MOVEMENT_LOG_SD**2 + extra_log_sd**2 + (draws.discrepancy[:, None, None] / 2) ** 2)
        shared = _smooth_noise(wall, depths_m, count, rng)
        profiles = []
        for number, tube in enumerate(tubes):
            weights = interpolation(response.depths_m, depths_m)
            noise = np.sqrt(SHARED_VARIANCE) * shared + np.sqrt(1 - SHARED_VARIANCE) * _smooth_noise(
                wall, depths_m, count, rng
            )
            is_lifted = has_moving_foot(tube, wall) and not as_read
            if tube.fixed_depth_m is not None and not is_lifted:
                fixed_m = np.array([tube.fixed_depth_m])
                weights = weights - interpolation(response.depths_m, fixed_m)
                noise = (noise - noise @ interpolation(depths_m, fixed_m)) / np.sqrt(2)
            movement = (coming.deflection_mm - response.deflection_mm[:, [len(stages) + number]]) @ weights
            stages_ahead = np.maximum(1, np.array(stages) - tube.state.stage)[:, None]
            noise_mm = np.sqrt(
                (draws.discrepancy[:, None, None] * np.abs(movement).max(axis=-1, keepdims=True)) ** 2
                / stages_ahead
                + (DRIFT_SHARE * tube.values.max()) ** 2 * stages_ahead
                + peak_noise_mm(tube) ** 2
            )
            error_m, error_mm = draws.tube_errors[tube.instrument]
            start_mm = on_depths(tube, depths_m) - error_mm @ interpolation(error_m, depths_m)
            if is_lifted:
                modelled_mm = response.deflection_mm[:, len(stages) + number] * np.exp(
                    UNMEASURED_LOG_SD * rng.standard_normal((count, 1))
                )
                foot_mm = modelled_mm @ interpolation(response.depths_m, np.array([tube.fixed_depth_m]))
                start_mm = np.where(np.isnan(start_mm), modelled_mm @ weights, start_mm + foot_mm)
                dig_mm = 1000 * np.array([wall.stages[stage].depth_m for stage in stages])[:, None]
                movement = movement + GREATEST_GROUND_SHIFT * rng.random((count, 1, 1)) * dig_mm
            profiles.append(start_mm[:, None] + np.exp(log_sd * luck) * movement + noise_mm * noise[:, None])
    effects = _effects(coming, depths_m, extra_log_sd, rng)
    for support in range(len(wall.supports)):
        _anchor_force(effects["support_force_kn_per_m"], support, draws, surveys, stages)
    return Outlook(_peak_mm(profiles), profiles[0], effects)


def on_depths(tube: Survey, depths_m: Floats) -> Floats:
    """The survey on other depths, with its peak kept and NaN beyond its reach."""
    profile = np.interp(depths_m, tube.positions, tube.values)
    profile[np.abs(depths_m - tube.positions[tube.values.argmax()]).argmin()] = tube.values.max()
    margin_m = np.diff(depths_m).max()
    reached = (depths_m >= tube.positions[0] - margin_m) & (depths_m <= tube.positions[-1] + margin_m)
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

    effects = {
        "moment_knm_per_m": with_error(
            coming.moment_knm_per_m @ interpolation(coming.depths_m, depths_m), EFFECT_LOG_SD
        ),
        "support_force_kn_per_m": with_error(np.maximum(0, coming.support_force_kn_per_m), EFFECT_LOG_SD),
    }
    if coming.heave_mm is not None:
        effects["heave_mm"] = with_error(coming.heave_mm, UNMEASURED_LOG_SD)
    return effects


def _anchor_force(
    forces: Floats, support: int, draws: Draws, surveys: Sequence[Survey], stages: Sequence[int]
) -> None:
    """Carries forward what a gauged support's last reading differs from the model by."""
    gauged = [
        survey for survey in surveys if survey.kind == "support_force" and survey.positions[0] == support
    ]
    if not gauged:
        return
    last = max(gauged, key=lambda survey: survey.state)
    modelled = draws.model.run(draws.values, [last.state]).support_force_kn_per_m[:, :, support]
    acts = [draws.model.wall.supports[support].acts_in(stage) for stage in stages]
    forces[:, :, support] = np.maximum(0, forces[:, :, support] + (last.values[0] - modelled) * acts)
