"""Bayesian back-analysis of the elastic continuum, through a surrogate that is checked against it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import rms
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.calibration.surrogate import GREATEST_SURROGATE_ERROR, Surrogate, most_probable
from pitwatch.methods.wall.model import Response, Simulator, State

# The samples are ranked by deflection and cut into equal groups. The middle of every fifth group is checked.
GROUPS = 25
CHECKED = slice(2, None, 5)
# An expansion that errs by more than this is not used to forecast.
GREATEST_FORECAST_ERROR = 0.1


class Expansion(Surrogate):
    """The model about `centre`, at the given states, with its exact value and slopes there.

    A result's size goes as a power of each stiffness and load, and its shape is linear in their logarithms.
    Creep is linear in the inverse of viscosity.
    """

    def __init__(self, model: Simulator, centre: Floats, states: Sequence[State]) -> None:
        self.wall, self.parameters = model.wall, model.parameters
        self._centre, self._states = centre, list(states)
        names = np.array([parameter.name for parameter in model.parameters])
        self._viscous = names == "viscosity_mpa_day"
        self._scaling = ~self._viscous & (names != "poisson")
        self._template, derivatives = model.linearise(centre, states)
        self._terms = {}
        for name, result in self._template.results().items():
            shape = result[0].reshape(len(states), -1)
            slopes = getattr(derivatives, name).reshape(len(centre), *shape.shape)
            slopes = slopes * np.where(self._scaling | self._viscous, centre, 1.0)[:, None, None]
            powers = (slopes * shape).sum(axis=-1) / ((shape**2).sum(axis=-1) + 1e-12)
            powers = np.clip(powers, -1, 1) * self._scaling[:, None]
            shapes = np.concatenate([shape[None], slopes - powers[..., None] * shape])
            self._terms[name] = np.vstack([np.zeros(len(states)), powers]), shapes

    def _basis(self, values: Floats) -> Floats:
        shift = values - self._centre
        shift[:, self._scaling] = np.log(values[:, self._scaling] / self._centre[self._scaling])
        shift[:, self._viscous] /= values[:, self._viscous]
        return np.column_stack([np.ones(len(values)), shift])

    def _rows(self, states: Sequence[State]) -> list[int]:
        return [self._states.index(state) for state in states]


class Ensemble(Simulator):
    """A surrogate for a posterior too wide to expand: each sample takes its group's middle exact result."""

    def __init__(
        self, expansion: Expansion, middles: Floats, exact: Response, states: Sequence[State]
    ) -> None:
        self.wall, self.parameters = expansion.wall, expansion.parameters
        self._expansion, self._exact, self._states = expansion, exact, list(states)
        ranked_mm = _last_peak_mm(expansion, middles, states)
        self._edges_mm = (ranked_mm[1:] + ranked_mm[:-1]) / 2

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """For each row of `values`, the exact response of the group that its expanded deflection falls in."""
        groups = np.searchsorted(self._edges_mm, _last_peak_mm(self._expansion, values, self._states))
        rows = [self._states.index(state) for state in states]
        return self._exact.transformed(lambda result: result[:, rows][groups])


def back_analyse_by_surrogate(
    model: Simulator, surveys: Sequence[Survey], later_states: Sequence[State], rng: np.random.Generator
) -> Posterior:
    """The posterior, sampled on an expansion about the most probable values and checked by exact runs.

    Its samples can be run at `later_states` too. If the expansion errs by over 10% they are run through 25
    exact results instead, and if it errs by over 30% at the surveyed stages the posterior is refused.
    """
    states = sorted({*states_of(surveys), *later_states})
    expansion = Expansion(model, most_probable(model, surveys), states)
    posterior = back_analyse(expansion, surveys, rng)
    if (samples := posterior.samples) is None:
        return posterior
    ranks = np.argsort(_last_peak_mm(expansion, samples.values, states), kind="stable")
    middles = samples.values[ranks[(2 * np.arange(GROUPS) + 1) * len(ranks) // (2 * GROUPS)]]
    checks, expanded = model.run(middles[CHECKED], states), expansion.run(middles[CHECKED], states)
    errors = _peak_errors(expanded.deflection_mm, checks.deflection_mm)
    moment_errors = _peak_errors(expanded.moment_knm_per_m, checks.moment_knm_per_m)
    if max(rms(errors), rms(moment_errors)) <= GREATEST_FORECAST_ERROR:
        return replace(posterior, surrogate_error=rms(errors))

    error = rms(errors[:, [states.index(state) for state in states_of(surveys)]]) if surveys else 0.0
    if not error <= GREATEST_SURROGATE_ERROR:
        return replace(posterior, status="surrogate_failed", samples=None, surrogate_error=error)
    ensemble = Ensemble(expansion, middles, model.run(middles, states), states)
    return replace(posterior, samples=replace(samples, model=ensemble), surrogate_error=error)


def _last_peak_mm(expansion: Expansion, values: Floats, states: Sequence[State]) -> Floats:
    return expansion.run(values, states[-1:]).deflection_mm[:, 0].max(axis=-1)


def _peak_errors(approximate: Floats, exact: Floats) -> Floats:
    return np.abs(approximate).max(axis=-1) / np.abs(exact).max(axis=-1) - 1
