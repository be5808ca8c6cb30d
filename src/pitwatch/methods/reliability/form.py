"""The first-order reliability method by iHLRF-x (Ji et al. 2021, eq. 1-4).

The margin is differenced in each variable on its own, scaled by its equivalent normal's sd. Each new point is
mapped back through the exact distributions, so a step never leaves a variable's range.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint, LimitState, margins

FormStatus = Literal["converged", "out_of_reach", "not_converged", "undefined", "fixed"]

# All in standard deviations.
REACH = 30.0
# A search that falters beyond this has left every outcome that matters behind it.
FAR = 8.0
DIFFERENCE_STEP = 1e-5
LONGEST_STEP = 6.0
SURFACE_TOLERANCE = 1e-4
# Beta errs by the square of this angle.
ANGLE_TOLERANCE = 2e-3
LAST_STEP = 0.015
PLAIN_STEPS = 3
LEAST_CURVATURE = 0.05
MOST_ITERATIONS = 100
MOST_HALVINGS = 12
ARMIJO_SHARE = 0.1


@dataclass(frozen=True)
class DesignPoint:
    """The most likely values at failure.

    Each array has an entry for every variable, except `standard`, which leaves out the fixed ones.
    """

    beta: float
    """Negative if the medians already fail."""
    values: Floats
    sensitivities: Floats
    """A unit vector, positive where a greater value is safer."""
    partial_factors: Floats
    """Mean over design value; NaN where that is zero."""
    standard: Floats
    """The point in independent standard normals."""


@dataclass(frozen=True)
class Form:
    """The result of the first-order reliability method. Only a search that converged has a design point."""

    status: FormStatus
    calls: int
    """Points at which the margin was evaluated."""
    point: DesignPoint | None = None

    @property
    def beta(self) -> float | None:
        """The reliability index, or None if the search did not converge."""
        return self.point.beta if self.point else None

    @property
    def pf(self) -> float | None:
        """The probability of failure, Phi(-beta), or None if the search did not converge."""
        return float(ndtr(-self.point.beta)) if self.point else None


class Surface:
    """A limit state over independent standard normals, which counts its evaluations."""

    def __init__(self, limit_state: LimitState, joint: Joint) -> None:
        self.joint, self.calls = joint, 0
        self.limit_state = limit_state
        self._steps = DIFFERENCE_STEP * np.eye(joint.dimension)

    def margin(self, u: Floats) -> float:
        """The margin at a point u of independent standard normal space."""
        return float(self._at((self.joint.factor @ u)[None])[0])

    def slopes(self, u: Floats, margin: float) -> Floats:
        """The margin's change per equivalent sd of each variable, from whichever side it is defined on."""
        z = self.joint.factor @ u
        slopes = (self._at(z + self._steps) - margin) / DIFFERENCE_STEP
        if not math.isfinite(slopes.sum()):
            undefined = ~np.isfinite(slopes)
            slopes[undefined] = (margin - self._at(z - self._steps[undefined])) / DIFFERENCE_STEP
        return slopes

    def design_point(self, u: Floats, beta: float, slopes: Floats) -> DesignPoint:
        """The design point at u, with its physical values, sensitivities and partial factors."""
        values = self.joint.values(u[None])[0]
        sensitivities = np.zeros(len(values))
        sensitivities[self.joint.random] = slopes / length(slopes)
        factors = np.divide(self.joint.means, values, out=np.full(len(values), np.nan), where=values != 0)
        return DesignPoint(beta, values, sensitivities, factors, u)

    def _at(self, z: Floats) -> Floats:
        self.calls += len(z)
        return margins(self.limit_state, self.joint.from_correlated(z))


def length(vector: Floats) -> float:
    """The Euclidean length of a vector."""
    return math.hypot(*vector.tolist())


def form(limit_state: LimitState, joint: Joint) -> Form:
    """The design point that a search from the medians reaches. `assess` also looks for others."""
    return form_from(limit_state, joint, np.zeros(joint.dimension))


def form_from(limit_state: LimitState, joint: Joint, u: Floats) -> Form:
    """The design point that the iHLRF-x search (Ji et al. 2021, eq. 1-4) reaches from the point u."""
    if not joint.dimension:
        return Form("fixed", 0)
    surface = Surface(limit_state, joint)
    margin = surface.margin(u)
    at_medians = surface.margin(0 * u) if u.any() else margin
    if not math.isfinite(margin) or math.isnan(at_medians):
        return Form("undefined", surface.calls)
    steps = _Steps(joint.dimension)
    for _ in range(MOST_ITERATIONS):
        slopes = surface.slopes(u, margin)
        gradient = slopes @ joint.factor
        steepness = length(gradient)
        if not math.isfinite(steepness):
            return Form("undefined", surface.calls)
        if steepness == 0:
            levelled_off = u.any() and margin * at_medians > 0
            return Form("out_of_reach" if levelled_off else "not_converged", surface.calls)
        toward_failure, radius = gradient / -steepness, length(u)
        along = float(toward_failure @ u)
        beta, aside = along + margin / steepness, length(u - along * toward_failure)
        if radius > REACH and abs(beta) > REACH and margin * at_medians > 0:
            break
        settled = aside < ANGLE_TOLERANCE * max(1.0, radius)
        if not (settled and abs(margin) < SURFACE_TOLERANCE * steepness):
            direction, multiplier = steps.next(u, margin, gradient)
            stepped = _armijo(surface, u, margin, direction, 2 * max(radius / steepness, abs(multiplier)))
            if stepped is None:
                break
            u, margin = stepped
            # If so short a step lands on the surface, the tangent held over it and another would add nothing.
            settled = max(aside, length(direction)) < LAST_STEP
        if settled and abs(margin) < SURFACE_TOLERANCE * steepness:
            u = u + margin / steepness * toward_failure
            beta = math.copysign(length(u), beta)
            # With the wrong sign this is the far side of a failure region, and a nearer point lies before it.
            if beta * at_medians < 0 or abs(beta) > REACH:
                break
            return Form("converged", surface.calls, surface.design_point(u, beta, slopes))
    far = abs(beta) > FAR and beta * at_medians > 0
    return Form("out_of_reach" if far else "not_converged", surface.calls)


class _Steps:
    """Eq. 4's steps. Those zigzag on a curved surface, so later ones allow for the curvature seen (BFGS)."""

    def __init__(self, dimension: int) -> None:
        self._inverse_hessian = np.eye(dimension)
        self._taken: list[tuple[Floats, Floats, float]] = []

    def next(self, u: Floats, margin: float, gradient: Floats) -> tuple[Floats, float]:
        """The step, and the Lagrange multiplier of the margin."""
        if len(self._taken) >= PLAIN_STEPS:
            last_u, last_gradient, multiplier = self._taken[-1]
            self._learn(u - last_u, u - last_u + multiplier * (gradient - last_gradient))
        scaled = self._inverse_hessian @ gradient
        multiplier = float((margin - scaled @ u) / (scaled @ gradient))
        self._taken.append((u, gradient, multiplier))
        return -(self._inverse_hessian @ u + multiplier * scaled), multiplier

    def _learn(self, move: Floats, change: Floats) -> None:
        curvature = float(move @ change)
        if curvature > LEAST_CURVATURE * length(move) * max(length(move), length(change)):
            projection = np.eye(len(move)) - np.outer(move, change / curvature)
            learnt = projection @ self._inverse_hessian @ projection.T
            self._inverse_hessian = learnt + np.outer(move, move / curvature)


def _armijo(
    surface: Surface, u: Floats, margin: float, direction: Floats, penalty: float
) -> tuple[Floats, float] | None:
    """Halves the step until |u|^2 / 2 + penalty |margin| falls enough, which a NaN never does."""
    merit = u @ u / 2 + penalty * abs(margin)
    descent = u @ direction - penalty * abs(margin)
    share = min(1.0, LONGEST_STEP / length(direction))
    for _ in range(MOST_HALVINGS):
        trial = u + share * direction
        trial_margin = surface.margin(trial)
        if trial @ trial / 2 + penalty * abs(trial_margin) <= merit + ARMIJO_SHARE * share * descent:
            return trial, trial_margin
        share /= 2
    return None
