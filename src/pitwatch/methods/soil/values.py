"""A soil as the mechanical methods take it."""

import math
from dataclasses import dataclass, replace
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
        """A value that is uniform from `low` to `high`, or fixed if they are equal."""
        return cls((low + high) / 2, (high - low) / math.sqrt(12), "uniform" if high > low else "fixed")

    @property
    def interval(self) -> tuple[float, float]:
        """The bounds of a uniform value, else mean +- sd; never below zero."""
        radius = self.sd * (math.sqrt(3) if self.distribution == "uniform" else 1.0)
        return max(0.0, self.mean - radius), self.mean + radius


@dataclass(frozen=True)
class Rise:
    """An undrained strength as a multiple of its value at the top: 1 + per_m (z - from_m), held beyond."""

    per_m: float = 0.0
    from_m: float | None = None
    """None is the top of each layer of the soil."""
    to_m: float = math.inf


@dataclass(frozen=True)
class Hardening:
    """The parameters that are given for the hardening model, and test results from which others are
    estimated.
    """

    e50_mpa: Uncertain | None = None
    eoed_mpa: float | None = None
    eur_mpa: float | None = None
    g0_mpa: float | None = None
    gamma_07: float | None = None
    stress_exponent: float | None = None
    dilation_deg: float | None = None
    ocr: float = 1.0
    es_mpa: float | None = None
    spt_n: float | None = None
    relative_density: float | None = None


@dataclass(frozen=True)
class Soil:
    """Values are averages over the thickness that matters to the structure.

    An undrained soil has a `rise`. Its `c_kpa` is su at the top, and its phi is 0.
    """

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
    saturation_kn_m3: float = 0.0
    """What it weighs more below the water."""
    wall_friction_deg: float | None = None
    wall_adhesion: float | None = None
    """As a share of c."""
    ka: float | None = None
    kp: float | None = None
    subgrade_kn_m3: Uncertain | None = None
    rise: Rise | None = None
    drained: "Soil | None" = None
    """What an undrained soil becomes."""
    hardening: Hardening = Hardening()

    @property
    def cohesion_key(self) -> str:
        """The project key that `c_kpa` stands for, which is `su_kpa` in an undrained soil."""
        return "su_kpa" if self.rise else "c_kpa"

    def with_strength(self, key: str, mean: float, sd: float | None = None) -> "Soil":
        """A copy with another su, c or phi. It keeps its distribution, or is fixed if no `sd` is given."""
        if self.rise and key != "su_kpa":
            return replace(self, drained=self.drained and self.drained.with_strength(key, mean, sd))
        before = self.phi_deg if key == "phi_deg" else self.c_kpa
        value = Uncertain(mean) if sd is None else replace(before, mean=mean, sd=sd)
        return replace(self, phi_deg=value) if key == "phi_deg" else replace(self, c_kpa=value)


def layer_average_sd(sd_of_mean: float, sd_of_scatter: float, scale_m: float, thickness_m: float) -> float:
    """The standard deviation of a layer's average: sqrt(sd_of_mean^2 + scatter^2 min(1, scale /
    thickness)).
    """
    return math.sqrt(sd_of_mean**2 + sd_of_scatter**2 * min(1.0, scale_m / thickness_m))


def default_m_kn_m4(c_kpa: float, phi_deg: float) -> float:
    """JGJ 120's m = (0.2 phi^2 - phi + c) / 10 MN/m4, floored because it reaches zero in very soft soil."""
    return max(100.0, 100.0 * (0.2 * phi_deg**2 - phi_deg + c_kpa))
