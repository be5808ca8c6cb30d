"""Frost-heave grades by entropy weights and normal clouds (Wang et al. 2022).

Indicators are columns, in this order: depth, water content, dry density, void ratio, and water content less
the plastic limit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.wording.notes import Note, assumed

CHANGCHUN_EDGES = np.array(
    [
        [30, 12, 8, 3.5, 1.8, 0],
        [0, 15, 25, 30, 40, 85],
        [2.0, 1.8, 1.55, 1.4, 1.25, 0],
        [0, 0.8, 0.95, 1.0, 1.55, 1.7],
        [-2, -0.8, 3.6, 8, 15, 30],
    ]
)
"""Table 2: the edges of grades 1 to 5."""
WANG_WEIGHTS = np.array([0.215133, 0.05824, 0.010891, 0.067928, 0.647808])
CODE_LIMITS_PCT = (1.0, 3.5, 6.0, 12.0)
HYPER_ENTROPY = 0.01
FEWEST_FOR_WEIGHTS = 8
SAMPLES = 2000
LEAST_CERTAINTY = 0.25
LEAST_SHARE = 0.95


@dataclass(frozen=True)
class Grading:
    """Each sample's grade, its certainty of every grade, and the share of random clouds that give that
    grade.
    """

    certainty: Floats
    """Shape (samples, grades), averaged over the random clouds."""
    grade: Ints
    grade_share: Floats

    @property
    def is_uncertain(self) -> Bools:
        """Marks a sample that is far from every grade's centre, or whose grade changes with the clouds."""
        return (self.certainty.max(axis=1) < LEAST_CERTAINTY) | (self.grade_share < LEAST_SHARE)


def gradable(samples: Floats, given_weights: Floats | None) -> Bools:
    """Marks the samples that have a depth, a water content, a plastic limit and some weighted indicator."""
    known = np.isfinite(samples)
    weighted = known if given_weights is None else known & (given_weights > 0)
    return np.asarray(known[:, [0, 1, 4]].all(axis=1) & weighted.any(axis=1))


def weights_for(samples: Floats, given: Floats | None) -> tuple[Floats, str]:
    """The indicators' weights and their source: the project, else the samples, else Wang et al. (2022)."""
    if given is not None:
        return given / given.sum(), "project"
    weights = entropy_weights(samples[np.isfinite(samples).all(axis=1)])
    # Weight on density and voids alone would leave a sample that lacks them with none.
    if weights is not None and np.all(np.isfinite(samples) @ weights > 0):
        return weights, "samples"
    return WANG_WEIGHTS / WANG_WEIGHTS.sum(), "paper"


def assumptions(samples: Floats, weights: Floats, source: str, has_own_edges: bool) -> Iterator[Note]:
    """Says where published weights or limits were used, and how many samples lacked an indicator."""
    if source == "paper":
        yield assumed(
            "Frost weights need {FEWEST_FOR_WEIGHTS} complete samples that differ, so those of Wang et al. "
            "(2022) were used.",
            FEWEST_FOR_WEIGHTS=FEWEST_FOR_WEIGHTS,
        )
    if not has_own_edges:
        yield assumed(
            "Frost grades use limits that were set for Changchun clay; replace them in `frost_heave.limits`."
        )
    if incomplete := int(np.isnan(samples[:, weights > 0]).any(axis=1).sum()):
        yield assumed(
            "Samples with no density or voids got a frost grade from the other indicators ({incomplete}).",
            incomplete=incomplete,
        )


def entropy_weights(samples: Floats) -> Floats | None:
    """Weights the indicators by how much they vary (eq. 10-14). None if the samples are too few or alike.

    Eq. 11 takes each value's share of its column, so a column with negative values is shifted to start at 0.
    """
    if len(samples) < FEWEST_FOR_WEIGHTS:
        return None
    varies = np.ptp(samples, axis=0) > 0
    if not varies.any():
        return None
    shifted = (samples - samples.min(axis=0).clip(max=0))[:, varies]
    shares = shifted / shifted.sum(axis=0)
    divergence = np.zeros(len(varies))
    divergence[varies] = (1 + xlogy(shares, shares).sum(axis=0) / np.log(len(samples))).clip(1e-15)
    return divergence / divergence.sum()


def clouds(edges: Floats) -> tuple[Floats, Floats]:
    """Eq. 2-3: Ex, the middle of each grade's range, and En, a sixth of its width."""
    return (edges[:, 1:] + edges[:, :-1]) / 2, np.abs(np.diff(edges)) / 6


def grade_samples(samples: Floats, edges: Floats, weights: Floats, rng: np.random.Generator) -> Grading:
    """Eq. 7-9: membership exp(-(x - Ex)^2 / 2 En'^2) with En' sampled about En, weighted and summed.

    Beyond the centre of an end grade a value belongs to it fully; in Wang et al. it would belong nowhere.
    A missing indicator (NaN) gives its weight to the others.
    """
    centres, entropies = clouds(edges)
    twice_variance = 2 * rng.normal(entropies, HYPER_ENTROPY, (SAMPLES, *entropies.shape)) ** 2
    held = samples.clip(centres.min(axis=1), centres.max(axis=1))
    certainty, share = np.zeros((len(samples), centres.shape[1])), np.zeros(len(samples))
    for index, values in enumerate(held):
        known = np.isfinite(values)
        membership = np.exp(-((values[known, None] - centres[known]) ** 2) / twice_variance[:, known])
        sampled = weights[known] / weights[known].sum() @ membership
        certainty[index] = sampled.mean(axis=0)
        share[index] = np.mean(_worst_of_largest(sampled) == _worst_of_largest(certainty[index]))
    return Grading(certainty.clip(0, 1), _worst_of_largest(certainty), share)


def _worst_of_largest(certainty: Floats) -> Ints:
    return certainty.shape[-1] - certainty[..., ::-1].argmax(axis=-1)


def code_grade(heave_pct: Floats) -> Floats:
    """The grade of a measured heave ratio; NaN where there is none."""
    return np.where(np.isnan(heave_pct), np.nan, 1 + np.searchsorted(CODE_LIMITS_PCT, heave_pct))
