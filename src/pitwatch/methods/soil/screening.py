"""Outliers, and the shape of a sample."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, stdtrit

from pitwatch.methods.arrays import Bools, Floats
from pitwatch.methods.soil.estimates import Spread

THREE_SIGMA_TAIL = 0.00135
GROSS_SPREADS = 4
FEWEST_SCREENED = 5
NULL_SAMPLES = 1000


@dataclass(frozen=True)
class Outliers:
    """Marks the results that are outliers."""

    flagged: Bools
    gross: Bools
    """Those of the flagged that are too high to be this soil at all."""


@dataclass(frozen=True)
class Shape:
    """A sample's skewness, and the p-values of a normal and a lognormal distribution."""

    skewness: float
    normal_p: float
    lognormal_p: float | None

    @property
    def best_fit(self) -> Literal["normal", "lognormal", "neither"]:
        """The shape with the greater p-value, or `neither` if both are rejected at 5%."""
        lognormal_p = self.lognormal_p or 0.0
        if max(self.normal_p, lognormal_p) < 0.05:
            return "neither"
        return "normal" if self.normal_p > lognormal_p else "lognormal"


def skewness(values: Floats) -> float:
    """The third standardised moment of the values, or 0 if they are all equal."""
    return float(np.mean((values - values.mean()) ** 3) / values.std() ** 3) if np.ptp(values) else 0.0


def _beyond(value: float, others: Floats, tail: float, least_sd: float) -> bool:
    """Student's prediction limit of the others, moved out by their skewness on their long side."""
    n, score = len(others), (value - others.mean()) / max(others.std(ddof=1), least_sd)
    limit = -stdtrit(n - 1, tail) * math.sqrt(1 + 1 / n)
    return bool(abs(score) > limit and abs(score) > limit + np.sign(score) * skewness(others))


def outliers(results: Floats, spread: Spread) -> Outliers:
    """The skew-adjusted 3-sigma rule, with each suspect judged against the results nearer the median.

    A value that is counted in its own limits can never exceed 3 sigma among ten or fewer, and two bad values
    hide each other. So up to a fifth of the sample is tested in turn, and a clear outlier takes those further
    out along with it. Real soils have stiff lenses and weak seams, and cutting them biases the mean. A value
    is therefore gross only above exp(4 typical cov) times the median, and never for being low.
    """
    n, median = len(results), np.median(results)
    flagged = np.zeros(n, bool)
    order = np.argsort(-np.abs(results - median), kind="stable")
    for rank in range(n // FEWEST_SCREENED):
        value, others = results[order[rank]], results[order[rank + 1 :]]
        # A sand whose c is mostly 0 gives no scale to judge by.
        if not others.any():
            break
        if _beyond(value, others, THREE_SIGMA_TAIL, spread.least_sd) and (
            flagged[order[:rank]].all() or _beyond(value, others, THREE_SIGMA_TAIL / n, spread.least_sd)
        ):
            flagged[order[: rank + 1]] = True
    return Outliers(flagged, flagged & (results > median * math.exp(GROSS_SPREADS * spread.typical_cov)))


def _distance(samples: Floats) -> Floats:
    """Kolmogorov-Smirnov distance of each row from the normal that is fitted to it."""
    n = samples.shape[-1]
    scores = (np.sort(samples) - samples.mean(-1, keepdims=True)) / samples.std(-1, ddof=1, keepdims=True)
    return np.abs(ndtr(scores) - (np.arange(n) + 0.5) / n).max(-1) + 0.5 / n


def shape(results: Floats, rng: np.random.Generator) -> Shape | None:
    """Tests a normal and a lognormal fit by Kolmogorov-Smirnov, with Lilliefors' correction by simulation.

    None with fewer than six results, or with identical ones.
    """
    if len(results) < 6 or np.ptp(results) == 0:
        return None
    null = _distance(rng.standard_normal((NULL_SAMPLES, len(results))))

    def p_value(values: Floats) -> float:
        return float((1 + np.sum(null >= _distance(values))) / (1 + NULL_SAMPLES))

    return Shape(skewness(results), p_value(results), p_value(np.log(results)) if results.min() > 0 else None)
