"""How readings differ from a model that has the right parameters: `covariance = noise + d^2 discrepancy`.

The discrepancy is smooth in space and adds up from stage to stage, each stage's part in proportion to its
movement. Its size d is unknown and is learnt from the readings, separately for each kind.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import block_diag

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.wall.geometry import Wall

DISCREPANCY_SIZES = np.geomspace(0.07, 2.0, 11)
DISCREPANCY_MEDIAN = 0.25
DISCREPANCY_LOG_SD = 0.8

# A probe's errors for each 0.6 m interval add up along the casing: at random, and systematically as a tilt.
# The systematic figure is a bound, taken as two standard deviations.
RANDOM_MM_PER_ROOT_M = 0.18 / np.sqrt(0.6)
SYSTEMATIC_MM_PER_M = 0.13 / 0.6 / 2
# A survey's own roughness scales the random error, within these limits.
ROUGHNESS_RANGE = (0.25, 5.0)
ROUNDING_MM = 0.05
OFFSET_SHARE = 0.05

GAUGE_NOISE_SHARE = 0.1
GAUGE_GAIN_SHARE = 0.15
LEAST_NOISE = {"deflection": 0.5, "support_force": 10.0, "moment": 10.0, "settlement": 0.5}

# Two instruments on one wall share half of the discrepancy's variance; the rest is their own ground.
SHARED_VARIANCE = 0.5
SURVEY_SHARE_OF_STAGE = 0.25


def smooth_correlation(first: Floats, second: Floats, length: float) -> Floats:
    """The Matern 5/2 correlation of two sets of places: (1 + r + r^2 / 3) exp(-r), r = sqrt(5) d / length."""
    r = np.sqrt(5) * np.abs(first[:, None] - second[None, :]) / length
    return (1 + r + r**2 / 3) * np.exp(-r)


def deflection_correlation(wall: Wall, first_m: Floats, second_m: Floats) -> Floats:
    """The correlation of a model's errors in deflection between two sets of depths.

    It is 80% from bends a quarter of the wall long, and 20% from a shift of the whole wall with the ground.
    """
    return 0.8 * smooth_correlation(first_m, second_m, wall.length_m / 4) + 0.2


def random_mm_per_root_m(casing: Survey) -> float:
    """The random error of an inclinometer survey, in mm per root metre of casing, from its roughness.

    Third differences are used: a smooth shape hardly enters them, and a random walk gives 6 steps' variance.
    """
    if len(casing.values) < 20:
        return RANDOM_MM_PER_ROOT_M
    step_mm = 1.4826 * np.median(np.abs(np.diff(casing.values, 3))) / np.sqrt(6)
    roughness = step_mm / np.sqrt(np.median(np.diff(casing.positions))) / RANDOM_MM_PER_ROOT_M
    return float(RANDOM_MM_PER_ROOT_M * np.clip(roughness, *ROUGHNESS_RANGE))


def peak_noise_mm(casing: Survey) -> float:
    """The standard deviation of a survey's greatest reading, which lies about half-way up the casing."""
    return float(np.hypot(0.3, random_mm_per_root_m(casing) * np.sqrt(np.ptp(casing.positions) / 2)))


def noise_covariance(surveys: Sequence[Survey], unthinned: Sequence[Survey]) -> Floats:
    """The covariance of the instruments' own errors, for surveys of one kind."""
    if surveys[0].kind == "deflection":
        return block_diag(*map(_probe_noise, surveys, map(random_mm_per_root_m, unthinned)))
    size = np.abs(np.concatenate([survey.values for survey in surveys]))
    # A gauge that reads far too low must not thereby count as precise.
    size = np.maximum(size, size.mean() / 2)
    instrument = _for_each_reading(surveys, [survey.instrument for survey in surveys])
    gain = GAUGE_GAIN_SHARE**2 * np.outer(size, size) * (instrument[:, None] == instrument)
    return gain + np.diag((GAUGE_NOISE_SHARE * size) ** 2 + LEAST_NOISE[surveys[0].kind] ** 2)


def discrepancy_covariance(wall: Wall, surveys: Sequence[Survey]) -> Floats:
    """The covariance of the model's errors at d = 1, for surveys of one kind."""
    movement = _stage_movement(wall, surveys)
    stages = np.arange(len(movement))
    exposure = np.zeros((len(surveys), len(stages)))
    for row, survey in zip(exposure, surveys, strict=True):
        if survey.kind == "support_force":
            first = wall.supports[int(survey.positions[0])].installed
        else:
            first = survey.baseline.stage if survey.baseline else 0
        row[first : survey.state.stage + 1] = 1.0
        if survey.baseline:
            row[first] = 0.5  # It may have been zeroed before this stage's movement was over.
    exposure *= movement
    instrument = np.array([survey.instrument for survey in surveys])
    between = exposure @ exposure.T * np.where(instrument[:, None] == instrument, 1.0, SHARED_VARIANCE)
    between += np.diag([(SURVEY_SHARE_OF_STAGE * movement[survey.state.stage]) ** 2 for survey in surveys])
    owner = _for_each_reading(surveys, range(len(surveys)))
    return between[np.ix_(owner, owner)] * _spatial_correlation(wall, surveys)


def _for_each_reading(surveys: Sequence[Survey], by_survey: Sequence[object]) -> np.ndarray:
    return np.repeat(np.asarray(by_survey), [len(survey.values) for survey in surveys])


def _probe_noise(survey: Survey, random: float) -> Floats:
    origin_m = survey.positions.max() if survey.fixed_depth_m is None else survey.fixed_depth_m
    run_m = np.abs(survey.positions - origin_m)
    offset_mm = LEAST_NOISE["deflection"] + OFFSET_SHARE * np.abs(survey.values).max()
    walk = random**2 * np.minimum.outer(run_m, run_m)
    tilt = SYSTEMATIC_MM_PER_M**2 * np.outer(run_m, run_m)
    return walk + tilt + offset_mm**2 + ROUNDING_MM**2 * np.eye(len(run_m))


def _stage_movement(wall: Wall, surveys: Sequence[Survey]) -> Floats:
    """The size of each stage's change, from the readings so that it does not vary with the parameters."""
    kind, last = surveys[0].kind, max(survey.state.stage for survey in surveys)
    peaks = np.zeros(last + 1)
    for survey in surveys:
        peaks[survey.state.stage] = max(peaks[survey.state.stage], np.abs(survey.values).max())
    peak = max(peaks.max(), LEAST_NOISE[kind])
    if kind == "support_force":
        return np.full(last + 1, 0.6 * peak)  # A support takes most of its load in one stage.
    dig_m = np.array([stage.depth_m for stage in wall.stages[: last + 1]])
    by_depth = peak * np.maximum(0.1, np.diff(dig_m, prepend=0) / dig_m[-1])
    return np.maximum(by_depth, np.diff(np.maximum.accumulate(peaks), prepend=0))


def _spatial_correlation(wall: Wall, surveys: Sequence[Survey]) -> Floats:
    kind, at = surveys[0].kind, np.concatenate([survey.positions for survey in surveys])
    if kind == "support_force":
        return np.equal.outer(at, at).astype(float)
    if kind != "deflection":
        return smooth_correlation(at, at, wall.length_m / 8 if kind == "moment" else wall.stages[-1].depth_m)
    # An inclinometer that takes one depth as fixed reads the error here less the error there.
    is_fixed = _for_each_reading(surveys, [survey.fixed_depth_m is not None for survey in surveys])
    fixed_m = _for_each_reading(surveys, [survey.fixed_depth_m or 0.0 for survey in surveys])
    cross = deflection_correlation(wall, at, fixed_m) * is_fixed
    both = deflection_correlation(wall, fixed_m, fixed_m) * np.outer(is_fixed, is_fixed)
    return deflection_correlation(wall, at, at) - cross - cross.T + both
