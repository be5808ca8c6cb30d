"""Bayesian back-analysis of a costly model, through cheap stand-ins that are checked against it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.likelihood import Likelihood
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.wall.model import Response, State, WallModel

# The draws are ranked by deflection and cut into equal groups. The middle draw of every fifth is the check.
GROUPS = 25
CHECKED = slice(2, None, 5)
# An expansion that errs by more than this does not forecast; by more than that, its posterior is refused.
GREATEST_FORECAST_ERROR = 0.1
GREATEST_SURROGATE_ERROR = 0.3

GREATEST_ITERATIONS = 10
SETTLED_STEP_SD = 0.2


class Expansion:
    """The model about `centre`, at the given states, with its exact value and slopes there.

    A result's size goes as a power of each stiffness and load, and its shape is linear in their logarithms.
    Creep is linear in the inverse of viscosity.
    """

    def __init__(self, model: WallModel, centre: Floats, states: Sequence[State]) -> None:
        self.name, self.wall, self.parameters = model.name, model.wall, model.parameters
        self.linearise = model.linearise
        self._centre, self._states = centre, list(states)
        names = np.array([parameter.name for parameter in model.parameters])
        self._viscous = names == "viscosity_mpa_day"
        self._scaling = ~self._viscous & (names != "poisson")
        self._at_centre, derivatives = model.linearise(centre, states)
        self._terms = {}
        for name, result in self._at_centre.results().items():
            shape = result[0].reshape(len(states), -1)
            slopes = getattr(derivatives, name).reshape(len(centre), *shape.shape)
            slopes = slopes * np.where(self._scaling | self._viscous, centre, 1.0)[:, None, None]
            powers = (slopes * shape).sum(axis=-1) / ((shape**2).sum(axis=-1) + 1e-12)
            powers = np.clip(powers, -1, 1) * self._scaling[:, None]
            self._terms[name] = powers, np.concatenate([shape[None], slopes - powers[..., None] * shape])

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        shift = values - self._centre
        shift[:, self._scaling] = np.log(values[:, self._scaling] / self._centre[self._scaling])
        shift[:, self._viscous] /= values[:, self._viscous]
        basis = np.column_stack([np.ones(len(values)), shift])
        rows, results = [self._states.index(state) for state in states], {}
        for name, (powers, shapes) in self._terms.items():
            result = (basis @ shapes[:, rows].reshape(len(shapes), -1)).reshape(len(values), len(rows), -1)
            result *= np.exp(shift @ powers[:, rows])[..., None]
            results[name] = result.reshape(len(values), len(rows), *getattr(self._at_centre, name).shape[2:])
        return replace(self._at_centre, **results)


class Ensemble:
    """For a posterior too wide to expand: each draw takes the exact result of its group's middle draw."""

    def __init__(
        self, expansion: Expansion, middles: Floats, exact: Response, states: Sequence[State]
    ) -> None:
        self.name, self.wall, self.parameters = expansion.name, expansion.wall, expansion.parameters
        self.linearise = expansion.linearise
        self._expansion, self._exact, self._states = expansion, exact, list(states)
        ranked_mm = _last_peak_mm(expansion, middles, states)
        self._edges_mm = (ranked_mm[1:] + ranked_mm[:-1]) / 2

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        groups = np.searchsorted(self._edges_mm, _last_peak_mm(self._expansion, values, self._states))
        rows = [self._states.index(state) for state in states]
        return self._exact.transformed(lambda result: result[:, rows][groups])


def back_analyse_by_surrogate(
    model: WallModel, surveys: Sequence[Survey], later_states: Sequence[State], rng: np.random.Generator
) -> Posterior:
    """Samples the expansion about the most probable point. Its draws can be run at `later_states` too."""
    states = sorted({*states_of(surveys), *later_states})
    expansion = Expansion(model, most_probable(model, surveys), states)
    posterior = back_analyse(expansion, surveys, rng)
    if (draws := posterior.draws) is None:
        return posterior
    ranks = np.argsort(_last_peak_mm(expansion, draws.values, states), kind="stable")
    middles = draws.values[ranks[(2 * np.arange(GROUPS) + 1) * len(ranks) // (2 * GROUPS)]]
    checks, expanded = model.run(middles[CHECKED], states), expansion.run(middles[CHECKED], states)
    errors = _peak_errors(expanded.deflection_mm, checks.deflection_mm)
    moment_errors = _peak_errors(expanded.moment_knm_per_m, checks.moment_knm_per_m)
    if max(_rms(errors), _rms(moment_errors)) <= GREATEST_FORECAST_ERROR:
        return replace(posterior, surrogate_error=_rms(errors))

    error = _rms(errors[:, [states.index(state) for state in states_of(surveys)]]) if surveys else 0.0
    if not error <= GREATEST_SURROGATE_ERROR:
        return replace(posterior, status="surrogate_failed", draws=None, surrogate_error=error)
    ensemble = Ensemble(expansion, middles, model.run(middles, states), states)
    return replace(posterior, draws=replace(draws, model=ensemble), surrogate_error=error)


def _last_peak_mm(expansion: Expansion, values: Floats, states: Sequence[State]) -> Floats:
    return expansion.run(values, states[-1:]).deflection_mm[:, 0].max(axis=-1)


def _peak_errors(approximate: Floats, exact: Floats) -> Floats:
    return np.abs(approximate).max(axis=-1) / np.abs(exact).max(axis=-1) - 1


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def most_probable(model: WallModel, surveys: Sequence[Survey]) -> Floats:
    """Gauss-Newton, with steps kept short enough for the linearisation to hold."""
    prior = Prior(model)
    latent = np.zeros(prior.dimension)
    likelihood = None
    for iteration in range(GREATEST_ITERATIONS if surveys and prior.dimension else 0):
        response, derivatives = model.linearise(prior.values(latent[None])[0], states_of(surveys))
        likelihood = likelihood or Likelihood(model.wall, surveys, response)
        residuals, slopes = likelihood.linear_system(response, derivatives)
        slopes = slopes @ prior.slopes(latent)
        step = -np.linalg.solve(slopes.T @ slopes + np.eye(prior.dimension), slopes.T @ residuals + latent)
        longest = np.abs(step).max()
        latent = latent + step * min(1.0, 1.5 * 0.8**iteration / max(longest, 1e-12))
        if longest < SETTLED_STEP_SD:
            break
    return prior.values(latent[None])[0]
