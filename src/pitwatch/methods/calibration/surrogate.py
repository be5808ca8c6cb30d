"""A cheap stand-in for a costly model, built from one linearisation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.likelihood import Likelihood
from pitwatch.methods.calibration.posterior import Posterior, back_analyse
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.calibration.sampler import DRAWS
from pitwatch.methods.wall.model import Response, State, WallModel

SURROGATE_CHECKS = 5
GREATEST_SURROGATE_ERROR = 0.3

# Displacements go as the inverse of a stiffness, so the expansion is in that inverse.
_STIFFNESSES = ("e_mpa", "viscosity_mpa_day", "stiffness_kn_m_per_m", "m_kn_m4")
# Far from the centre a soft part hands its load to the others, and the growth slows.
_POWER = -0.5


class Surrogate:
    """The model to first order about `centre`, at the given states."""

    def __init__(self, model: WallModel, centre: Floats, states: Sequence[State]) -> None:
        self.name, self.wall, self.parameters = model.name, model.wall, model.parameters
        self._model, self._centre, self._states = model, centre, list(states)
        self._at_centre, self._derivatives = model.linearise(centre, states)
        self._stiff = np.array([parameter.name in _STIFFNESSES for parameter in model.parameters])

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        shift = values - self._centre
        centre = self._centre[self._stiff]
        shift[:, self._stiff] = centre * ((values[:, self._stiff] / centre) ** _POWER - 1) / _POWER
        rows, slopes = [self._states.index(state) for state in states], self._derivatives.results()
        return replace(
            self._at_centre,
            **{
                name: field[:, rows] + np.tensordot(shift, slopes[name][:, rows], 1)
                for name, field in self._at_centre.results().items()
            },
        )

    def linearise(self, values: Floats, states: Sequence[State]) -> tuple[Response, Response]:
        return self._model.linearise(values, states)

    def error(self, values: Floats) -> float:
        """Root mean square of the relative error in each state's greatest deflection, against the model."""
        exact = np.abs(self._model.run(values, self._states).deflection_mm).max(axis=-1)
        approximate = np.abs(self.run(values, self._states).deflection_mm).max(axis=-1)
        return float(np.sqrt(np.mean((approximate / exact - 1) ** 2)))


def back_analyse_by_surrogate(
    model: WallModel, surveys: Sequence[Survey], later_states: Sequence[State], rng: np.random.Generator
) -> Posterior:
    """For a costly model: samples its expansion about the most probable point, then checks the expansion."""
    surrogate = Surrogate(model, _most_probable(model, surveys), sorted({*states_of(surveys), *later_states}))
    posterior = back_analyse(surrogate, surveys, rng)
    if posterior.draws is None:
        return posterior
    error = surrogate.error(posterior.draws.values[rng.permutation(DRAWS)[:SURROGATE_CHECKS]])
    if not error <= GREATEST_SURROGATE_ERROR:
        return Posterior("surrogate_failed", None, posterior.r_hat, posterior.effective_samples, error)
    return Posterior(posterior.status, posterior.draws, posterior.r_hat, posterior.effective_samples, error)


def _most_probable(model: WallModel, surveys: Sequence[Survey]) -> Floats:
    """Gauss-Newton, with steps kept short enough for the linearisation to hold."""
    prior = Prior(model)
    latent = np.zeros(prior.dimension)
    likelihood = None
    for iteration in range(10 if surveys and prior.dimension else 0):
        response, derivatives = model.linearise(prior.values(latent[None])[0], states_of(surveys))
        likelihood = likelihood or Likelihood(model.wall, surveys, response)
        residuals, slopes = likelihood.linear_system(response, derivatives)
        slopes = slopes @ prior.slopes(latent)
        step = -np.linalg.solve(slopes.T @ slopes + np.eye(prior.dimension), slopes.T @ residuals + latent)
        longest = np.abs(step).max()
        latent = latent + step * min(1.0, 1.5 * 0.8**iteration / max(longest, 1e-12))
        if longest < 0.15:
            break
    return prior.values(latent[None])[0]
