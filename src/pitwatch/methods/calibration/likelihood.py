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

# Errors are so correlated along a casing that more depths add cost and no information.
DEPTHS_PER_SURVEY = 16

_LOG_PRIOR = (
    -0.5 * (np.log(errors.DISCREPANCY_SIZES / errors.DISCREPANCY_MEDIAN) / errors.DISCREPANCY_LOG_SD) ** 2
)


class _Kind:
    """Readings of one kind, in the basis that makes noise and discrepancy both diagonal."""

    def __init__(self, wall: Wall, whole: Sequence[Survey], states: Sequence[State], grid: Response) -> None:
        surveys = [_thinned(survey) for survey in whole]
        self.field = RESPONSE_FIELD[surveys[0].kind]
        noise = errors.noise_covariance(surveys, whole)
        ratios, basis = eigh(errors.discrepancy_covariance(wall, surveys), noise)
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
    """The likelihood of the surveys, for responses at `states` on the depths and distances of `grid`."""

    def __init__(self, wall: Wall, surveys: Sequence[Survey], grid: Response) -> None:
        self.states = states_of(surveys)
        self._kinds = {
            kind: _Kind(wall, [survey for survey in surveys if survey.kind == kind], self.states, grid)
            for kind in sorted({survey.kind for survey in surveys})
        }

    def rule_out_discrepancy_below(self, least: float) -> None:
        """Gives no prior probability to a model error smaller than this share of a stage's movement."""
        for kind in self._kinds.values():
            kind.constants[least > errors.DISCREPANCY_SIZES] = -np.inf

    def log_density(self, response: Response) -> Floats:
        """The log likelihood of each set, up to a constant. A set with no equilibrium is impossible."""
        total = np.zeros(len(response.deflection_mm))
        for kind in self._kinds.values():
            by_size = kind.log_density_by_size(response)
            greatest = by_size.max(axis=1)
            total += greatest + np.log(np.exp(by_size - greatest[:, None]).sum(axis=1))
        total[np.isnan(total)] = -np.inf
        return total

    def sample_discrepancy(self, response: Response, rng: np.random.Generator) -> Floats:
        """For each set, a sample of the model's error in deflection. With no survey it is from the prior."""
        shape = (len(response.deflection_mm), len(errors.DISCREPANCY_SIZES))
        casings = self._kinds.get("deflection")
        by_size = casings.log_density_by_size(response) if casings else _LOG_PRIOR
        return errors.DISCREPANCY_SIZES[np.argmax(by_size + rng.gumbel(size=shape), axis=1)]

    def probe_errors(self, response: Response, discrepancy: Floats) -> dict[str, tuple[Floats, Floats]]:
        """For each inclinometer's last survey, depths and the part of each set's misfit due to the probe."""
        if (casings := self._kinds.get("deflection")) is None:
            return {}
        share = 1 / (1 + np.outer(discrepancy**2, casings.ratios))
        errors_mm = (share * (casings.measured - casings.computed(response))) @ np.linalg.inv(casings.basis)
        parts = np.split(errors_mm, np.cumsum([len(each.values) for each in casings.surveys])[:-1], axis=1)
        in_order = sorted(zip(casings.surveys, parts, strict=True), key=lambda pair: pair[0].state)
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
