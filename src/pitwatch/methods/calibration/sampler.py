"""Samples a posterior whose prior is standard normal, with a likelihood that takes batches.

Tempering carries a population from the prior to the posterior, which finds it wherever it lies and whatever
part of the prior has no equilibrium. Chains started from that population then give the samples and the
diagnostics. Both move by Crank-Nicolson steps that leave a Student's t fitted to the population unchanged,
so a step is rejected only as far as the posterior differs from that fit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.diagnostics import effective_samples, split_r_hat

LogLikelihood = Callable[[Floats], Floats]

POPULATION = 500
LEAST_STANDING = 50
MAX_TEMPERATURES = 40
MOVES_PER_TEMPERATURE = 3
CHAINS = 40
STEPS_PER_ROUND = 150
MAX_ROUNDS = 10
SAMPLES = 2000
TAIL_DEGREES = 12.0
TARGET_ACCEPTANCE = 0.35

GREATEST_R_HAT = 1.05
LEAST_EFFECTIVE_SAMPLES = 200


@dataclass(frozen=True)
class Sampling:
    """The outcome of sampling a posterior, with the worst R-hat and the least effective sample size."""

    status: Literal["converged", "not_converged", "no_equilibrium"]
    samples: Floats | None = None
    """None unless it converged."""
    r_hat: float | None = None
    effective_samples: float | None = None


class _Walkers:
    def __init__(self, log_likelihood: LogLikelihood, points: Floats, rng: np.random.Generator) -> None:
        self._log_likelihood, self._rng = log_likelihood, rng
        self.points, self.log_densities = points, log_likelihood(points)
        self._step = 0.8

    def keep(self, chosen: np.ndarray) -> None:
        self.points, self.log_densities = self.points[chosen], self.log_densities[chosen]

    def fit(self, points: Floats) -> None:
        self._centre = points.mean(axis=0)
        covariance = np.atleast_2d(np.cov(points.T))
        self._root = np.linalg.cholesky(covariance + 1e-4 * np.eye(len(covariance))).T
        self._inverse_root = np.linalg.inv(self._root)

    def move(self, heat: float) -> float:
        """One Metropolis step for every walker. Returns the share accepted."""
        count, dimension = self.points.shape
        shape = (TAIL_DEGREES + dimension) / 2
        white = (self.points - self._centre) @ self._inverse_root
        distance = TAIL_DEGREES + (white**2).sum(axis=1)
        # Steps of many lengths: short ones free a walker from a corner that the fit misses.
        step = np.minimum(1.0, self._step * np.exp(0.5 * self._rng.standard_normal(count)))
        spread = step * np.sqrt(distance / (2 * self._rng.standard_gamma(shape, count)))
        noise = self._rng.standard_normal(white.shape)
        white = np.sqrt(1 - step**2)[:, None] * white + spread[:, None] * noise
        proposed = self._centre + white @ self._root
        log_densities = self._log_likelihood(proposed)
        log_ratio = (
            heat * (log_densities - self.log_densities)
            - 0.5 * (proposed**2 - self.points**2).sum(axis=1)
            + shape * np.log((TAIL_DEGREES + (white**2).sum(axis=1)) / distance)
        )
        accepted = -self._rng.standard_exponential(count) < log_ratio
        self.points[accepted], self.log_densities[accepted] = proposed[accepted], log_densities[accepted]
        return float(accepted.mean())

    def adapt(self, acceptance: float) -> None:
        self._step = min(2.0, self._step * np.exp(2 * (acceptance - TARGET_ACCEPTANCE)))


def sample_posterior(log_likelihood: LogLikelihood, dimension: int, rng: np.random.Generator) -> Sampling:
    """2,000 samples of the posterior, if chains converge: R-hat at most 1.05, and 200 effective samples."""
    walkers = _Walkers(log_likelihood, rng.standard_normal((POPULATION, dimension)), rng)
    if np.isfinite(walkers.log_densities).sum() < POPULATION / 2:
        walkers = _Walkers(log_likelihood, rng.standard_normal((20 * POPULATION, dimension)), rng)
    standing = np.flatnonzero(np.isfinite(walkers.log_densities))
    if len(standing) < LEAST_STANDING:
        return Sampling("no_equilibrium")
    walkers.keep(standing)
    if not _temper(walkers, rng):
        return Sampling("not_converged")

    population = walkers.points
    walkers.fit(population)
    walkers.keep(rng.permutation(POPULATION)[:CHAINS])
    # The first chains only sharpen the fit, which then stays fixed within each round.
    walkers.fit(np.vstack([population, *_run(walkers, STEPS_PER_ROUND // 3)]))
    chains = np.empty((0, CHAINS, dimension))
    for _ in range(MAX_ROUNDS):
        chains = np.concatenate([chains, _run(walkers, STEPS_PER_ROUND)])
        r_hat, effective = float(split_r_hat(chains).max()), float(effective_samples(chains).min())
        if r_hat <= GREATEST_R_HAT and effective >= LEAST_EFFECTIVE_SAMPLES:
            samples = chains[:: len(chains) * CHAINS // SAMPLES].reshape(-1, dimension)
            return Sampling("converged", samples, r_hat, effective)
        walkers.fit(chains.reshape(-1, dimension))
    return Sampling("not_converged", None, r_hat, effective)


def _temper(walkers: _Walkers, rng: np.random.Generator) -> bool:
    heat = 0.0
    for _ in range(MAX_TEMPERATURES):
        relative = walkers.log_densities - walkers.log_densities.max()
        rise = _heat_rise(relative, 1 - heat)
        heat = 1.0 if rise == 1 - heat else heat + rise
        cumulative = np.cumsum(np.exp(rise * relative))
        walkers.keep(
            np.searchsorted(cumulative, cumulative[-1] * (rng.random() + np.arange(POPULATION)) / POPULATION)
        )
        for _ in range(MOVES_PER_TEMPERATURE):
            walkers.fit(walkers.points)
            walkers.adapt(walkers.move(heat))
        if heat == 1.0:
            return True
    return False


def _heat_rise(log_densities: Floats, remaining: float) -> float:
    """The rise that leaves half of the population effective."""

    def surplus(rise: float) -> float:
        weights = np.exp(rise * log_densities)
        return weights.sum() ** 2 / (weights**2).sum() - len(weights) / 2

    return remaining if surplus(remaining) >= 0 else brentq(surplus, 0, remaining)


def _run(walkers: _Walkers, steps: int) -> Floats:
    chains, acceptance = np.empty((steps, *walkers.points.shape)), 0.0
    for step in range(steps):
        acceptance += walkers.move(1.0) / steps
        chains[step] = walkers.points
    walkers.adapt(acceptance)
    return chains
