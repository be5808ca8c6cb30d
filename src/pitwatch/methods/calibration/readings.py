"""Readings, and what a model says that the same instruments would read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.wall.model import Response, State

Kind = Literal["deflection", "support_force", "moment", "settlement"]

RESPONSE_FIELD = {
    "deflection": "deflection_mm",
    "support_force": "support_force_kn_per_m",
    "moment": "moment_knm_per_m",
    "settlement": "settlement_mm",
}


@dataclass(frozen=True)
class Survey:
    """What one instrument, or one line of them, read at one moment."""

    kind: Kind
    instrument: str
    state: State
    positions: Floats
    """Depths for deflection and moment, distances for settlement, indices into `Wall.supports` for force."""
    values: Floats
    """In mm, kN per m or kNm per m."""
    baseline: State | None = None
    """When it read zero; None is before excavation."""
    fixed_depth_m: float | None = None
    """The depth that an inclinometer takes as not moving."""
    between: tuple[tuple[float, float], ...] = ()
    """On a stage's last survey, the days and greatest readings of that stage's others, which no model
    fits."""
    time: datetime = datetime.min
    """When an inclinometer was read."""


def states_of(surveys: Sequence[Survey]) -> list[State]:
    """Every state that a model must be run at to be compared with these surveys."""
    return sorted({state for survey in surveys for state in (survey.state, survey.baseline) if state})


def interpolation(grid: Floats, positions: Floats) -> Floats:
    """The matrix (grid, positions) that interpolates linearly, holding the end values beyond the grid."""
    upper = np.clip(np.searchsorted(grid, positions), 1, len(grid) - 1)
    share = np.clip((positions - grid[upper - 1]) / (grid[upper] - grid[upper - 1]), 0, 1)
    matrix = np.zeros((len(grid), len(positions)))
    matrix[upper - 1, np.arange(len(positions))] = 1 - share
    matrix[upper, np.arange(len(positions))] = share
    return matrix


def reading_weights(survey: Survey, grid: Response, states: Sequence[State]) -> Floats:
    """The matrix (states x grid points, positions) that turns a flattened field into these readings."""
    if survey.kind == "support_force":
        weights = np.eye(grid.support_force_kn_per_m.shape[-1])[:, survey.positions.astype(int)]
    elif survey.kind == "settlement":
        if grid.settlement_mm is None:
            raise ValueError("this model has no ground surface to compare settlements with")
        weights = interpolation(grid.distances_m, survey.positions)
    else:
        weights = interpolation(grid.depths_m, survey.positions)
        if survey.fixed_depth_m is not None:
            weights = weights - interpolation(grid.depths_m, np.array([survey.fixed_depth_m]))
    by_state = np.zeros((len(states), *weights.shape))
    by_state[states.index(survey.state)] += weights
    if survey.baseline is not None:
        by_state[states.index(survey.baseline)] -= weights
    return by_state.reshape(-1, len(survey.positions))


def as_read(survey: Survey, response: Response, states: Sequence[State]) -> Floats:
    """The model's value of each reading, shape (sets, positions). Linear, so it serves derivatives too."""
    # Only the survey's own states, so that a later stage with no equilibrium does not spoil it.
    own = states_of([survey])
    field = getattr(response, RESPONSE_FIELD[survey.kind])[:, [states.index(state) for state in own]]
    return field.reshape(len(field), -1) @ reading_weights(survey, response, own)
