"""A wall's greatest deflection through time, as a sum of excavation stages that each go on creeping.

    u(t) = sum over stages of E (1 + c ln(1 + (t - t_stage) / t0))

E is a stage's instant movement, and t_stage the middle of its excavation. For any c, the last survey of each
stage gives the E. The surveys made while the pit rested then give c. The form is by judgement.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.sampler import SAMPLES
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State

# t0 only sets the scale of c. Stages are compared by their movement at this age too.
CREEP_TIME_DAYS = 5.0
# By judgement, and wide: 90% of it lies between a tenth more in two months and a doubling in three weeks.
CREEP_MEDIAN, CREEP_LOG_SD = 0.12, 1.0
# Of the stages of the two Shanghai pits, which lasted 14 to 63 days.
STAGE_DAYS, STAGE_LOG_SD = 23.0, 0.5
# A probe's error persists for about so long, so closer surveys count in part.
INDEPENDENT_DAYS = 3.0
LEAST_REST_DAYS = 5.0

_NORMALS = np.linspace(-4, 3, 57)


class Peak(NamedTuple):
    """The greatest reading of one survey."""

    state: State
    mm: float


@dataclass(frozen=True)
class StageIncrement:
    """The deflection that excavating from one depth to another added, apart from earlier stages' creep."""

    from_m: float
    to_m: float
    added_mm: float
    noise_mm: float
    is_first: bool
    """It is a cantilever stage, or one that the inclinometer may have seen only part of."""


@dataclass(frozen=True)
class Timing:
    """Samples of when each coming stage is half excavated and when it ends, in days from the last survey."""

    dug_days: Floats
    end_days: Floats


class History:
    """The creep law fitted to one inclinometer's greatest readings, and the movement that it forecasts."""

    def __init__(
        self, wall: Wall, peaks: Sequence[Peak], zeroed: State | None, noise_mm: float, creep: NormalPrior
    ) -> None:
        """`peaks` are one inclinometer's, in order. `creep` is the prior of c."""
        self.peaks, self.noise_mm = peaks, noise_mm
        reached = np.cumsum([0.0, *(dig.days for dig in wall.stages)])
        stage = np.array([each.state.stage for each in peaks])
        self._mm = np.array([each.mm for each in peaks])
        days = reached[stage] + [each.state.days for each in peaks]
        ends = np.flatnonzero(np.diff(stage, append=-1))
        started = np.r_[reached[stage[0]], days[ends[:-1]]]
        self._now, self._lasted = days[-1], np.diff(days[ends])
        self._digging = np.maximum(0, reached[stage[ends]] - started)
        self._dug = started + self._digging / 2

        self._creep = CREEP_MEDIAN * np.exp(CREEP_LOG_SD * _NORMALS)
        acts = stage[:, None] >= stage[ends]
        grown = acts * _growth(self._creep[:, None, None], days[:, None] - self._dug)
        instant_mm = np.linalg.solve(grown[:, ends], self._mm[ends][None, :, None])
        misfit = ((grown @ instant_mm)[..., 0] - self._mm) / noise_mm
        counts = np.minimum(1, np.diff(days, prepend=-np.inf) / INDEPENDENT_DAYS)
        in_stage = (stage[:, None] == stage[ends]) * counts[:, None] + 1e-12
        misfit -= (misfit @ in_stage / in_stage.sum(axis=0))[:, np.searchsorted(stage[ends], stage)]
        evidence = -0.5 * misfit**2 @ counts
        self._instant_mm = instant_mm[..., 0]
        self._probability = _normalised(evidence - 0.5 * ((_NORMALS - creep.shift) / creep.spread) ** 2)
        own = _normalised(evidence - 0.5 * _NORMALS**2)
        shift = float(own @ _NORMALS)
        self.own_creep = NormalPrior(shift, max(0.1, float(np.sqrt(own @ (_NORMALS - shift) ** 2))))
        """From this wall's surveys alone."""

        depths_m = [wall.stages[zeroed.stage].depth_m if zeroed else 0.0]
        depths_m += [wall.stages[index].depth_m for index in stage[ends]]
        added_mm = self._probability @ (self._instant_mm * _growth(self._creep[:, None], CREEP_TIME_DAYS))
        self.increments = {
            int(index): StageIncrement(depths_m[i], depths_m[i + 1], added_mm[i], noise_mm, i == 0)
            for i, index in enumerate(stage[ends])
        }

    def timing(
        self, planned_days: Sequence[float | None], rng: np.random.Generator, samples: int = SAMPLES
    ) -> Timing:
        """Samples of the coming stages' timing. One with no planned end lasts about as long as before."""
        usual_days = np.exp(np.log(np.maximum(1, [STAGE_DAYS, *self._lasted])).mean())
        digging_share = (self._digging[1:].sum() + STAGE_DAYS / 2) / (self._lasted.sum() + STAGE_DAYS)
        ends = [np.zeros(samples)]
        for planned in planned_days:
            sampled = ends[-1] + usual_days * np.exp(STAGE_LOG_SD * rng.standard_normal(samples))
            ends.append(sampled if planned is None else np.full(samples, max(0.0, planned)))
        # A later plan brings forward the stages before it that have none.
        end_days = np.minimum.accumulate(np.column_stack(ends)[:, ::-1], axis=1)[:, ::-1]
        digging_days = digging_share * np.minimum(np.diff(end_days), usual_days)
        return Timing(end_days[:, :-1] + digging_days / 2, end_days[:, 1:])

    def crept_mm(self, days: Floats) -> Floats:
        """The creep that the stages so far add in so many days after the last survey: (samples, times)."""
        rows = self._rows(len(days))
        creep, age = self._creep[rows, None, None], self._now - self._dug
        grown = _growth(creep, age + days[..., None]) - _growth(creep, age)
        return np.maximum(0, (grown * self._instant_mm[rows, None]).sum(axis=-1))

    def after_excavating(self, added_mm: Floats, timing: Timing) -> Floats:
        """The greatest deflection at the end of each stage to come, from the increment of each."""
        creep = self._creep[self._rows(len(added_mm)), None, None]
        ages = timing.end_days[:, :, None] - timing.dug_days[:, None]
        grown = np.tri(added_mm.shape[1]) * _growth(creep, ages) / _growth(creep, CREEP_TIME_DAYS)
        return self._mm[-1] + self.crept_mm(timing.end_days) + (grown * added_mm[:, None]).sum(axis=-1)

    def with_time(self, peak_mm: Floats, timing: Timing) -> Floats:
        """A model's greatest deflections with creep added, for a model that knows no time.

        Such a model was fitted to movements that had already crept, so that share is taken out first.
        """
        stands, instant_mm = np.isfinite(peak_mm), np.maximum(self._instant_mm, 1e-9)
        crept = (instant_mm * _growth(self._creep[:, None], self._now - self._dug)).sum(axis=1)
        share = _growth(self._creep, CREEP_TIME_DAYS) * instant_mm.sum(axis=1) / crept
        added_mm = np.diff(np.where(stands, peak_mm, 0), prepend=self._mm[-1])
        added_mm *= share[self._rows(len(peak_mm)), None]
        return np.where(stands, self.after_excavating(added_mm, timing), np.inf)

    def _rows(self, samples: int) -> np.ndarray:
        """A value of c for each sample, in an order that is independent of any other sampled value."""
        increments = (0.5 + np.arange(samples) * (np.sqrt(5) - 1) / 2) % 1
        return np.minimum(np.searchsorted(np.cumsum(self._probability), increments), len(_NORMALS) - 1)


def _growth(creep: Floats, age_days: Floats | float) -> Floats:
    return 1 + creep * np.log1p(np.maximum(0, age_days) / CREEP_TIME_DAYS)


def _normalised(log_density: Floats) -> Floats:
    density = np.exp(log_density - log_density.max())
    return density / density.sum()
