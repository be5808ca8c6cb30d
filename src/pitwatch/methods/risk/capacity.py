"""A force or a moment against a capacity."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.outlook import EFFECT_LOG_SD
from pitwatch.methods.wall.springs import LOAD_LOG_SD

# The forecast's own doubt in the load and in the model, before any reading.
DEMAND_LOG_SD = math.hypot(LOAD_LOG_SD, EFFECT_LOG_SD)


@dataclass(frozen=True)
class Capacity:
    value: float
    support_weights: Floats | None = None
    """The demand is this sum of the supports' forces; with None, the greatest moment `between_m`."""
    between_m: tuple[float, float] = (0.0, math.inf)
    log_sd: float = 0.0

    def demand(self, depths_m: Floats, moment: Floats, forces: Floats) -> Floats:
        """From moments by depth and forces by support, along their last axes."""
        if self.support_weights is not None:
            return np.abs(forces) @ self.support_weights
        top_m, bottom_m = self.between_m
        first, last = (
            np.abs(depths_m - top_m).argmin(),
            np.abs(depths_m - min(bottom_m, depths_m[-1])).argmin(),
        )
        return np.abs(moment[..., first : last + 1]).max(axis=-1)

    def chance_passed(self, demands: Floats, demand_log_sd: float = 0.0) -> float:
        return failure_probability(demands, self.value, math.hypot(self.log_sd, demand_log_sd))


def failure_probability(demands: Floats, resistance: float, log_sd: float = 0.0) -> float:
    """The mean of Phi(ln(demand / resistance) / sd) over the samples in equilibrium; 1 if none is."""
    demands = demands[np.isfinite(demands)]
    if not len(demands):
        return 1.0
    if not log_sd:
        return float(1 - np.mean(demands <= resistance))
    return float(ndtr(np.log(np.maximum(demands, 1e-300) / max(resistance, 1e-9)) / log_sd).mean())


def design_check(demand: float, capacity: Capacity) -> dict[str, float]:
    """The demand at design values is the median of a lognormal one."""
    spread = math.exp(ndtri(0.95) * DEMAND_LOG_SD)
    pf = capacity.chance_passed(np.array([demand]), DEMAND_LOG_SD)
    return {"demand": demand, "demand_p05": demand / spread, "demand_p95": demand * spread, "pf": pf}
