"""A building as a deep beam that follows the ground (Burland and Wroth 1974; Mair et al. 1996)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pitwatch.methods.arrays import Floats, Ints
from pitwatch.methods.calibration.intervals import Interval
from pitwatch.methods.calibration.readings import interpolation
from pitwatch.methods.neighbours.troughs import Troughs

# The tensile strains at which categories 1 to 4 begin.
CATEGORY_STRAINS_PCT = (0.05, 0.075, 0.15, 0.3)
E_OVER_G = {"masonry": 2.6, "frame": 12.5}
POINTS = 13
# In steps between the points. A shorter span would see only the kinks of the trough's own grid.
SHORTEST_SPAN = 4


@dataclass(frozen=True)
class Damage:
    """A building's greatest settlement, its tilt and its greatest tensile strain, for each sample."""

    settlement_mm: Floats
    tilt: Floats
    tensile_strain_pct: Floats


@dataclass(frozen=True)
class Levelling:
    """The latest settlement of each point on a building, in order of distance from the wall."""

    distances_m: Floats
    settlement_mm: Floats
    stage: int
    """The last stage that had been reached at the newest reading, or -1 if none had."""


@dataclass(frozen=True)
class Building:
    """A building behind the wall, with the limits of its strain, settlement and tilt."""

    name: str
    distance_m: float
    length_m: float
    height_m: float
    structure: str
    strain_limit_pct: float
    settlement_limit_mm: float | None = None
    tilt_limit: float | None = None
    levelling: Levelling | None = None


@dataclass(frozen=True)
class BuildingDamage:
    """A building's forecast at one stage. The categories are those of its median and its 95% strain."""

    building: str
    tensile_strain_pct: Interval
    category: int
    category_p95: int
    settlement_mm: Interval
    tilt: Interval
    exceed_probability: float
    measurement: str | None = None
    """`measured`, `measured_plus_forecast`, or None for a building with no readings."""


def assess(building: Building, troughs: Troughs, stage: int) -> BuildingDamage:
    """The damage at a stage over samples of the trough, or from the building's own points if they are read.

    A sample with no equilibrium exceeds every limit.
    """
    if levelling := building.levelling:
        found = _from_points(building, levelling, troughs, stage)
        measurement = "measured" if stage <= levelling.stage else "measured_plus_forecast"
    else:
        found, measurement = _in_trough(building, troughs, stage), None
    within = found.tensile_strain_pct <= building.strain_limit_pct
    within &= found.settlement_mm <= (building.settlement_limit_mm or np.inf)
    within &= found.tilt <= (building.tilt_limit or np.inf)
    settlement, tilt, strain = map(Interval.of, (found.settlement_mm, found.tilt, found.tensile_strain_pct))
    median, high = int(category(strain.p50)), int(category(strain.p95))
    probability = 1 - within.mean()
    return BuildingDamage(building.name, strain, median, high, settlement, tilt, probability, measurement)


def _in_trough(building: Building, troughs: Troughs, stage: int) -> Damage:
    size = building.distance_m, building.length_m, building.height_m
    return damage(troughs.distances_m, *troughs.at(stage), *size, E_OVER_G[building.structure])


def _from_points(building: Building, levelling: Levelling, troughs: Troughs, stage: int) -> Damage:
    """What the points have measured, plus what the trough adds between their reading and this stage."""
    read_at = min(stage, levelling.stage)
    then, later = (_in_trough(building, troughs, each) for each in (read_at, stage))
    (then_mm, shift_mm), (later_mm, _) = troughs.at(read_at), troughs.at(stage)
    along_m, read_mm = levelling.distances_m, levelling.settlement_mm
    weights = interpolation(troughs.distances_m, along_m)

    def added(increment: Floats) -> Floats:
        """Nothing is added at the stage of the reading, where the measurement outranks any failed sample."""
        return increment if stage > read_at else np.zeros_like(increment)

    tilt = later.tilt
    if span_mm := 1000 * (along_m[-1] - along_m[0]):
        points_mm = read_mm + added((later_mm - then_mm) @ weights)
        tilt = np.abs(points_mm[:, 0] - points_mm[:, -1]) / span_mm
    implied_pct = _implied_strain_pct(building, levelling, np.nan_to_num(shift_mm) @ weights)
    return Damage(
        max(0.0, read_mm.max()) + added(np.maximum(0, later.settlement_mm - then.settlement_mm)),
        tilt,
        np.fmax(implied_pct, then.tensile_strain_pct)
        + added(np.maximum(0, later.tensile_strain_pct - then.tensile_strain_pct)),
    )


def _implied_strain_pct(building: Building, levelling: Levelling, shift_mm: Floats) -> Floats:
    """The greatest strain from the deflection ratio of any three points, with the trough's stretch."""
    along_m, down_m, strain = levelling.distances_m, levelling.settlement_mm / 1000, np.zeros(len(shift_mm))
    for first, middle, last in combinations(range(len(along_m)), 3):
        ends, span_m = [first, last], along_m[last] - along_m[first]
        if span_m >= building.length_m * SHORTEST_SPAN / (POINTS - 1):
            sag = (down_m[middle] - np.interp(along_m[middle], along_m[ends], down_m[ends])) / span_m
            stretch = np.maximum(0.0, (shift_mm[:, first] - shift_mm[:, last]) / 1000 / span_m)
            beam = span_m, building.height_m, E_OVER_G[building.structure]
            strain = np.maximum(strain, beam_strain(np.abs(sag), stretch, *beam, hogs=bool(sag < 0)))
    return 100 * strain


def category(strain_pct: Floats | float) -> Ints:
    """The category of damage, from 0 (negligible) to 4 (severe or worse), for a tensile strain in %."""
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
    """A building's damage in each sample of the trough, whose arrays are (samples, distances).

    The worst span counts, and horizontal compression gives no relief.
    """
    along_m = np.linspace(near_m, near_m + length_m, POINTS)
    weights = interpolation(distances_m, along_m) / 1000
    down_m, shift_m, strain = settlement_mm @ weights, shift_mm @ weights, np.zeros(len(settlement_mm))
    for first, last in combinations(range(POINTS), 2):
        if last - first >= SHORTEST_SPAN:
            span_m, own_m = along_m[last] - along_m[first], down_m[:, first : last + 1]
            sag = (own_m - np.linspace(own_m[:, 0], own_m[:, -1], last - first + 1, axis=1)) / span_m
            stretch = np.maximum(0.0, (shift_m[:, first] - shift_m[:, last]) / span_m)
            for ratio, hogs in ((sag.max(axis=1), False), (-sag.min(axis=1), True)):
                own = beam_strain(ratio, stretch, span_m, height_m, e_over_g, hogs=hogs)
                strain = np.maximum(strain, own)
    return Damage(1000 * down_m.max(axis=1), np.abs(down_m[:, 0] - down_m[:, -1]) / length_m, 100 * strain)
