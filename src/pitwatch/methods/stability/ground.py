"""A wall's soil values as rows of numbers: unit weight, c and phi of its first soil, then of the next."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint, correlation_range
from pitwatch.methods.reliability.variables import Variable, variable_of
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import Wall

PARAMETERS = ("unit_weight_kn_m3", "c_kpa", "phi_deg")
LEAST_UNIT_WEIGHT_KN_M3 = 1.0
GREATEST_PHI_DEG = 70.0
# A correlation at the very edge of what two distributions allow would make their matrix singular.
ATTAINABLE_SHARE = 0.999


def soil_values(wall: Wall) -> list[Uncertain]:
    return [getattr(soil, parameter) for soil in wall.soils for parameter in PARAMETERS]


def mean_values(wall: Wall) -> Floats:
    return np.array([value.mean for value in soil_values(wall)], float)


def physical(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit weight, c and phi in radians, each (rows, soils). A strength drawn below zero counts as zero."""
    return (
        np.maximum(values[:, 0::3], LEAST_UNIT_WEIGHT_KN_M3),
        np.maximum(values[:, 1::3], 0.0),
        np.radians(np.minimum(np.maximum(values[:, 2::3], 0.0), GREATEST_PHI_DEG)),
    )


def attainable_correlation(soil: Soil) -> float:
    """The soil's c-phi correlation, or the nearest that their distributions allow."""
    c, phi = variable_of(soil.c_kpa), variable_of(soil.phi_deg)
    if not (soil.c_phi_correlation and isinstance(c, Variable) and isinstance(phi, Variable)):
        return soil.c_phi_correlation
    least, greatest = correlation_range(c, phi)
    return min(max(soil.c_phi_correlation, ATTAINABLE_SHARE * least), ATTAINABLE_SHARE * greatest)


def joint_of(wall: Wall) -> Joint:
    """Soils are independent of each other, and unit weight of strength."""
    correlation = np.eye(len(PARAMETERS) * len(wall.soils))
    for index, soil in enumerate(wall.soils):
        c, phi = 3 * index + 1, 3 * index + 2
        correlation[c, phi] = correlation[phi, c] = attainable_correlation(soil)
    return Joint([variable_of(value) for value in soil_values(wall)], correlation)


def band_edges_m(wall: Wall, stage: int, top_m: float, bottom_m: float) -> Floats:
    """Depths between which the soil is one and every stress is linear."""
    breaks_m = [layer.bottom_m for layer in wall.layers[:-1]]
    breaks_m += [wall.stages[stage].depth_m, wall.water_depth_m, wall.pit_water_m(stage)]
    return np.array(
        sorted({top_m, bottom_m, *(depth for depth in breaks_m if top_m < depth < bottom_m)}), float
    )
