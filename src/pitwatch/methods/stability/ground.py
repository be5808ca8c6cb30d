"""A wall's soil values as rows of numbers: unit weight, c and phi of its first soil, then of the next."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.reliability.nataf import Joint, attainable_correlation
from pitwatch.methods.reliability.variables import Normal, variable_of
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import Aquifer, Wall
from pitwatch.methods.wall.pressures import Coefficients, face_of
from pitwatch.methods.wall.sides import behind, in_front

PARAMETERS = ("unit_weight_kn_m3", "c_kpa", "phi_deg")
LEAST_UNIT_WEIGHT_KN_M3 = 1.0
GREATEST_PHI_DEG = 70.0
# A correlation at the very edge of what two distributions allow would make their matrix singular.
ATTAINABLE_SHARE = 0.999
# A drained soil with this much friction and no more cohesion is taken to carry water freely.
SAND_PHI_DEG = 26.0
SAND_C_KPA = 8.0


def soil_values(wall: Wall) -> list[Uncertain]:
    """The unit weight, c and phi of each of the wall's soils in turn."""
    return [getattr(soil, parameter) for soil in wall.soils for parameter in PARAMETERS]


def mean_values(wall: Wall) -> Floats:
    """The means of `soil_values`, as one row."""
    return np.array([value.mean for value in soil_values(wall)], float)


def physical(values: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit weight, c and phi in radians, each (rows, soils). A strength sampled below zero counts as zero."""
    return (
        np.maximum(values[:, 0::3], LEAST_UNIT_WEIGHT_KN_M3),
        np.maximum(values[:, 1::3], 0.0),
        np.radians(np.minimum(np.maximum(values[:, 2::3], 0.0), GREATEST_PHI_DEG)),
    )


def c_phi_correlation(soil: Soil) -> float:
    """The soil's c-phi correlation, or the nearest that their distributions allow."""
    c, phi = variable_of(soil.c_kpa), variable_of(soil.phi_deg)
    return attainable_correlation(c, phi, soil.c_phi_correlation, ATTAINABLE_SHARE)


def joint_of(wall: Wall) -> Joint:
    """The joint distribution of the wall's soil values, followed by the multiplier's z if the wall has one.

    Soils are independent of each other, and unit weight is independent of strength.
    """
    variables = [*map(variable_of, soil_values(wall)), *([Normal(0.0, 1.0)] if wall.uncertainty else [])]
    correlation = np.eye(len(variables))
    for index, soil in enumerate(wall.soils):
        c, phi = 3 * index + 1, 3 * index + 2
        correlation[c, phi] = correlation[phi, c] = c_phi_correlation(soil)
    return Joint(variables, correlation)


def sublayer_edges_m(wall: Wall, stage: int, top_m: float, bottom_m: float) -> Floats:
    """Depths between which the soil is one and every stress is linear."""
    floor = in_front(wall, stage, against_wall=True)
    breaks_m = [*behind(wall, stage).breaks_m(), *floor.breaks_m(), wall.stages[stage].floor_m]
    breaks_m += [section.top_m for section in wall.lower_sections]
    return np.array(
        sorted({top_m, bottom_m, *(depth for depth in breaks_m if top_m < depth < bottom_m)}), float
    )


def sublayer_ends_m(edges_m: Floats) -> Floats:
    """The tops of the sublayers and then their bottoms, taken just inside so that no pressure has jumped."""
    return np.concatenate([edges_m[:-1], np.nextafter(edges_m[1:], -np.inf)])


def crack_depth_m(wall: Wall, stage: int) -> float:
    """The tension crack's depth: where the total active pressure at mean values turns positive, or the
    floor.
    """
    if wall.tension_crack == "none":
        return 0.0
    depths_m = np.linspace(0, wall.stages[stage].floor_m, 201)
    face = face_of(behind(wall, stage), depths_m)
    in_total = replace(face, added_kpa=face.added_kpa + face.pore_kpa)
    pushes = in_total.unfloored_active_kpa(Coefficients(face.side.soils).at_means())[0] >= 0
    return float(depths_m[pushes.argmax() if pushes.any() else -1])


def is_sand(soil: Soil) -> bool:
    """Whether the soil is taken to carry water freely: it is drained, with high friction and little
    cohesion.
    """
    return soil.separate_water and soil.phi_deg.mean >= SAND_PHI_DEG and soil.c_kpa.mean <= SAND_C_KPA


def likely_aquifer(wall: Wall, stage: int) -> Aquifer | None:
    """Sand or gravel under water, below a tighter soil in the pit's floor. Its head is the water table."""
    is_covered = False
    for soil, top_m, bottom_m, _ in in_front(wall, stage).strata:
        is_permeable = is_sand(wall.soils[soil])
        if is_permeable and is_covered and top_m > wall.water_m(stage):
            return Aquifer(top_m, wall.water_m(stage))
        is_covered |= not is_permeable and bottom_m > wall.stages[stage].depth_m
    return None
