"""Bayesian back-analysis of any wall model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.calibration.likelihood import Likelihood
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.readings import Survey, states_of
from pitwatch.methods.calibration.sampler import SAMPLES, LogLikelihood, Sampling, sample_posterior
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import Parameter, Simulator

# Chains stick between narrow fits of a model that is not quite right. A second try trusts the model less,
# which joins those fits into one wider posterior.
CAUTIOUS_DISCREPANCY = 0.25

# The readings have seen a parameter if they shrink or move it by this share of its prior's spread.
SEEN_SHRINKAGE = 0.15
SEEN_SHIFT = 0.4
# A smaller fall in a strength, in prior standard deviations, may be the sampler's noise.
LEAST_LOWERING = 0.15


@dataclass(frozen=True)
class PosteriorSamples:
    """Samples of a model's parameters, with the size of the errors that go with each."""

    model: Simulator
    """The model to run them through, which may be a surrogate."""
    values: Floats
    discrepancy: Floats
    """For each sample, the model's error as a share of a stage's movement."""
    seen: Bools
    """For each parameter, whether the readings say anything about it."""
    probe_errors: dict[str, tuple[Floats, Floats]]
    """For each inclinometer's last survey, depths and each sample's estimate of the probe's error there."""

    def thinned(self, every: int) -> "PosteriorSamples":
        """One sample in every so many, for a search that must be quick."""
        errors = {casing: (depths_m, mm[::every]) for casing, (depths_m, mm) in self.probe_errors.items()}
        return replace(
            self, values=self.values[::every], discrepancy=self.discrepancy[::every], probe_errors=errors
        )


@dataclass(frozen=True)
class Posterior:
    """The outcome of a back-analysis, with its convergence checks. With no readings it is the prior."""

    status: str
    samples: PosteriorSamples | None
    """None unless the status is `converged`."""
    r_hat: float | None = None
    effective_samples: float | None = None
    surrogate_error: float | None = None


def log_likelihood_of(model: Simulator, surveys: Sequence[Survey]) -> tuple[LogLikelihood, Likelihood]:
    """The log likelihood as a function of the prior's standard normal variables, and its object."""
    prior = Prior(model)
    likelihood = Likelihood(model.wall, surveys, model.at_design(states_of(surveys)[:1]))
    states = likelihood.states
    return lambda latent: likelihood.log_density(model.run(prior.values(latent), states)), likelihood


def back_analyse(model: Simulator, surveys: Sequence[Survey], rng: np.random.Generator) -> Posterior:
    """Samples the posterior of the model's parameters, given the surveys.

    The model must be cheap enough to run some twenty thousand times.
    """
    prior = Prior(model)
    seen = np.zeros(len(model.parameters), bool)
    if not surveys:
        values = prior.values(rng.standard_normal((SAMPLES, prior.dimension)))
        return Posterior("converged", PosteriorSamples(model, values, np.zeros(SAMPLES), seen, {}))

    log_likelihood, likelihood = log_likelihood_of(model, surveys)
    if prior.dimension:
        sample = sample_posterior(log_likelihood, prior.dimension, rng)
        if sample.status == "not_converged":
            likelihood.rule_out_discrepancy_below(CAUTIOUS_DISCREPANCY)
            sample = sample_posterior(log_likelihood, prior.dimension, rng)
    else:
        sample = Sampling("converged", np.empty((SAMPLES, 0)))
    if sample.samples is None:
        return Posterior(sample.status, None, sample.r_hat, sample.effective_samples)
    values, normals = prior.values(sample.samples), prior.normals(sample.samples)
    is_narrowed = normals.std(axis=0) < 1 - SEEN_SHRINKAGE
    seen[prior.free] = is_narrowed | (np.abs(normals.mean(axis=0)) > SEEN_SHIFT)
    response = model.run(values, likelihood.states)
    discrepancy = likelihood.sample_discrepancy(response, rng)
    errors = likelihood.probe_errors(response, discrepancy)
    samples = PosteriorSamples(model, values, discrepancy, seen, errors)
    return Posterior(sample.status, samples, sample.r_hat, sample.effective_samples)


def lowered_strengths(samples: PosteriorSamples) -> list[tuple[Parameter, float]]:
    """Each c, su and phi that the readings lower, with its posterior mean.

    A wall that moves little may be stiffer than modelled and no stronger, so readings never raise a
    strength or narrow its spread. One that moves much is believed.
    """
    return [
        (parameter, float(mean))
        for parameter, mean in zip(samples.model.parameters, samples.values.mean(axis=0), strict=True)
        if parameter.name in ("c_kpa", "su_kpa", "phi_deg")
        and parameter.free
        and mean < parameter.prior.mean - LEAST_LOWERING * parameter.prior.sd
    ]


def with_lowered_strengths(wall: Wall, samples: PosteriorSamples | None) -> Wall:
    """The wall with each soil strength that the readings lower set to its posterior mean."""
    soils = {soil.name: soil for soil in wall.soils}
    for each, mean in lowered_strengths(samples) if samples else ():
        soils[each.subject] = soils[each.subject].with_strength(each.name, mean, each.prior.sd)
    return replace(wall, soils=tuple(soils.values()))
