"""A force or a moment at design values against a capacity."""

import math

from scipy.special import ndtr, ndtri

from pitwatch.methods.calibration.outlook import EFFECT_LOG_SD
from pitwatch.methods.wall.springs import LOAD_LOG_SD

# The forecast's own doubt in the load and in the model, before any reading.
DEMAND_LOG_SD = math.hypot(LOAD_LOG_SD, EFFECT_LOG_SD)


def design_check(demand: float, capacity: float) -> dict[str, float]:
    """The demand is the median of a lognormal one: pf = Phi(ln(demand / capacity) / sd)."""
    spread = math.exp(ndtri(0.95) * DEMAND_LOG_SD)
    pf = float(ndtr(math.log(demand / capacity) / DEMAND_LOG_SD)) if demand > 0 else 0.0
    return {"demand": demand, "demand_p05": demand / spread, "demand_p95": demand * spread, "pf": pf}
