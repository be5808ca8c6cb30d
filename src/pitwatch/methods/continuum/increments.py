"""Zhang and Zou's back-analysis on increments (eq. 13): each soil's E, viscosity and Poisson's ratio."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import DEFAULT_RANGE, gauss_newton_step
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.model import Parameter, Response, Simulator, design_values

FITTED = ("e_mpa", "viscosity_mpa_day", "poisson")
POISSON_RANGE = (0.01, 0.499)
# A value leaves its design by a factor of e only if that cuts the misfit by this share. So a soil that the
# readings hardly see does not run to a bound, while readings that the model can match are matched.
PULL_SHARE = 0.01
LEAST_PULL = 1e-9
LONGEST_LOG_STEP = 1.0
SETTLED_GAIN = 0.005
GREATEST_EVALUATIONS = 30


@dataclass(frozen=True)
class Fit:
    """The outcome of a least-squares fit."""

    values: Floats
    """All of the model's values, with those not fitted at design."""
    converged: bool


def fit_increments(model: Simulator, surveys: Sequence[Survey]) -> Fit:
    """Fits each soil's E, viscosity and Poisson's ratio to the changes from one survey to the next."""
    design = design_values(model)
    fitted = [i for i, each in enumerate(model.parameters) if each.name in FITTED and each.free]
    misfit = _Misfit(surveys)
    if not fitted or not misfit.measured.size:
        return Fit(design, not fitted)

    def values_at(log_ratios: Floats) -> Floats:
        values = design.copy()
        values[fitted] *= np.exp(log_ratios)
        return values

    def linearised(log_ratios: Floats) -> tuple[Floats, Floats]:
        values = values_at(log_ratios)
        response, derivatives = model.linearise(values, misfit.states)
        slopes = misfit.computed(derivatives)[fitted].T * values[fitted]
        return misfit.computed(response)[0] - misfit.measured, slopes

    low, high = np.log([np.divide(_bounds(model.parameters[i]), design[i]) for i in fitted]).T
    log_ratios, converged = _minimise(linearised, low, high)
    return Fit(values_at(log_ratios), converged)


def _minimise(
    linearised: Callable[[Floats], tuple[Floats, Floats]], low: Floats, high: Floats
) -> tuple[Floats, bool]:
    """Gauss-Newton within bounds and a trust region, from zero."""
    point, reach = np.clip(0.0, low, high), LONGEST_LOG_STEP
    residuals, slopes = linearised(point)
    for _ in range(GREATEST_EVALUATIONS):
        pull = float(np.sqrt(LEAST_PULL + PULL_SHARE * residuals @ residuals))
        limits = np.maximum(low - point, -reach), np.minimum(high - point, reach)
        step, now = gauss_newton_step(point, residuals, slopes, pull, limits), np.r_[residuals, pull * point]
        promised = now @ now - np.sum((now + np.r_[slopes @ step, pull * step]) ** 2)
        if promised <= SETTLED_GAIN * now @ now + LEAST_PULL / 100:
            return point, True
        trial = linearised(point + step)
        gained = now @ now - np.sum(np.r_[trial[0], pull * (point + step)] ** 2)
        if gained > 0:
            point, (residuals, slopes) = point + step, trial
        reach = np.abs(step).max() / 2 if gained < promised / 4 else min(2 * reach, LONGEST_LOG_STEP)
    return point, False


class _Misfit:
    """Each instrument's change from one survey to its next, each kind scaled to a sum of squares of 1."""

    def __init__(self, surveys: Sequence[Survey]) -> None:
        steps = list(_increments(surveys))
        squares = dict.fromkeys((step.kind for step in steps), 0.0)
        for step in steps:
            squares[step.kind] += float(step.values @ step.values)
        self._steps = [(step, squares[step.kind] ** -0.5) for step in steps if squares[step.kind] > 0]
        self.states = states_of([step for step, _ in self._steps])
        self.measured = np.concatenate([[], *(weight * step.values for step, weight in self._steps)])

    def computed(self, response: Response) -> Floats:
        return np.hstack([weight * as_read(step, response, self.states) for step, weight in self._steps])


def _increments(surveys: Sequence[Survey]) -> Iterator[Survey]:
    """Each survey as if its instrument had been zeroed at the one before, where both have readings."""
    previous: dict[tuple[str, str], Survey] = {}
    for survey in sorted(surveys, key=lambda each: each.state):
        before = previous.get((survey.kind, survey.instrument))
        previous[survey.kind, survey.instrument] = survey
        if before is None:
            yield survey
            continue
        shared = (survey.positions >= before.positions.min()) & (survey.positions <= before.positions.max())
        positions = survey.positions[shared]
        change = survey.values[shared] - np.interp(positions, before.positions, before.values)
        increment = replace(survey, positions=positions, values=change, baseline=before.state)
        yield increment if shared.any() else survey


def _bounds(parameter: Parameter) -> tuple[float, float]:
    if parameter.prior.distribution == "uniform":
        low, high = parameter.prior.interval
        return max(low, 1e-3 * high), high
    if parameter.name == "poisson":
        return POISSON_RANGE
    return parameter.design / DEFAULT_RANGE, parameter.design * DEFAULT_RANGE
