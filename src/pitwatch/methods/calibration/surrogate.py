"""A cheap stand-in for a costly model, built from one linearisation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.wall.model import Response, State, WallModel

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
