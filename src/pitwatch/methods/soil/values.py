"""A soil as the mechanical methods take it."""

import math
from dataclasses import dataclass
from typing import Literal

WATER_KN_M3 = 10.0


@dataclass(frozen=True)
class Uncertain:
    """A value with its distribution. A uniform one spans mean +- sqrt(3) sd."""

    mean: float
    sd: float = 0.0
    distribution: Literal["fixed", "normal", "lognormal", "uniform"] = "fixed"

    @classmethod
    def between(cls, low: float, high: float) -> "Uncertain":
        return cls((low + high) / 2, (high - low) / math.sqrt(12), "uniform" if high > low else "fixed")

    @property
    def interval(self) -> tuple[float, float]:
        """The bounds of a uniform value, else mean +- sd; never below zero."""
        radius = self.sd * (math.sqrt(3) if self.distribution == "uniform" else 1.0)
        return max(0.0, self.mean - radius), self.mean + radius


@dataclass(frozen=True)
class Soil:
    """Values are averages over the thickness that matters to the structure."""

    name: str
    unit_weight_kn_m3: Uncertain
    c_kpa: Uncertain
    phi_deg: Uncertain
    c_phi_correlation: float = 0.0
    separate_water: bool = True
    m_kn_m4: Uncertain | None = None
    e_mpa: Uncertain | None = None
    poisson: Uncertain | None = None
    k0: float | None = None
    viscosity_mpa_day: Uncertain | None = None
    pinned: tuple[str, ...] = ()


def layer_average_sd(sd_of_mean: float, sd_of_scatter: float, scale_m: float, thickness_m: float) -> float:
    """Uncertainty of the mean, plus scatter whose variance a layer cuts by min(1, scale / thickness)."""
    return math.sqrt(sd_of_mean**2 + sd_of_scatter**2 * min(1.0, scale_m / thickness_m))


def default_m_kn_m4(c_kpa: float, phi_deg: float) -> float:
    """JGJ 120's m = (0.2 phi^2 - phi + c) / 10 MN/m4, floored because it reaches zero in very soft soil."""
    return max(100.0, 100.0 * (0.2 * phi_deg**2 - phi_deg + c_kpa))
