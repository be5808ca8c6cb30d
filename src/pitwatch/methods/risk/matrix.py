"""Probability scores and risk grades (Cao et al. 2012, eq. 17-18 and table 3)."""

import numpy as np

GRADE_LIMITS = (4, 9, 15)
# A range this much narrower than its distance from zero is rounding error.
NO_WIDTH = 1e-9


def interval_eta(low: float, high: float) -> float | None:
    """The centre of the margin's range over its radius; None if it has no width."""
    return (high + low) / (high - low) if high - low > NO_WIDTH * abs(high + low) else None


def probability_score(low: float, high: float) -> float:
    """Eq. 18. A margin with no width is certain: 1 if it is above zero, else 5."""
    eta = interval_eta(low, high)
    if eta is None:
        return 1.0 if low > 0 else 5.0
    return float(np.interp(eta, (-1, -2 / 3, 2 / 3, 1), (5, 4, 2, 1)))


def grade(risk: float) -> int:
    # Weights that add up to 1 only within rounding must not tip a risk of exactly 4 into grade 2.
    return 1 + sum(round(risk, 9) > limit for limit in GRADE_LIMITS)
