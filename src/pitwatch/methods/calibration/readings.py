"""Readings, and what a model says that the same instruments would read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.wall.model import Response, State

Kind = Literal["deflection", "support_force", "moment", "settlement"]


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
    """When it read zero; None is before the dig."""
    fixed_depth_m: float | None = None
    """The depth that a tube takes as not moving."""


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


def as_read(survey: Survey, response: Response, states: Sequence[State]) -> Floats:
    """The model's value of each reading, shape (sets, positions). Linear, so it serves derivatives too."""
    if survey.kind == "support_force":
        field = response.support_force_kn_per_m
        weights = np.eye(field.shape[-1])[:, survey.positions.astype(int)]
    elif survey.kind == "settlement":
        if response.settlement_mm is None:
            raise ValueError("this model has no ground surface to compare settlements with")
        field, weights = response.settlement_mm, interpolation(response.distances_m, survey.positions)
    else:
        field = response.deflection_mm if survey.kind == "deflection" else response.moment_knm_per_m
        weights = interpolation(response.depths_m, survey.positions)
        if survey.fixed_depth_m is not None:
            weights = weights - interpolation(response.depths_m, np.array([survey.fixed_depth_m]))
    change = field[:, states.index(survey.state)]
    if survey.baseline is not None:
        change = change - field[:, states.index(survey.baseline)]
    return change @ weights
