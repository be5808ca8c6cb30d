"""Zhang and Zou's back-analysis on increments (eq. 13): each soil's modulus, viscosity and Poisson's ratio."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import DEFAULT_RANGE
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.model import Parameter, Response, WallModel, design_values

FITTED = ("e_mpa", "viscosity_mpa_day", "poisson")
POISSON_RANGE = (0.01, 0.499)
# Against a misfit whose scale is 1: too weak to bias what the readings see, it holds the rest at design values.
PULL_TO_DESIGN = 1e-4
GREATEST_EVALUATIONS = 40


@dataclass(frozen=True)
class Fit:
    values: Floats
    """All of the model's values, with those not fitted at design."""
    converged: bool


def fit_increments(model: WallModel, surveys: Sequence[Survey]) -> Fit:
    design = design_values(model)
    fitted = [i for i, each in enumerate(model.parameters) if each.name in FITTED and each.free]
    misfit = _Misfit(surveys)
    if not fitted or not misfit.measured.size:
        return Fit(design, not fitted)

    def values_at(log_ratios: Sequence[float]) -> Floats:
        values = design.copy()
        values[fitted] *= np.exp(log_ratios)
        return values

    @lru_cache(maxsize=1)
    def linearised(*log_ratios: float) -> tuple[Floats, Floats]:
        values = values_at(log_ratios)
        response, derivatives = model.linearise(values, misfit.states)
        residuals = misfit.computed(response)[0] - misfit.measured
        slopes = misfit.computed(derivatives)[fitted].T * values[fitted]
        pull = PULL_TO_DESIGN * np.eye(len(fitted))
        return np.concatenate([residuals, pull @ log_ratios]), np.vstack([slopes, pull])

    bounds = np.log([np.divide(_bounds(model.parameters[i]), design[i]) for i in fitted]).T
    fit = least_squares(
        lambda x: linearised(*x)[0],
        np.clip(0, *bounds),
        lambda x: linearised(*x)[1],
        bounds,
        ftol=1e-3,
        xtol=1e-3,
        gtol=1e-12,
        max_nfev=GREATEST_EVALUATIONS,
    )
    return Fit(values_at(fit.x), bool(fit.success))


class _Misfit:
    """Each instrument's change from one survey to its next, with each kind scaled to a sum of squares of 1."""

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
        yield (
            replace(survey, positions=positions, values=change, baseline=before.state)
            if shared.any()
            else survey
        )


def _bounds(parameter: Parameter) -> tuple[float, float]:
    if parameter.prior.distribution == "uniform":
        low, high = parameter.prior.interval
        return max(low, 1e-3 * high), high
    if parameter.name == "poisson":
        return POISSON_RANGE
    return parameter.design / DEFAULT_RANGE, parameter.design * DEFAULT_RANGE
