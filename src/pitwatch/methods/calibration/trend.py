"""The forecast that needs no mechanics: what a metre of digging has added, here and at the neighbours.

The logarithm of that rate is a Gaussian process:

    ln rate = site + wall + b ln depth + ground(depth) + stage

`ground` wanders with depth, as the layers change. Half of its variance, and of the stage's, is the site's.
The form is by judgement.
"""

from collections.abc import Sequence

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.calibration.errors import SHARED_VARIANCE
from pitwatch.methods.calibration.history import History, Level, Timing
from pitwatch.methods.calibration.outlook import LEAST_PEAK_MM, Outlook, on_depths, profile_depths_m
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sampler import DRAWS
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
LEAST_DIG_M = 0.25


def is_dig(level: Level) -> bool:
    return level.to_m - level.from_m >= LEAST_DIG_M


def log_rate(level: Level) -> tuple[float, float]:
    """With its error. A movement within the noise is taken as that noise, and counts for little."""
    added_mm = max(level.added_mm, level.noise_mm)
    error = np.hypot(np.sqrt(2) * level.noise_mm / added_mm, FIRST_LEVEL_LOG_SD * level.is_first)
    return np.log(added_mm / (level.to_m - level.from_m)), error


def added_by_digs_mm(
    own: Sequence[Level], neighbours: Sequence[Sequence[Level]], depths_m: Floats, rng: np.random.Generator
) -> Floats:
    """Draws of what each dig adds: (draws, digs). `depths_m` are the present depth and those to come."""
    known = [
        (number, each) for number, levels in enumerate([own, *neighbours]) for each in levels if is_dig(each)
    ]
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
    luck = rng.standard_normal((DRAWS // 2, len(mean))) * np.sqrt(np.maximum(0, variances)) @ axes.T
    return np.exp(mean + np.concatenate([luck, -luck])) * np.maximum(0, np.diff(depths_m))


def is_blind(wall: Wall, last: int, stages: Sequence[int]) -> Bools:
    """For each stage: since the last one surveyed nothing is dug, or a load or a support has changed."""

    def conditions(stage: int) -> tuple[object, ...]:
        dig, removed = wall.stages[stage], sum((each.removed or np.inf) <= stage for each in wall.supports)
        flood_m = wall.pit_water_m(stage) if wall.pit_water_m(stage) < dig.floor_m else None
        loads = wall.water_m(stage), flood_m, wall.surcharge_at(stage), dig.strips
        # An anchor is locked off at most of its working load, which pulls the wall back.
        stressed = sum(
            each.installed <= stage for each in wall.supports if each.pulls and each.lock_off_kn_per_m
        )
        return *loads, dig.berm, dig.backfill, dig.treated, dig.drained, removed, stressed

    return np.array(
        [
            wall.stages[stage].depth_m - wall.stages[last].depth_m < LEAST_DIG_M
            or conditions(stage) != conditions(last)
            for stage in stages
        ],
        bool,
    )


def trend_outlook(
    wall: Wall,
    tube: Survey,
    history: History,
    neighbours: Sequence[Sequence[Level]],
    stages: Sequence[int],
    timing: Timing,
    rng: np.random.Generator,
) -> Outlook | None:
    """The tube's last survey, scaled to the forecast peak. None until it has seen a dig."""
    own, last = list(history.levels.values()), tube.state.stage
    if not any(map(is_dig, own)) or tube.values.max() <= LEAST_PEAK_MM:
        return None
    depths_m = np.array([wall.stages[stage].depth_m for stage in (last, *stages)])
    peak_mm = history.after_digs(added_by_digs_mm(own, neighbours, depths_m, rng), timing)
    noise, luck = rng.standard_normal((2, DRAWS, 1))
    peak_mm = (peak_mm + history.noise_mm * noise) * np.exp(
        BLIND_LOG_SD * luck * is_blind(wall, last, stages)
    )
    peak_mm = np.maximum(peak_mm, LEAST_PEAK_MM)
    return Outlook(peak_mm, peak_mm[..., None] * on_depths(tube, profile_depths_m(wall)) / tube.values.max())
