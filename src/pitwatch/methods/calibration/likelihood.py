"""The likelihood of a wall's readings, with the size of the model's error integrated out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration import errors
from pitwatch.methods.calibration.readings import RESPONSE_FIELD, Survey, reading_weights, states_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Response, State

# Errors are so correlated along a tube that more depths add cost and no information.
DEPTHS_PER_SURVEY = 16

_LOG_PRIOR = (
    -0.5 * (np.log(errors.DISCREPANCY_SIZES / errors.DISCREPANCY_MEDIAN) / errors.DISCREPANCY_LOG_SD) ** 2
)


class _Kind:
    """Readings of one kind, in the basis that makes noise and discrepancy both diagonal."""

    def __init__(self, wall: Wall, whole: Sequence[Survey], states: Sequence[State], grid: Response) -> None:
        surveys = [_thinned(survey) for survey in whole]
        self.field = RESPONSE_FIELD[surveys[0].kind]
        ratios, basis = eigh(
            errors.discrepancy_covariance(wall, surveys), errors.noise_covariance(surveys, whole)
        )
        self.surveys, self.basis, self.ratios = surveys, basis, np.maximum(ratios, 0)
        self.measured = np.concatenate([survey.values for survey in surveys]) @ basis
        self.operator = np.hstack([reading_weights(survey, grid, states) for survey in surveys]) @ basis
        variances = 1 + np.outer(self.ratios, errors.DISCREPANCY_SIZES**2)
        self.half_precisions = 0.5 / variances
        self.constants = _LOG_PRIOR - 0.5 * np.log(variances).sum(axis=0)

    def computed(self, response: Response) -> Floats:
        field = getattr(response, self.field)
        return field.reshape(len(field), -1) @ self.operator

    def log_density_by_size(self, response: Response) -> Floats:
        return self.constants - (self.computed(response) - self.measured) ** 2 @ self.half_precisions


class Likelihood:
    """Takes responses at `states`, on the depths and distances of `grid`."""

    def __init__(self, wall: Wall, surveys: Sequence[Survey], grid: Response) -> None:
        self.states = states_of(surveys)
        self._kinds = {
            kind: _Kind(wall, [survey for survey in surveys if survey.kind == kind], self.states, grid)
            for kind in sorted({survey.kind for survey in surveys})
        }

    def rule_out_discrepancy_below(self, least: float) -> None:
        for kind in self._kinds.values():
            kind.constants[least > errors.DISCREPANCY_SIZES] = -np.inf

    def log_density(self, response: Response) -> Floats:
        """Up to a constant. The wall has stood so far, so a set with no equilibrium is impossible."""
        total = np.zeros(len(response.deflection_mm))
        for kind in self._kinds.values():
            by_size = kind.log_density_by_size(response)
            greatest = by_size.max(axis=1)
            total += greatest + np.log(np.exp(by_size - greatest[:, None]).sum(axis=1))
        total[np.isnan(total)] = -np.inf
        return total

    def draw_discrepancy(self, response: Response, rng: np.random.Generator) -> Floats:
        """For each set, the deflections' discrepancy from its posterior; with no tube, from its prior."""
        shape = (len(response.deflection_mm), len(errors.DISCREPANCY_SIZES))
        tubes = self._kinds.get("deflection")
        by_size = tubes.log_density_by_size(response) if tubes else _LOG_PRIOR
        return errors.DISCREPANCY_SIZES[np.argmax(by_size + rng.gumbel(size=shape), axis=1)]

    def tube_errors(self, response: Response, discrepancy: Floats) -> dict[str, tuple[Floats, Floats]]:
        """For each tube's last survey, depths and the part of each set's misfit that is the probe's own."""
        if (tubes := self._kinds.get("deflection")) is None:
            return {}
        share = 1 / (1 + np.outer(discrepancy**2, tubes.ratios))
        errors_mm = (share * (tubes.measured - tubes.computed(response))) @ np.linalg.inv(tubes.basis)
        parts = np.split(errors_mm, np.cumsum([len(survey.values) for survey in tubes.surveys])[:-1], axis=1)
        in_order = sorted(zip(tubes.surveys, parts, strict=True), key=lambda pair: pair[0].state)
        return {survey.instrument: (survey.positions, part) for survey, part in in_order}

    def linear_system(self, response: Response, derivatives: Response) -> tuple[Floats, Floats]:
        """Residuals in standard deviations, and their derivatives, at the prior's median discrepancy."""
        residuals, slopes = [], []
        for kind in self._kinds.values():
            sd = np.sqrt(1 + errors.DISCREPANCY_MEDIAN**2 * kind.ratios)
            residuals.append((kind.computed(response)[0] - kind.measured) / sd)
            slopes.append(kind.computed(derivatives) / sd)
        return np.concatenate(residuals), np.hstack(slopes).T


def _thinned(survey: Survey) -> Survey:
    if len(survey.values) <= DEPTHS_PER_SURVEY:
        return survey
    kept = np.linspace(0, len(survey.values) - 1, DEPTHS_PER_SURVEY).round().astype(int)
    return replace(survey, positions=survey.positions[kept], values=survey.values[kept])
