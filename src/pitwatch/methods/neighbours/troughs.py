"""Samples of the ground's settlement and sideways shift behind a wall."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.errors import smooth_correlation
from pitwatch.methods.calibration.readings import Survey, interpolation
from pitwatch.methods.wall.geometry import Wall

# In excavation depths.
REACH = 4.0
DISTANCES = 41
# Hsieh and Ou (1998) put the greatest settlement at 0.5 to 0.75 of the wall's deflection, and up to 1 in soft
# clay. The shift's share of the settlement, and the scatter, are by judgement.
SETTLEMENT_SHARE = 0.7
SHIFT_SHARE = 0.75
SIZE_LOG_SD, SHAPE_LOG_SD, READING_LOG_SD = 0.35, 0.25, 0.1
# Early settlement has other causes too, such as dewatering, so only part of its error carries on.
ERROR_CORRELATION = 0.5
LEVELLING_MM = 0.7


@dataclass(frozen=True)
class Troughs:
    """The ground behind a wall, as arrays of (samples, stages, distances), NaN with no equilibrium."""

    distances_m: Floats
    settlement_mm: Floats
    shift_mm: Floats
    """Toward the pit."""

    @property
    def strain_pct(self) -> Floats:
        """The horizontal strain of the ground, positive in tension."""
        return -np.gradient(self.shift_mm, self.distances_m, axis=-1) / 10

    def at(self, stage: int) -> tuple[Floats, Floats]:
        """The settlement and the shift at the end of a stage. Both are zero at -1, before excavation."""
        if stage < 0:
            return np.zeros_like(self.settlement_mm[:, 0]), np.zeros_like(self.shift_mm[:, 0])
        return self.settlement_mm[:, stage], self.shift_mm[:, stage]

    def scaled(self, factor: Floats) -> "Troughs":
        """The troughs with settlement and shift multiplied by a factor."""
        return replace(self, settlement_mm=factor * self.settlement_mm, shift_mm=factor * self.shift_mm)


def distances_for(wall: Wall) -> Floats:
    """The distances behind the wall at which a trough is given, out to four excavation depths."""
    return np.linspace(0, REACH * max(dig.depth_m for dig in wall.stages), DISTANCES)


def empirical_troughs(wall: Wall, peak_mm: Floats, top_share: Floats) -> Troughs:
    """The troughs of Hsieh and Ou (1998), from the wall's greatest deflection and its top's share of that.

    A wall that bulges gives their concave trough, and one that leans their spandrel. The blend, from a top's
    share of 0.3 to one of 0.8, is by judgement.
    """
    distances_m = distances_for(wall)
    back = distances_m / np.array([dig.depth_m for dig in wall.stages])[:, None]
    concave = np.interp(back, (0, 0.5, 2, 4), (0.5, 1, 0.1, 0))
    spandrel = np.interp(np.sqrt(back), (0, np.sqrt(2), 2), (1, 0.1, 0))
    leans = np.clip((top_share[:, None] - 0.3) / 0.5, 0, 1)
    standing_mm = np.where(np.isfinite(peak_mm), peak_mm, np.nan)[..., None]
    # Ground that has settled does not come back.
    shape = concave + leans * (spandrel - concave)
    settlement_mm = np.maximum.accumulate(SETTLEMENT_SHARE * standing_mm * shape, axis=1)
    return Troughs(distances_m, settlement_mm, SHIFT_SHARE * settlement_mm)


def with_error(troughs: Troughs, points: Sequence[Survey], rng: np.random.Generator) -> Troughs:
    """The troughs times a smooth lognormal error, which is conditioned on each point's last reading."""
    distances_m, (samples, stages, _) = troughs.distances_m, troughs.settlement_mm.shape
    correlation = smooth_correlation(distances_m, distances_m, distances_m[-1] / REACH)
    covariance = SIZE_LOG_SD**2 + SHAPE_LOG_SD**2 * correlation
    root = np.linalg.cholesky(covariance + 1e-10 * np.eye(len(distances_m)))
    error, later_error = rng.standard_normal((2, samples, len(distances_m))) @ root.T
    last = list({each.instrument: each for each in sorted(points, key=lambda each: each.state)}.values())
    last = [each for each in last if each.positions[0] <= distances_m[-1]]
    if last:
        weights = interpolation(distances_m, np.array([each.positions[0] for each in last]))
        at_points_mm = np.nan_to_num(troughs.settlement_mm @ weights)
        expected_mm = at_points_mm[:, [each.state.stage for each in last], np.arange(len(last))]
        missed_mm = [
            np.median(at_points_mm[:, each.baseline.stage, number]) if each.baseline else 0.0
            for number, each in enumerate(last)
        ]
        read_mm = np.array([each.values[0] for each in last]) + missed_mm
        expected_mm, read_mm = (np.maximum(each, LEVELLING_MM / 2) for each in (expected_mm, read_mm))
        noise = np.hypot(READING_LOG_SD, LEVELLING_MM / np.sqrt(read_mm * np.median(expected_mm, axis=0)))
        gain = np.linalg.solve(weights.T @ covariance @ weights + np.diag(noise**2), weights.T @ covariance)
        misfit = np.log(read_mm / expected_mm) - error @ weights
        error += (misfit - noise * rng.standard_normal(expected_mm.shape)) @ gain
    read_stage = max((each.state.stage for each in last), default=stages - 1)
    later_error = ERROR_CORRELATION * error + np.sqrt(1 - ERROR_CORRELATION**2) * later_error

    def corrected(moved_mm: Floats, so_far: Floats, later: Floats) -> Floats:
        reached_mm = moved_mm[:, np.minimum(np.arange(stages), read_stage)]
        return reached_mm * np.exp(so_far[:, None]) + (moved_mm - reached_mm) * np.exp(later[:, None])

    # Ground that shifts as one block has no strain, so the error along it must not lend it any.
    sizes = (each[:, : len(distances_m) // 2].mean(axis=1, keepdims=True) for each in (error, later_error))
    return Troughs(
        distances_m, corrected(troughs.settlement_mm, error, later_error), corrected(troughs.shift_mm, *sizes)
    )
