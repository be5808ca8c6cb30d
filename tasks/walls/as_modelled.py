"""The tables that say what a wall was taken to be."""

import math

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.forecast.case import Limits
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.moduli import spring_modulus
from pitwatch.methods.wall.pressures import Coefficients, at_rest_coefficient
from pitwatch.methods.wall.sides import undug
from pitwatch.methods.wall.springs import Pressures
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables.wall import SIDES
from pitwatch.tasks.walls.tables import WallTables


def add_as_modelled(
    tables: WallTables, entry: keys.Wall, wall: Wall, limits: Limits, pressures: Pressures
) -> None:
    """Columns that are not named here are fields of the wall, its supports or its stages."""
    tables.add(
        "wall_sections", entry, ei_knm2_per_m=wall.ei_knm2_per_m, deflection_limit_mm=limits.deflection_mm
    )
    _add_layers(tables, wall)
    kinds = {each.name: each.kind for each in entry.supports}
    for support in wall.supports:
        tables.add(
            "wall_supports",
            support,
            support=support.name,
            stiffness_kn_m_per_m=support.stiffness_kn_m_per_m.mean,
            limit_kn_per_m=limits.supports_kn_per_m.get(support.name),
            installed=wall.stages[support.installed].name,
            removed=None if support.removed is None else wall.stages[support.removed].name,
            kind=kinds[support.name],
            yield_kn_per_m=_finite(support.yield_kn_per_m),
        )
    current = entry.stages_done - 1
    for index, (stage, passive_share) in enumerate(zip(entry.stages, pressures.passive_share, strict=True)):
        tables.add(
            "wall_stages",
            stage,
            stage=stage.name,
            number=index + 1,
            state="to_come" if index > current else "past" if index < current else "current",
            pit_water_depth_m=_finite(wall.pit_water_m(index)),
            stands=not np.isnan(passive_share),
            passive_share=passive_share,
            water_depth_m=_finite(wall.water_m(index)),
            surcharge_kpa=wall.surcharge_at(index),
        )
    for index, side in enumerate(SIDES):
        tables.add(
            "earth_pressures",
            stage=tables.stages,
            side=side,
            depth_m=_by_element(pressures.depths_m).round(9),
            pressure_kpa=_by_element(pressures.total_kpa[:, index]),
            water_kpa=_by_element(pressures.water_kpa[:, index]),
            active_kpa=_by_element(pressures.active_kpa[:, index]),
            passive_kpa=_by_element(pressures.passive_kpa[:, index]),
        )


def _by_element(at_gauss_points: Floats) -> Floats:
    return (at_gauss_points[..., ::2] + at_gauss_points[..., 1::2]) / 2


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _add_layers(tables: WallTables, wall: Wall) -> None:
    ground, limits = undug(wall), Coefficients(wall.soils).at_means()
    for layer, stratum in zip(wall.layers, ground.strata, strict=True):
        soil = wall.soils[layer.soil]
        modulus = spring_modulus(wall, soil)
        multiple = ground.cohesion_multiple(np.array([stratum.top_m], float))[0]
        tables.add(
            "wall_layers",
            soil=soil.name,
            top_m=stratum.top_m,
            bottom_m=layer.bottom_m,
            unit_weight_kn_m3=soil.unit_weight_kn_m3.mean,
            saturated_unit_weight_kn_m3=soil.unit_weight_kn_m3.mean + soil.saturation_kn_m3,
            c_kpa=soil.c_kpa.mean * multiple,
            phi_deg=soil.phi_deg.mean,
            su_kpa=soil.rise and soil.c_kpa.mean * multiple,
            su_gradient_kpa_m=soil.rise and soil.c_kpa.mean * soil.rise.per_m,
            wall_friction_deg=min(soil.wall_friction_deg or 0.0, soil.phi_deg.mean),
            ka=limits.ka[0, layer.soil],
            k0=at_rest_coefficient(soil),
            kp=limits.kp[0, layer.soil],
            **{modulus.key: modulus.value.mean * (multiple if modulus.source == "su" else 1.0)},
        )
