"""Probability scores and risk grades (Cao et al. 2012, eq. 17-18 and table 3)."""

from typing import Literal

import numpy as np
from scipy.special import ndtri

from pitwatch.methods.stability.length import reaches

GRADE_LIMITS = (4, 9, 15)
NEAR_CERTAIN = 0.9
# A capacity is a design value with a margin of its own, so exceeding it is not yet a collapse.
STRUCTURAL_TARGET_BETA = 1.28
# A range this much narrower than its distance from zero is rounding error.
NO_WIDTH = 1e-9


def interval_eta(low: float, high: float) -> float | None:
    """The interval reliability index: the centre of the margin's range over its half-width, or None."""
    return (high + low) / (high - low) if high - low > NO_WIDTH * abs(high + low) else None


def probability_score(low: float, high: float) -> float:
    """The probability score of a margin's range, from 1 (cannot happen) to 5 (frequent), by eq. 18.

    A margin with no width is certain: it scores 1 if it is above zero, and otherwise 5.
    """
    eta = interval_eta(low, high)
    if eta is None:
        return 1.0 if low > 0 else 5.0
    return float(np.interp(eta, (-1, -2 / 3, 2 / 3, 1), (5, 4, 2, 1)))


def score_of_pf(pf: float) -> float:
    """The probability score of a failure probability, taking the reliability index as the interval index."""
    beta = float(np.clip(-ndtri(pf), -2, 2))
    return probability_score(beta - 1, beta + 1)


def grade(risk: float, pf: float = 0.0) -> int:
    """The grade of a risk, from 1 to 4. A failure that is all but certain is 4, whatever its consequence."""
    # Weights that add up to 1 only within rounding must not tip a risk of exactly 4 into grade 2.
    return 4 if pf >= NEAR_CERTAIN else 1 + sum(round(risk, 9) > limit for limit in GRADE_LIMITS)


def shortfall(
    factor: float, required_factor: float, pf: float, beta: float, target_beta: float, best_factor: float
) -> Literal["fails", "unknown", "factor", "beta"] | None:
    """The worst thing about a check that the matrix does not show. A value that is not known is NaN.

    The code's factor is held against the code's requirement, and the best estimate against failure.
    """
    if best_factor < 1 or pf > 0.5:
        return "fails"
    if np.isnan(pf):
        return "unknown"
    if factor < required_factor:
        return "factor"
    return None if reaches(None if np.isnan(beta) else beta, pf, target_beta) else "beta"
