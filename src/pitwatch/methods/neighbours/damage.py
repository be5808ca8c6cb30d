"""A building as a deep beam that follows the ground (Burland and Wroth 1974; Mair et al. 1996)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.calibration.readings import interpolation

# The tensile strains at which categories 1 to 4 begin.
CATEGORY_STRAINS_PCT = (0.05, 0.075, 0.15, 0.3)
E_OVER_G = {"masonry": 2.6, "frame": 12.5}
POINTS = 13
# In steps between the points. A shorter span would see only the kinks of the trough's own grid.
SHORTEST_SPAN = 4


@dataclass(frozen=True)
class Damage:
    """By draw."""

    settlement_mm: Floats
    tilt: Floats
    tensile_strain_pct: Floats


def category(strain_pct: Floats | float) -> Ints:
    return np.searchsorted(CATEGORY_STRAINS_PCT, strain_pct, "right")


def beam_strain(
    ratio: Floats, stretch: Floats, length_m: float, height_m: float, e_over_g: float, *, hogs: bool
) -> Floats:
    """The greatest tension in a beam under a central load, from its deflection ratio and horizontal strain.

        bending = ratio / (L / 12 t + 3 I E / (2 t L H G)),  diagonal = ratio / (1 + H L^2 G / (18 I E))
        tension = max(bending + e, 0.35 e + sqrt((0.65 e)^2 + diagonal^2)),  e being the stretch

    It sags about its middle (I = H^3 / 12, t = H / 2), and hogs about its base (I = H^3 / 3, t = H).
    """
    inertia, fibre_m = (height_m**3 / 3, height_m) if hogs else (height_m**3 / 12, height_m / 2)
    bending = ratio / (length_m / (12 * fibre_m) + 1.5 * inertia * e_over_g / (fibre_m * length_m * height_m))
    diagonal = ratio / (1 + height_m * length_m**2 / (18 * inertia * e_over_g))
    return np.maximum(bending + stretch, 0.35 * stretch + np.hypot(0.65 * stretch, diagonal))


def damage(
    distances_m: Floats,
    settlement_mm: Floats,
    shift_mm: Floats,
    near_m: float,
    length_m: float,
    height_m: float,
    e_over_g: float,
) -> Damage:
    """From troughs of shape (draws, distances). The worst span counts, and compression gives no relief."""
    along_m = np.linspace(near_m, near_m + length_m, POINTS)
    weights = interpolation(distances_m, along_m) / 1000
    down_m, shift_m, strain = settlement_mm @ weights, shift_mm @ weights, np.zeros(len(settlement_mm))
    for first, last in combinations(range(POINTS), 2):
        if last - first >= SHORTEST_SPAN:
            span_m, own_m = along_m[last] - along_m[first], down_m[:, first : last + 1]
            sag = (own_m - np.linspace(own_m[:, 0], own_m[:, -1], last - first + 1, axis=1)) / span_m
            stretch = np.maximum(0.0, (shift_m[:, first] - shift_m[:, last]) / span_m)
            for ratio, hogs in ((sag.max(axis=1), False), (-sag.min(axis=1), True)):
                strain = np.maximum(
                    strain, beam_strain(ratio, stretch, span_m, height_m, e_over_g, hogs=hogs)
                )
    return Damage(1000 * down_m.max(axis=1), np.abs(down_m[:, 0] - down_m[:, -1]) / length_m, 100 * strain)
