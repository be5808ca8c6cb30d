"""One simulated wall's posterior, by the product's sampler and by emcee."""

import emcee
import numpy as np

from pitwatch.methods.calibration.posterior import log_likelihood_of
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.sites.random import random_site

WALKERS = 64


def wall_problem(seed, stages):
    """The log likelihood of the first stages' readings, and the number of parameters."""
    site = random_site(np.random.default_rng(seed), foreign_physics=True)
    model = SpringModel(site.wall, SAMPLING_ELEMENTS)
    surveys = [survey for survey in site.surveys if survey.state.stage < stages]
    return log_likelihood_of(model, surveys)[0], Prior(model).dimension


def emcee_chains(log_likelihood, dimension, steps, seed):
    """Batched, as ours is, and started from the prior. The first quarter is dropped."""
    start = np.random.default_rng(seed).standard_normal((4 * WALKERS, dimension))
    start = start[np.argsort(-log_likelihood(start))[:WALKERS]]
    sampler = emcee.EnsembleSampler(
        WALKERS, dimension, lambda z: log_likelihood(z) - 0.5 * (z**2).sum(axis=1), vectorize=True
    )
    sampler.random_state = np.random.RandomState(seed).get_state()
    sampler.run_mcmc(start, steps)
    return sampler.get_chain(discard=steps // 4)
