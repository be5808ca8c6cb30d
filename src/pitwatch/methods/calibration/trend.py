"""The forecast that needs no mechanics: what a metre of excavation has added, here and at the neighbours.

The logarithm of that rate is a Gaussian process:

    ln rate = site + wall + b ln depth + ground(depth) + stage

`ground` wanders with depth, as the layers change. Half of its variance, and of the stage's, is the site's.
The form is by judgement.
"""

from collections.abc import Sequence

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.calibration.errors import SHARED_VARIANCE
from pitwatch.methods.calibration.history import History, StageIncrement, Timing
from pitwatch.methods.calibration.mechanical import (
    LEAST_PEAK_MM,
    ForecastSamples,
    on_depths,
    profile_depths_m,
)
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sampler import SAMPLES
from pitwatch.methods.wall.geometry import Wall

# Five measured pits in soft clay grew about as depth to the power 1.5, which is b = 0.5. The spread is near
# that between the sites of `make validate ONLY=measured`.
DEPTH_EXPONENT, DEPTH_EXPONENT_SD = 0.5, 0.3
# By judgement, from the scatter of those sites' rates.
WALL_LOG_SD = 0.3
GROUND_LOG_SD, GROUND_REACH = 0.35, 1.0
STAGE_LOG_SD = 0.25
FIRST_LEVEL_LOG_SD = 0.25
BLIND_LOG_SD = 0.25
UNKNOWN_LOG_SD = 5.0
LEAST_EXCAVATED_M = 0.25


def is_excavation(increment: StageIncrement) -> bool:
    """Whether the stage deepened the pit enough, 0.25 m, to give a movement for each metre."""
    return increment.to_m - increment.from_m >= LEAST_EXCAVATED_M


def log_rate(increment: StageIncrement) -> tuple[float, float]:
    """The logarithm of the deflection added for each metre excavated, and its standard deviation.

    A movement within the noise is taken as that noise, and counts for little.
    """
    added_mm = max(increment.added_mm, increment.noise_mm)
    error = np.hypot(np.sqrt(2) * increment.noise_mm / added_mm, FIRST_LEVEL_LOG_SD * increment.is_first)
    return np.log(added_mm / (increment.to_m - increment.from_m)), error


def added_by_excavating_mm(
    own: Sequence[StageIncrement],
    neighbours: Sequence[Sequence[StageIncrement]],
    depths_m: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Samples (samples, stages) of the deflection that each stage to come adds.

    `depths_m` are the present depth and those to come. The increments so far are this wall's and its
    neighbours'.
    """
    known = [(i, each) for i, steps in enumerate([own, *neighbours]) for each in steps if is_excavation(each)]
    count, middles_m = len(known), (depths_m[1:] + depths_m[:-1]) / 2
    wall = np.r_[[number for number, _ in known], np.zeros(len(middles_m))]
    depth = np.log(np.r_[[(each.from_m + each.to_m) / 2 for _, each in known], middles_m])
    depth -= depth[count]
    rates, errors = np.array([log_rate(each) for _, each in known]).T

    apart, is_same = np.abs(depth[:, None] - depth), wall[:, None] == wall
    by_depth = GROUND_LOG_SD**2 * np.exp(-apart / GROUND_REACH) + STAGE_LOG_SD**2 * (apart < 0.05)
    covariance = (
        UNKNOWN_LOG_SD**2
        + WALL_LOG_SD**2 * is_same
        + DEPTH_EXPONENT_SD**2 * np.outer(depth, depth)
        + by_depth * np.where(is_same, 1.0, SHARED_VARIANCE)
    )
    gain = np.linalg.solve(covariance[:count, :count] + np.diag(errors**2), covariance[:count, count:]).T
    mean = DEPTH_EXPONENT * depth[count:] + gain @ (rates - DEPTH_EXPONENT * depth[:count])
    variances, axes = np.linalg.eigh(covariance[count:, count:] - gain @ covariance[:count, count:])
    normal = rng.standard_normal((SAMPLES // 2, len(mean))) * np.sqrt(np.maximum(0, variances)) @ axes.T
    return np.exp(mean + np.concatenate([normal, -normal])) * np.maximum(0, np.diff(depths_m))


def is_blind(wall: Wall, last: int, stages: Sequence[int]) -> Bools:
    """Whether the trend cannot foresee each of the stages.

    That is so if, since the last stage surveyed, the pit is no deeper, or a load or a support has changed.
    """

    def conditions(stage: int) -> tuple[object, ...]:
        dig, removed = wall.stages[stage], sum((each.removed or np.inf) <= stage for each in wall.supports)
        flood_m = wall.pit_water_m(stage) if wall.pit_water_m(stage) < dig.floor_m else None
        loads = wall.water_m(stage), flood_m, wall.surcharge_at(stage), dig.strips
        # An anchor is locked off at most of its working load, which pulls the wall back.
        stressed = sum(
            each.installed <= stage for each in wall.supports if each.pulls and each.lock_off_kn_per_m
        )
        return *loads, dig.berm, dig.backfill, dig.treated, dig.drained, removed, stressed

    is_deeper = np.array(
        [dig.depth_m - wall.stages[last].depth_m >= LEAST_EXCAVATED_M for dig in wall.stages]
    )
    return np.array([not is_deeper[stage] or conditions(stage) != conditions(last) for stage in stages], bool)


def trend_forecast(
    wall: Wall,
    casing: Survey,
    history: History,
    neighbours: Sequence[Sequence[StageIncrement]],
    stages: Sequence[int],
    timing: Timing,
    rng: np.random.Generator,
) -> ForecastSamples | None:
    """The inclinometer's last survey, scaled to the greatest deflection that the trend forecasts.

    It is None until the inclinometer has measured a stage of excavation.
    """
    own, last = list(history.increments.values()), casing.state.stage
    if not any(map(is_excavation, own)) or casing.values.max() <= LEAST_PEAK_MM:
        return None
    depths_m = np.array([wall.stages[stage].depth_m for stage in (last, *stages)])
    peak_mm = history.after_excavating(added_by_excavating_mm(own, neighbours, depths_m, rng), timing)
    noise, normal = rng.standard_normal((2, SAMPLES, 1))
    blindness = np.exp(BLIND_LOG_SD * normal * is_blind(wall, last, stages))
    peak_mm = (peak_mm + history.noise_mm * noise) * blindness
    peak_mm = np.maximum(peak_mm, LEAST_PEAK_MM)
    profile_mm = on_depths(casing, profile_depths_m(wall))
    return ForecastSamples(peak_mm, peak_mm[..., None] * profile_mm / casing.values.max())
