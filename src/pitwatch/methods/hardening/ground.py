"""What the ground is in each step of the works, before any parameter is chosen: soil, water and loads."""

from dataclasses import dataclass, replace

import numpy as np

from pitwatch.methods.arrays import Bools, Floats, Ints
from pitwatch.methods.hardening.assembly import add_pushes
from pitwatch.methods.hardening.elements import Elements
from pitwatch.methods.hardening.points import LEAST_CONFINEMENT_KPA, REFERENCE_KPA
from pitwatch.methods.hardening.soils import is_total_stress, moduli_of, normal_k0
from pitwatch.methods.hardening.structure import Interfaces
from pitwatch.methods.wall.geometry import ExcavationStage, Wall
from pitwatch.methods.wall.sides import Side, behind, in_front, undug
from pitwatch.methods.wall.steps import material_numbers

# Water under the toe's level is taken as relieved before it can lift more than this share of the plug.
GREATEST_UPLIFT_SHARE = 0.95
# With none at all, sand at a free surface has no strength to converge on.
LEAST_COHESION_KPA = 0.2


@dataclass(frozen=True)
class Ground:
    """The soil, water and loads in one step. Arrays are by integration point."""

    floor_row: int
    is_soil: Bools
    material: Ints
    """Index into `materials_of(wall)`."""
    is_fill: Bools
    c_kpa: Floats
    stiffness: Floats
    """A multiple of the material's moduli, for those that do not follow the stress."""
    pore_kpa: Floats
    load: Floats
    """By unknown: weight, surface loads and all water pressure."""


def effective_at_rest_kpa(wall: Wall, depths_m: Floats) -> Floats:
    """The vertical effective stress before excavation, with the surcharge and hydrostatic water."""
    ground = undug(wall)
    return np.maximum(0.0, ground.total_kpa(depths_m) + wall.surcharge_kpa - ground.hydrostatic_kpa(depths_m))


def at_rest_kpa(wall: Wall, depths_m: Floats, soil: Ints) -> tuple[Floats, Floats]:
    """The stress at rest, and the greatest that the ground has borne. In undrained soil both are total."""
    effective, water = effective_at_rest_kpa(wall, depths_m), undug(wall).hydrostatic_kpa(depths_m)
    by_soil = [
        (is_total_stress(s), normal_k0(s.drained or s), s.hardening.ocr, s.k0 or np.nan) for s in wall.soils
    ]
    is_total, normal, ocr, given = np.array(by_soil)[soil].T
    vertical = effective + is_total * water
    horizontal = np.where(
        np.isnan(given), normal * ocr ** (1 - normal) * effective + is_total * water, given * vertical
    )
    was = np.where(is_total, 1.0, ocr) * vertical
    return _stress(vertical, horizontal), _stress(was, np.where(is_total, horizontal, normal * was))


def _stress(vertical: Floats, horizontal: Floats) -> Floats:
    return np.column_stack([horizontal, vertical, horizontal, 0 * vertical])


def ground_of(wall: Wall, dig: ExcavationStage, elements: Elements, interfaces: Interfaces) -> Ground:
    """The soil, pore pressures and nodal loads of the mesh when the pit is at that stage."""
    number, grid, depths_m = material_numbers(wall, dig), elements.grid, elements.point_depth_m
    wall = replace(wall, stages=(dig,))
    retained, floor = behind(wall, 0), in_front(wall, 0, against_wall=True)
    floor_row = grid.row_at(floor.top_m)
    is_front, middles_m = np.repeat(elements.x_m > 0, 4), np.repeat(elements.depth_m, 4)
    is_soil = ~is_front | (middles_m > grid.depths_m[floor_row])
    soil = np.where(is_front, floor.soil_at(middles_m), retained.soil_at(middles_m))
    is_drained = ~np.array([is_total_stress(each) for each in retained.soils])[soil]

    def by_side(of_side: str) -> Floats:
        return np.where(is_front, *(getattr(side, of_side)(depths_m) for side in (floor, retained)))

    # The wall seals the pit down to its toe.
    relieved_kpa = np.minimum(
        retained.hydrostatic_kpa(depths_m), GREATEST_UPLIFT_SHARE * floor.total_kpa(depths_m)
    )
    water_kpa = np.maximum(by_side("hydrostatic_kpa"), is_front * (depths_m > wall.length_m) * relieved_kpa)
    pore_kpa = water_kpa * is_drained * is_soil
    saturation = np.array([each.saturation_kn_m3 for each in wall.soils])[soil] * (water_kpa > 0)
    load = elements.weighed((retained.unit_weights[soil] + saturation) * is_soil)
    add_pushes(elements.unknowns, elements.size_m, _stress(pore_kpa, pore_kpa), load)
    on_faces_kpa = np.where(
        interfaces.sign > 0, *(side.hydrostatic_kpa(interfaces.depth_m) for side in (retained, floor))
    )
    on_faces_kpa *= (is_drained | ~is_soil)[interfaces.point]
    on_faces = interfaces.pushes(on_faces_kpa, is_soil[interfaces.point])
    load += on_faces + _surface_loads(elements, retained, floor, floor_row)

    c_kpa, stiffness = _strength_and_stiffness(wall, soil, depths_m, by_side("cohesion_multiple"))
    return Ground(
        floor_row,
        is_soil,
        number[soil],
        is_soil & is_front & (middles_m < dig.depth_m) & bool(dig.backfill),
        c_kpa,
        stiffness * is_soil,
        pore_kpa,
        load,
    )


def _surface_loads(elements: Elements, retained: Side, floor: Side, floor_row: int) -> Floats:
    grid = elements.grid
    load = retained.surcharge_kpa * elements.pressed(grid.x_m[0], 0.0, 0.0)
    on_floor_kpa = floor.added_kpa(np.array([floor.top_m]))[0]
    load += on_floor_kpa * elements.pressed(0.0, grid.x_m[-1], grid.depths_m[floor_row])
    for each in retained.strips:
        near_m = -each.distance_m
        load += each.pressure_kpa * elements.pressed(near_m - each.width_m, near_m, each.depth_m)
    return load


def _strength_and_stiffness(
    wall: Wall, soil: Ints, depths_m: Floats, multiple: Floats
) -> tuple[Floats, Floats]:
    """A `combined` soil has the undrained strength of its consolidation, su = c + s'v tan(phi)."""
    soils, effective_kpa = wall.soils_at(0), effective_at_rest_kpa(wall, depths_m)
    strengths = [(each.c_kpa.mean, each.phi_deg.mean, is_total_stress(each)) for each in soils]
    c_kpa, phi_deg, is_total = np.array(strengths)[soil].T
    exponent, from_su = np.array([(m.exponent, m.source == "su") for m in map(moduli_of, wall.soils)])[soil].T
    k0 = np.array([normal_k0(each.drained or each) for each in wall.soils])[soil]
    c_kpa = c_kpa * multiple + is_total * effective_kpa * np.tan(np.radians(phi_deg))
    confined = np.maximum(LEAST_CONFINEMENT_KPA, k0 * effective_kpa) / REFERENCE_KPA
    by_su = np.maximum(0.05, undug(wall).cohesion_multiple(depths_m))
    return np.maximum(c_kpa, LEAST_COHESION_KPA), np.where(from_su, by_su, confined ** (exponent * is_total))
