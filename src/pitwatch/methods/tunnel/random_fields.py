"""Standard normal fields by the Karhunen-Loeve expansion (Ji et al. 2021, eq. 15-16).

The covariance exp(-|dx| / lx - |dz| / lz) is separable, so its eigenpairs are products of those on a line.
"""

import math
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats

_LOST_VARIANCE = 0.01
"""The share that each direction's truncation may lose."""


@dataclass(frozen=True)
class LineExpansion:
    """Eigenpairs of exp(-|dx| / length) on an interval, largest first."""

    start: float
    span: float
    frequencies: Floats
    eigenvalues: Floats

    def modes(self, x: Floats) -> Floats:
        """Each eigenfunction times the root of its eigenvalue: (points, terms)."""
        w, odd = self.frequencies, np.arange(len(self.frequencies)) % 2
        norm = np.sqrt(self.span / 2 + (1 - 2 * odd) * np.sin(w * self.span) / (2 * w))
        angle = np.outer(x - self.start - self.span / 2, w)
        return np.where(odd, np.sin(angle), np.cos(angle)) * np.sqrt(self.eigenvalues) / norm


def line_expansion(start: float, end: float, length: float) -> LineExpansion:
    """Frequency n, from 0, solves w * span = n pi + 2 atan(1 / (w * length))."""
    span = end - start
    order = np.arange(math.ceil(2 * span / (math.pi**2 * length * _LOST_VARIANCE)) + 2)
    low, high = order * np.pi / span, (order + 1) * np.pi / span
    for _ in range(55):
        w = (low + high) / 2
        beyond = w * span > order * np.pi + 2 * np.arctan(1 / (w * length))
        low, high = np.where(beyond, low, w), np.where(beyond, w, high)
    return LineExpansion(start, span, w, 2 * length / (1 + (w * length) ** 2))


@dataclass(frozen=True)
class RandomField:
    """A standard normal field in the plane, as the product of two Karhunen-Loeve expansions."""

    ahead: LineExpansion
    down: LineExpansion

    @property
    def terms(self) -> tuple[int, int]:
        """The number of terms along the tunnel, and downward."""
        return len(self.ahead.eigenvalues), len(self.down.eigenvalues)

    def at(self, points: Floats, normals: Floats) -> Floats:
        """(..., points) from independent standard normals of shape (..., *terms).

        Rescaled for the variance that the truncation loses, so that every point's is 1.
        """
        ahead, down = self.ahead.modes(points[:, 0]), self.down.modes(points[:, 1])
        sd = np.linalg.norm(ahead, axis=1) * np.linalg.norm(down, axis=1)
        return ((ahead @ normals) * down).sum(axis=-1) / sd
