"""Subset simulation (Au and Beck 2001), which needs no gradient and no design point."""

import math

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint, LimitState, margins
from pitwatch.methods.reliability.sampling import Estimate, fails

RUNS = 8
# The rarest outcomes cost the most, and their digits matter least.
FEW_RUNS = 2
NEGLIGIBLE_PROBABILITY = 1e-9
CHAINS = 200
CHAIN_LENGTH = 10
SMALLEST_PROBABILITY = 1e-16
BEST_ACCEPTANCE = 0.44


def subset_simulation(limit_state: LimitState, joint: Joint, rng: np.random.Generator) -> Estimate:
    """Estimates a small probability of failure by subset simulation.

    It is the mean of independent runs, whose scatter gives the error. A margin of NaN counts as a failure.
    """
    of_failure = bool(fails(limit_state, joint, rng.standard_normal((CHAINS, joint.dimension))).mean() < 0.5)
    shares: list[float] = []
    calls = 0
    while len(shares) < (FEW_RUNS if max(shares, default=0.0) < NEGLIGIBLE_PROBABILITY else RUNS):
        run = _Run(limit_state, joint, rng, of_failure)
        shares.append(run.probability())
        calls += run.calls
    return Estimate.of_replicates(np.array(shares), calls, of_failure)


class _Run:
    """Works toward the rarer of failure and survival."""

    def __init__(
        self, limit_state: LimitState, joint: Joint, rng: np.random.Generator, of_failure: bool
    ) -> None:
        self._limit_state, self._joint, self._rng, self._of_failure = limit_state, joint, rng, of_failure
        self._spread = 0.6
        self.calls = 0

    def probability(self) -> float:
        u = self._rng.standard_normal((CHAINS * CHAIN_LENGTH, self._joint.dimension))
        distance = self._distance(u)
        probability = 1.0
        while probability > SMALLEST_PROBABILITY:
            level = np.partition(distance, CHAINS)[CHAINS]
            within = distance < level
            if level < 0 or not within.any():
                break
            probability *= within.mean()
            seeds = np.resize(self._rng.permutation(np.flatnonzero(within)), CHAINS)
            u, distance = self._walk(u[seeds], distance[seeds], level)
        return probability * float((distance < 0).mean())

    def _distance(self, u: Floats) -> Floats:
        """Below zero in the rare outcome."""
        self.calls += len(u)
        margin = margins(self._limit_state, self._joint.values(u))
        margin = np.where(np.isnan(margin), -np.inf, margin)
        return margin if self._of_failure else np.nextafter(-margin, -np.inf)

    def _walk(self, u: Floats, distance: Floats, level: float) -> tuple[Floats, Floats]:
        """Crank-Nicolson steps leave the standard normal as it is, so only the level rejects them."""
        states, distances = [], []
        for _ in range(CHAIN_LENGTH):
            trial = math.sqrt(1 - self._spread**2) * u + self._spread * self._rng.standard_normal(u.shape)
            trial_distance = self._distance(trial)
            accepted = trial_distance < level
            u, distance = np.where(accepted[:, None], trial, u), np.where(accepted, trial_distance, distance)
            self._spread = min(1.0, self._spread * math.exp((accepted.mean() - BEST_ACCEPTANCE) / 2))
            states.append(u)
            distances.append(distance)
        return np.concatenate(states), np.concatenate(distances)
