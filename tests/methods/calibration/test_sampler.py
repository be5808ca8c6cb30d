import emcee
import numpy as np
import pytest

from pitwatch.methods.calibration import sampler
from pitwatch.methods.calibration.diagnostics import effective_samples, split_r_hat
from pitwatch.methods.calibration.sampler import sample_posterior


@pytest.mark.parametrize("dimension", [1, 4, 15])
def test_a_linear_gaussian_problem_has_its_closed_form_posterior(dimension):
    rng = np.random.default_rng(dimension)
    design, observed = 2 * rng.standard_normal((dimension, 6)), rng.standard_normal(6)
    sample = sample_posterior(lambda z: -0.5 * ((z @ design - observed) ** 2).sum(axis=1), dimension, rng)

    covariance = np.linalg.inv(np.eye(dimension) + design @ design.T)
    sd = np.sqrt(np.diag(covariance))
    assert sample.status == "converged"
    assert (sample.samples.mean(axis=0) - covariance @ design @ observed) / sd == pytest.approx(0, abs=0.1)
    assert sample.samples.std(axis=0) == pytest.approx(sd, rel=0.07)


def test_an_impossible_region_is_cut_out_of_the_prior():
    sample = sample_posterior(lambda z: np.where(z[:, 0] > 0, 0.0, -np.inf), 2, np.random.default_rng(0))
    assert sample.samples[:, 0].min() > 0
    assert sample.samples[:, 0].mean() == pytest.approx(np.sqrt(2 / np.pi), abs=0.05)


def test_a_model_that_never_stands_has_no_draws():
    sample = sample_posterior(lambda z: np.full(len(z), -np.inf), 3, np.random.default_rng(0))
    assert (sample.status, sample.samples) == ("no_equilibrium", None)


def test_chains_that_do_not_mix_are_refused(monkeypatch):
    monkeypatch.setattr(sampler, "MAX_ROUNDS", 2)
    sample = sample_posterior(
        lambda z: -0.5 * (((np.abs(z) - 1) / 0.01) ** 2).sum(axis=1), 4, np.random.default_rng(0)
    )
    assert (sample.status, sample.samples) == ("not_converged", None)


def test_diagnostics_on_autoregressive_chains():
    rng, rho = np.random.default_rng(0), 0.8
    chains = rng.standard_normal((4000, 8, 1))
    for step in range(1, len(chains)):
        chains[step] = rho * chains[step - 1] + np.sqrt(1 - rho**2) * chains[step]
    assert effective_samples(chains) == pytest.approx(chains.size * (1 - rho) / (1 + rho), rel=0.15)
    assert effective_samples(chains) == pytest.approx(
        chains.size / emcee.autocorr.integrated_time(chains), rel=0.15
    )
    assert split_r_hat(chains) < 1.01
    chains[:, 0] += 2
    assert split_r_hat(chains) > 1.1
