"""Inverse FORM: the design value that gives a target beta (Ji et al. 2021, eq. 6-10)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.form import (
    ANGLE_TOLERANCE,
    FAR,
    SURFACE_TOLERANCE,
    DesignPoint,
    Surface,
    form,
    length,
)
from pitwatch.methods.reliability.nataf import Joint

DesignLimitState = Callable[[Floats, float], ArrayLike]
"""A limit state that also takes the design value."""

MOST_ITERATIONS = 300
BETA_TOLERANCE = 1e-3
SHORTEST_SHARE = 1e-4


@dataclass(frozen=True)
class InverseForm:
    """The result of inverse FORM. Only a search that converged has a design value and a point."""

    status: Literal["converged", "not_converged", "fixed"]
    design: float | None = None
    point: DesignPoint | None = None
    iterations: int = 0
    """Steps that it took to converge."""


def inverse_form(
    limit_state: DesignLimitState, joint: Joint, target_beta: float, start: float
) -> InverseForm:
    """Searches from the design value `start`. An answer is refused if forward FORM finds a nearer point."""
    if not abs(target_beta) <= FAR or not math.isfinite(start):
        raise ValueError(f"target_beta must be within {FAR:g} of zero, and start must be finite")
    if not joint.dimension:
        return InverseForm("fixed")

    def surface_at(design: float) -> Surface:
        return Surface(lambda values: limit_state(values, design), joint)

    u, design = np.zeros(joint.dimension), float(start)
    margin = surface_at(design).margin(u)
    share, last_turn = 1.0, np.zeros(joint.dimension)
    for iteration in range(MOST_ITERATIONS):
        surface = surface_at(design)
        slopes = surface.slopes(u, margin)
        gradient = slopes @ joint.factor
        steepness = length(gradient)
        nudge = 1e-6 * (max(abs(design), abs(start)) or 1.0)
        per_design = (surface_at(design + nudge).margin(u) - margin) / nudge
        if not (0 < steepness < math.inf and 0 < abs(per_design) < math.inf):
            break
        turn = -target_beta * gradient / steepness - u
        aligned = length(turn) < ANGLE_TOLERANCE * max(1.0, abs(target_beta))
        if aligned and abs(margin + gradient @ turn) / steepness < SURFACE_TOLERANCE:
            forward = form(surface.limit_state, joint).beta
            if forward is not None and abs(forward) < abs(target_beta) - BETA_TOLERANCE:
                break
            return InverseForm("converged", design, surface.design_point(u, target_beta, slopes), iteration)
        # A strongly curved surface makes the point swing to and fro, which Aitken's relaxation damps.
        swing = last_turn - turn
        if iteration > 1 and last_turn @ swing > 0:
            share = min(1.0, share * max(0.25, float(last_turn @ swing / (swing @ swing))))
        ahead = u + share * turn
        move = (ahead * abs(target_beta) / length(ahead) if ahead.any() else ahead) - u
        stepped = _step(surface_at, u, design, move, float(-(margin + gradient @ move) / per_design))
        if stepped is None:
            break
        (u, design, margin), last_turn = stepped, turn
    return InverseForm("not_converged")


def _step(
    surface_at: Callable[[float], Surface], u: Floats, design: float, move: Floats, change: float
) -> tuple[Floats, float, float] | None:
    """Moves the point, and as much of the change of design as brings the margin nearer to zero."""
    share = 1.0
    while not math.isfinite(unchanged := surface_at(design).margin(u + share * move)):
        if (share := share / 2) < SHORTEST_SHARE:
            return None
    moved = u + share * move
    while share > SHORTEST_SHARE:
        trial = float(design + share * change)
        if abs(margin := surface_at(trial).margin(moved)) <= abs(unchanged):
            return moved, trial, margin
        share /= 2
    return moved, design, unchanged
