"""Random variables, each as a function of a standard normal one."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import Uncertain


def _require(holds: bool, variable: object, remedy: str) -> None:
    if not holds:
        raise ValueError(f"{variable}: {remedy}")


@dataclass(frozen=True)
class Normal:
    """A normal variable."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _require(math.isfinite(self.mean), self, "the mean must be finite")
        _require(0 < self.sd < math.inf, self, "sd must be above 0; give a fixed value as a plain number")

    def from_standard(self, z: Floats) -> Floats:
        """The value mean + sd z, for a standard normal z."""
        return self.mean + self.sd * z

    def to_standard(self, x: float) -> float:
        """The standard normal z = (x - mean) / sd."""
        return (x - self.mean) / self.sd


@dataclass(frozen=True)
class Lognormal:
    """A lognormal variable. `mean` and `sd` are its own, not those of its logarithm."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _require(0 < self.mean < math.inf, self, "the mean must be above 0")
        _require(0 < self.sd < math.inf, self, "sd must be above 0; give a fixed value as a plain number")

    @property
    def logarithm(self) -> Normal:
        """The distribution of ln x, with variance ln(1 + cov^2) and mean ln(mean) - variance / 2."""
        variance = math.log1p((self.sd / self.mean) ** 2)
        return Normal(math.log(self.mean) - variance / 2, math.sqrt(variance))

    def from_standard(self, z: Floats) -> Floats:
        """The value that has the same cumulative probability as the standard normal z."""
        return np.exp(self.logarithm.from_standard(z))

    def to_standard(self, x: float) -> float:
        """The standard normal z that has the same cumulative probability as x."""
        return self.logarithm.to_standard(math.log(x)) if x > 0 else -math.inf


@dataclass(frozen=True)
class Uniform:
    """A variable that is equally likely anywhere from `low` to `high`."""

    low: float
    high: float

    def __post_init__(self) -> None:
        _require(-math.inf < self.low < self.high < math.inf, self, "low must be below high, and both finite")

    @property
    def mean(self) -> float:
        """The middle of the range."""
        return (self.low + self.high) / 2

    def from_standard(self, z: Floats) -> Floats:
        """The value that has the same cumulative probability as the standard normal z."""
        return self.low + (self.high - self.low) * ndtr(z)


@dataclass(frozen=True)
class Truncated:
    """A normal or lognormal variable, given that it lies from `low` to `high`."""

    variable: Normal | Lognormal
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        _require(isinstance(self.variable, Normal | Lognormal), self, "truncate a Normal or a Lognormal")
        _require(self._shares()[1] > 0, self, "no probability lies from low to high; check the bounds")

    @property
    def mean(self) -> float:
        """The mean after truncation, found by numerical integration."""
        nodes, weights = standard_quadrature()
        return float(weights @ self.from_standard(nodes))

    def from_standard(self, z: Floats) -> Floats:
        """The value that has the same cumulative probability as the standard normal z."""
        below, within, above = self._shares()
        # Each tail is worked from its own end, where probabilities keep their digits.
        lower, upper = below + within * ndtr(z), above + within * ndtr(-z)
        parent = np.where(lower < upper, ndtri(lower), -ndtri(upper))
        return np.clip(self.variable.from_standard(parent), self.low, self.high)

    def _shares(self) -> tuple[float, float, float]:
        low, high = self.variable.to_standard(self.low), self.variable.to_standard(self.high)
        within = ndtr(-low) - ndtr(-high) if low > 0 else ndtr(high) - ndtr(low)
        return ndtr(low), within, ndtr(-high)


Variable = Normal | Lognormal | Uniform | Truncated


def standard_quadrature() -> tuple[Floats, Floats]:
    """Nodes and weights for expectations over a standard normal variable."""
    nodes = np.linspace(-14, 14, 561)
    density = np.exp(-(nodes**2) / 2)
    return nodes, density / density.sum()


def variable_of(value: Uncertain) -> Variable | float:
    """A soil value as a variable, or as a number if it is fixed."""
    if value.distribution == "fixed" or value.sd == 0:
        return value.mean
    if value.distribution == "uniform":
        radius = math.sqrt(3) * value.sd
        return Uniform(value.mean - radius, value.mean + radius)
    is_lognormal = value.distribution == "lognormal" and value.mean > 0
    return (Lognormal if is_lognormal else Normal)(value.mean, value.sd)
