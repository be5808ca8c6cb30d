"""Carries a load in steps, by a softened matrix with Anderson mixing, and tells collapse from failing to."""

import math
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs, dposv

from pitwatch.methods.arrays import Floats

Status = Literal["converged", "collapse", "not_converged"]

# On the root of the residual's energy over the work of the load. What one step leaves, the next takes up.
TOLERANCE = 4e-3
PASSING_TOLERANCE = 1.5e-2
LEAST_WORK_KNM = 1e-4
# The first matrix of a step is the last one of the step before, if there was one.
ITERATIONS_PER_MATRIX = (4, 12, 20, 25)
SHORTEST_STEP = 1 / 40
MOST_ATTEMPTS = 40
DIVERGED = 1e4
# Where steps fail, ground that has less than this share of its first stiffness left has become a mechanism.
MECHANISM_STIFFNESS = 0.05


class Body(Protocol):
    """What the solver loads. Vectors have one more entry than there are unknowns, for all the fixed ones."""

    def residual(self, step_m: Floats) -> Floats:
        """The forces out of balance, if it moved so from its state."""

    def band(self) -> Floats:
        """The lower band of a stiffness that suits the last such move, one unknown to a row."""

    def keep(self, step_m: Floats) -> None:
        """Accepts that move as its new state."""


@dataclass(frozen=True)
class Carried:
    """How the loading of a step ended, the share of its load that was carried, and the iterations."""

    status: Status
    share: float
    """Of the load."""
    iterations: int


class Solver:
    """Brings a body to equilibrium, in load steps that it halves where they fail."""

    def __init__(self, body: Body, size: int, furthest_m: float) -> None:
        """A load that moves anything `furthest_m` has brought it down."""
        self._body, self._size, self._furthest_m = body, size, furthest_m
        self.iterations, self._ran_away = 0, False
        self._factor: Floats | None = None

    def carry(self, steps: int) -> Carried:
        """Applies all that is out of balance, in at least so many steps, and says how that ended."""
        body, moved_m, before = self._body, np.zeros(self._size + 1), self.iterations
        load, self._factor = body.residual(moved_m), None
        share, length, rate_m = 0.0, 1 / steps, moved_m.copy()
        first_flexibility = flexibility = 0.0
        for _ in range(MOST_ATTEMPTS):
            target = 1.0 if share + length > 0.999 else share + length
            tolerance = TOLERANCE if target == 1 else PASSING_TOLERANCE
            step_m, elastic_work = self.balance(
                (target - share) * rate_m, (1 - target) * load, target * load, moved_m, tolerance
            )
            first_flexibility = first_flexibility or elastic_work / target**2
            if step_m is None:
                if length <= SHORTEST_STEP:
                    break
                length, rate_m = (target - share) / 2, rate_m / 2
                continue
            body.keep(step_m)
            moved_m, rate_m, share = moved_m + step_m, step_m / (target - share), target
            flexibility = float(load @ rate_m)
            if np.abs(moved_m).max() > self._furthest_m:
                return Carried("collapse", share, self.iterations - before)
            if share == 1:
                return Carried("converged", 1.0, self.iterations - before)
            length = min(1 / steps, 1.5 * length)
        is_mechanism = self._ran_away or first_flexibility < MECHANISM_STIFFNESS * flexibility
        return Carried("collapse" if is_mechanism else "not_converged", share, self.iterations - before)

    def settle(self) -> bool:
        """Whether equilibrium is found in one step. If so, the body keeps that state."""
        still_m = np.zeros(self._size + 1)
        step_m, _ = self.balance(still_m, still_m, self._body.residual(still_m), still_m, PASSING_TOLERANCE)
        if step_m is not None:
            self._body.keep(step_m)
        return step_m is not None

    def balance(
        self, step_m: Floats, withheld: Floats, load: Floats, moved_m: Floats, tolerance: float
    ) -> tuple[Floats | None, float]:
        """The move that balances all but `withheld`, or None; and the energy of the first residual."""
        first, self._ran_away = 0.0, False
        factor, self._factor = self._factor, None
        for turn, iterations in enumerate(ITERATIONS_PER_MATRIX):
            residual = self._body.residual(step_m) - withheld
            if turn or factor is None:
                factor, failed = dpbtrf(self._body.band().T, lower=1, overwrite_ab=1)
                if failed:
                    return None, first
            mixer, best_m, least = Mixer(iterations, self._size + 1), step_m, math.inf
            for iteration in range(iterations + 1):
                self.iterations += 1
                residual[-1] = 0.0
                correction_m = np.append(dpbtrs(factor, residual[:-1], lower=1)[0], 0.0)
                energy = float(residual @ correction_m)
                first = first or energy
                if energy <= tolerance**2 * max(LEAST_WORK_KNM, abs(float(load @ (moved_m + step_m)))):
                    self._factor = factor
                    return step_m, first
                if energy < least:
                    least, best_m = energy, step_m
                if iteration == iterations or not energy < DIVERGED * least:
                    break
                step_m = mixer.next(step_m, residual, correction_m)
                residual = self._body.residual(step_m) - withheld
            step_m = step_m if energy < 4 * least else best_m
            if np.abs(step_m).max() > self._furthest_m:
                self._ran_away = True
                break
        return None, first


class Mixer:
    """Anderson mixing, which speeds up iterations on a matrix that is only approximate."""

    def __init__(self, most: int, size: int) -> None:
        self._targets, self._residuals = np.empty((2, most, size))
        self._products, self._count = np.empty((most, most)), 0

    def next(self, step_m: Floats, residual: Floats, correction_m: Floats) -> Floats:
        """The next trial displacement: the corrected blend of the trials whose residual has least energy."""
        last = self._count
        self._count += 1
        self._targets[last], self._residuals[last] = step_m + correction_m, residual
        self._products[last, : last + 1] = self._products[: last + 1, last] = (
            self._residuals[: last + 1] @ correction_m
        )
        products = self._products[: last + 1, : last + 1]
        _, weights, failed = dposv(products + np.diag(1e-9 * products.diagonal()), np.ones(last + 1))
        return self._targets[last].copy() if failed else weights / weights.sum() @ self._targets[: last + 1]
