"""Weights of events from pairwise comparisons, and of experts from entropy (Cao et al. 2012, eq. 19-26)."""

import math

import numpy as np
from scipy.special import xlogy

from pitwatch.methods.arrays import Floats

# Economic loss, delay and casualties.
LOSS_WEIGHTS = np.array([0.5, 0.2, 0.3])
# Saaty's mean inconsistency of random 5 by 5 matrices.
RANDOM_INDEX = 1.12
ACCEPTABLE_CONSISTENCY_RATIO = 0.1
NO_ENTROPY = 1e-12


def pairwise_weights(matrix: Floats) -> tuple[Floats, float]:
    """The five weights by the sum method, and the consistency ratio."""
    weights = (matrix / matrix.sum(axis=0)).mean(axis=1)
    eigenvalue = float((matrix @ weights / weights).mean())
    return weights, max(0.0, (eigenvalue - len(matrix)) / (len(matrix) - 1) / RANDOM_INDEX)


def expert_entropy(scores: Floats) -> Floats:
    """Each expert's distance from the panel's mean, as an entropy. `scores` is (experts, events), or NaN.

    Only events that two experts scored can tell them apart. An expert is taken to be as far from the panel on
    the events left out as on the rest, and one who shares no event is given the others' mean.
    """
    shared = scores[:, (~np.isnan(scores)).sum(axis=0) > 1]
    compared = ~np.isnan(shared).all(axis=1)
    if not compared.any():
        return np.zeros(len(scores))
    level = 1 - np.abs(shared[compared] - np.nanmean(shared, axis=0)) / np.nanmax(shared, axis=0)
    terms = np.abs(xlogy(level, level))
    known = np.nanmean(np.where(level < 1 / math.e, 2 / math.e - terms, terms), axis=1) * shared.shape[1]
    entropy = np.full(len(scores), known.mean())
    entropy[compared] = known
    return entropy


def expert_weights(entropy: Floats) -> Floats:
    """Each expert's weight, inverse to the entropy.

    Experts exactly at the panel's mean share all the weight.
    """
    inverse = 1 / np.maximum(entropy, NO_ENTROPY)
    return inverse / inverse.sum()


def consequences(scores: Floats, weights: Floats) -> Floats:
    """Each event's weighted score among the experts who scored it; NaN if none did."""
    total = weights @ ~np.isnan(scores)
    weighted = np.divide(
        weights @ np.nan_to_num(scores), total, out=np.full(len(total), np.nan), where=total > 0
    )
    return np.clip(weighted, 1, 5)
