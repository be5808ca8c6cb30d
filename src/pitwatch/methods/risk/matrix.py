"""Probability scores and risk grades (Cao et al. 2012, eq. 17-18 and table 3)."""

import numpy as np

from pitwatch.methods.stability.length import reaches

GRADE_LIMITS = (4, 9, 15)
# By safety class, where no expert has scored an event.
ASSUMED_CONSEQUENCE = {1: 4.0, 2: 3.0, 3: 2.0}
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


def fails_outright(factor: float, pf: float) -> bool:
    return bool(factor < 1 or pf > 0.5)


def shortfall(
    factor: float, required_factor: float, pf: float, beta: float, target_beta: float
) -> str | None:
    """The worst thing about a check that the matrix does not show. A value that is not known is NaN."""
    if fails_outright(factor, pf):
        return "fails"
    if np.isnan(pf):
        return "unknown"
    if factor < required_factor:
        return "factor"
    return None if reaches(None if np.isnan(beta) else beta, pf, target_beta) else "beta"
