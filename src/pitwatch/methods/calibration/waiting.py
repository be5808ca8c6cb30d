"""What creep adds to the wall's deflection if the pit stays at its present level."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.errors import peak_noise_mm
from pitwatch.methods.calibration.outlook import UNMEASURED_LOG_SD, last_surveys
from pitwatch.methods.calibration.posterior import Draws
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sampler import DRAWS
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State

# Over fewer days a rate is mostly the probe's error.
LEAST_DAYS_FOR_RATE = 5.0


def added_by_waiting_mm(
    draws: Draws, surveys: Sequence[Survey], now: State, later: Sequence[State], rng: np.random.Generator
) -> Floats:
    """Growth of the greatest deflection from now to each later state, shape (draws, states).

    Only soils with a viscosity creep in the model, and a fit may put creep down to its own error. So each
    draw lies somewhere between the model's creep and the rate that the tube has shown.
    """
    peaks_mm = draws.model.run(draws.values, [now, *later]).deflection_mm.max(axis=-1)
    error = np.exp(UNMEASURED_LOG_SD * rng.standard_normal((DRAWS, 1)))
    modelled_mm = np.maximum(0, peaks_mm[:, 1:] - peaks_mm[:, :1]) * error
    if (pair := _last_rest(surveys)) is None:
        return modelled_mm
    first, last = pair
    noise_mm = math.hypot(peak_noise_mm(first), peak_noise_mm(last)) * rng.standard_normal((DRAWS, 1))
    rate_mm_day = (last.values.max() - first.values.max() + noise_mm) / (last.state.days - first.state.days)
    measured_mm = rate_mm_day * error * [state.days - now.days for state in later]
    return np.maximum(0, modelled_mm + rng.random((DRAWS, 1)) * (measured_mm - modelled_mm))


def _last_rest(surveys: Sequence[Survey]) -> tuple[Survey, Survey] | None:
    """The first and last survey of the latest stage that shows a rate, by the tube that has moved most."""
    for tube in last_surveys(surveys)[:1]:
        own = [each for each in surveys if (each.kind, each.instrument) == (tube.kind, tube.instrument)]
        for stage in range(tube.state.stage, -1, -1):
            level = sorted((each for each in own if each.state.stage == stage), key=lambda each: each.state)
            if level and level[-1].state.days - level[0].state.days >= LEAST_DAYS_FOR_RATE:
                return level[0], level[-1]
    return None


def held_until(wall: Wall, now: State | None) -> Wall:
    """The wall with its running stage lasting at least as long as it already has."""
    stages = list(wall.stages)
    if now:
        stages[now.stage] = replace(stages[now.stage], days=max(stages[now.stage].days, now.days))
    return replace(wall, stages=tuple(stages))
