"""What the surrogates of costly wall models have in common: their form, and the point they start from."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.least_squares import gauss_newton_step
from pitwatch.methods.calibration.likelihood import Likelihood
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.wall.model import Response, Simulator, State

# If a surrogate errs by more than this at the surveyed stages, its posterior is refused.
GREATEST_SURROGATE_ERROR = 0.3
GREATEST_ITERATIONS = 10
SETTLED_STEP_SD = 0.2


class Surrogate(Simulator):
    """A cheap approximation of a wall model, in which each result is a size times a shape:

        result = exp(b . log_sizes) (b . shapes)

    The basis b is a vector of functions of the parameters, of which the first is 1. A subclass chooses
    the basis, and finds the coefficients from runs of the model.
    """

    _terms: dict[str, tuple[Floats, Floats]]
    """For each field of a response, its log sizes (basis, states) and shapes (basis, states, positions)."""
    _template: Response

    def run(self, values: Floats, states: Sequence[State]) -> Response:
        """The approximate response at the given states to each row of `values`."""
        basis, rows, results = self._basis(values), self._rows(states), {}
        for name, (log_sizes, shapes) in self._terms.items():
            result = basis @ shapes[:, rows].reshape(len(shapes), -1)
            result = result.reshape(len(values), len(rows), shapes.shape[-1])
            result *= self._size(values, basis @ log_sizes[:, rows], rows)[..., None]
            results[name] = result.reshape(len(values), len(rows), *getattr(self._template, name).shape[2:])
        return replace(self._template, **results)

    @abstractmethod
    def _basis(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _rows(self, states: Sequence[State]) -> list[int]: ...

    def _size(self, values: Floats, log_size: Floats, rows: list[int]) -> Floats:
        return np.exp(log_size)


def most_probable(model: Simulator, surveys: Sequence[Survey]) -> Floats:
    """The parameter values of greatest posterior density, given the surveys.

    Gauss-Newton steps start from the prior's median, and are kept short enough for the linearisation to hold.
    """
    prior, likelihood = Prior(model), None
    latent = np.zeros(prior.dimension)
    for iteration in range(GREATEST_ITERATIONS if surveys and prior.dimension else 0):
        response, derivatives = model.linearise(prior.values(latent[None])[0], states_of(surveys))
        likelihood = likelihood or Likelihood(model.wall, surveys, response)
        residuals, slopes = likelihood.linear_system(response, derivatives)
        step = gauss_newton_step(latent, residuals, slopes @ prior.slopes(latent), 1.0)
        longest = np.abs(step).max()
        latent = latent + step * min(1.0, 1.5 * 0.8**iteration / max(longest, 1e-12))
        if longest < SETTLED_STEP_SD:
            break
    return prior.values(latent[None])[0]
