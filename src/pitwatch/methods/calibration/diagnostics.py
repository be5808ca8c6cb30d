"""Whether Markov chains have converged. Chains have the shape (steps, chains, variables)."""

import numpy as np

from pitwatch.methods.arrays import Floats


def _variances(chains: Floats) -> tuple[Floats, Floats]:
    """Within chains, and over all of them."""
    within = chains.var(axis=0, ddof=1).mean(axis=0)
    return within, within * (1 - 1 / len(chains)) + chains.mean(axis=0).var(axis=0, ddof=1)


def split_r_hat(chains: Floats) -> Floats:
    """Gelman and Rubin's ratio on the halves of each chain, so that drift shows as well as disagreement."""
    half = len(chains) // 2
    within, total = _variances(np.concatenate([chains[:half], chains[half : 2 * half]], axis=1))
    return np.sqrt(total / np.maximum(within, 1e-300))


def effective_samples(chains: Floats) -> Floats:
    """The effective sample size of each variable, from its autocorrelation, by Geyer's rule of pairs."""
    steps, count, _ = chains.shape
    spectrum = np.fft.rfft(chains - chains.mean(axis=0), 2 * steps, axis=0)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    autocovariance = np.fft.irfft(power, axis=0)[: steps // 2 * 2] / steps
    within, total = _variances(chains)
    correlation = 1 - (within - autocovariance) / np.maximum(total, 1e-300)
    pairs = np.maximum(0, np.minimum.accumulate(correlation[0::2] + correlation[1::2]))
    return steps * count / np.maximum(1, 2 * pairs.sum(axis=0) - 1)
