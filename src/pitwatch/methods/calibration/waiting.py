"""What creep adds to the wall's deflection if the pit stays at its present level."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.history import INDEPENDENT_DAYS, LEAST_REST_DAYS, History
from pitwatch.methods.calibration.mechanical import UNMEASURED_LOG_SD
from pitwatch.methods.calibration.posterior import PosteriorSamples
from pitwatch.methods.calibration.sampler import SAMPLES
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State

RATE_DAYS = 14.0


def added_by_waiting_mm(
    history: History | None,
    viscous: PosteriorSamples | None,
    now: State,
    later: Sequence[State],
    rng: np.random.Generator,
) -> Floats | None:
    """Growth of the greatest deflection from now to each later state: (samples, states).

    Creep is that of a `viscous` model, or else the history's. Both slow down, and the wall may not, so each
    sample lies somewhere between that and the measured rate. It is None if nothing tells of creep.
    """
    days = np.array([state.days - now.days for state in later])
    error = np.exp(UNMEASURED_LOG_SD * rng.standard_normal((SAMPLES, 1)))
    rate = _last_rate(history) if history else None
    if viscous:
        peaks_mm = viscous.model.run(viscous.values, [now, *later]).deflection_mm.max(axis=-1)
        modelled_mm = np.maximum(0, peaks_mm[:, 1:] - peaks_mm[:, :1]) * error
    elif history and rate:
        modelled_mm = history.crept_mm(np.tile(days, (SAMPLES, 1)))
    else:
        return None
    if rate is None:
        return modelled_mm
    measured_mm = rng.normal(*rate, (SAMPLES, 1)) * error * days
    return np.maximum(0, modelled_mm + rng.random((SAMPLES, 1)) * (measured_mm - modelled_mm))


def _last_rate(history: History) -> tuple[float, float] | None:
    """In mm a day, with its error, at the end of the latest stage that shows one."""
    for stage in sorted(history.increments, reverse=True):
        days, mm = np.array(
            [(each.state.days, each.mm) for each in history.peaks if each.state.stage == stage]
        ).T
        if np.ptp(days) >= LEAST_REST_DAYS:
            first = max(0, np.searchsorted(days, days[-1] - RATE_DAYS, "right") - 1)
            days, mm = days[first:] - days[first:].mean(), mm[first:]
            counts = min(1.0, np.diff(days).mean() / INDEPENDENT_DAYS)
            return days @ mm / (days @ days), history.noise_mm / np.sqrt(counts * days @ days)
    return None


def held_until(wall: Wall, now: State) -> Wall:
    """The wall with its running stage lasting at least as long as it already has."""
    stages = list(wall.stages)
    stages[now.stage] = replace(stages[now.stage], days=max(stages[now.stage].days, now.days))
    return replace(wall, stages=tuple(stages))
