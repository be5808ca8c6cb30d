"""The values that a wall was modelled with."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.blocks import Table
from pitwatch.report.view import View
from pitwatch.wording import formats as show

SOIL_VALUES = (
    *("unit_weight_kn_m3", "saturated_unit_weight_kn_m3", "c_kpa", "phi_deg", "su_kpa", "su_gradient_kpa_m"),
    *("wall_friction_deg", "ka", "k0", "kp", "m_kn_m4", "subgrade_kn_m3"),
)


def level(view: View, wall: str, depth_m: float) -> str:
    """As an elevation, if the wall has a ground level."""
    ground_m = view.wall(wall).ground_level_m
    return show.MISSING if ground_m is None else show.fixed(ground_m - depth_m, 2)


def model_details(view: View, wall: str) -> Iterator[Table]:
    section = view.row("wall_sections", wall=wall)
    if section is None:
        return
    length, stiffness, load = map(
        show.figures, (section.length_m, section.ei_knm2_per_m, section.surcharge_kpa)
    )
    layers = view.rows("wall_layers", wall=wall)
    is_drained = layers.su_kpa.isna()
    # A column that only repeats another, or a default, is left empty and so left out.
    layers = layers.assign(
        saturated_unit_weight_kn_m3=lambda rows: rows.saturated_unit_weight_kn_m3[
            rows.saturated_unit_weight_kn_m3 > rows.unit_weight_kn_m3
        ],
        c_kpa=layers.c_kpa[is_drained],
        phi_deg=layers.phi_deg[is_drained],
        wall_friction_deg=layers.wall_friction_deg[layers.wall_friction_deg > 0],
        k0=layers.k0 if section.soil_reaction == "two_sided" else pd.NA,
    )
    yield Table(
        view.say("Strata, at mean values"),
        [*view.header("Soil|Depth (m)|Bottom level (m)"), *map(view.term, SOIL_VALUES)],
        (
            [
                row.soil,
                show.span(row.top_m, row.bottom_m),
                level(view, wall, row.bottom_m),
                *map(show.figures, row[list(SOIL_VALUES)]),
            ]
            for _, row in layers.iterrows()
        ),
        view.say(
            "Safety class {safety_class}; wall {length} m long with EI {stiffness} kNm²/m; surcharge "
            "{load} kPa.",
            safety_class=section.safety_class,
            length=length,
            stiffness=stiffness,
            load=load,
        ),
    )
    yield Table(
        view.say("Supports"),
        view.header(
            "Support|Kind|Depth (m)|Level (m)|Angle (°)|Stiffness (kN/m/m)|Preload (kN/m)|Lock-off "
            "(kN/m)|Yield (kN/m)|Alarm force (kN/m)|In from|Out from"
        ),
        (
            [
                row.support,
                view.term(show.text(row.kind)),
                show.fixed(row.depth_m),
                level(view, wall, row.depth_m),
                *(
                    show.fixed(each or None, 0)
                    for each in (
                        row.angle_deg,
                        row.stiffness_kn_m_per_m,
                        row.preload_kn_per_m,
                        row.lock_off_kn_per_m,
                        row.yield_kn_per_m,
                        row.limit_kn_per_m,
                    )
                ),
                row.installed,
                show.text(row.removed),
            ]
            for row in view.rows("wall_supports", wall=wall).itertuples()
        ),
    )
    yield Table(
        view.say("Water and loads by stage"),
        view.header(
            "Stage|Dig to (m)|Level (m)|Water behind (m)|Water in the pit (m)|Surcharge (kPa)|Passive "
            "pressure used"
        ),
        (
            [
                row.stage,
                show.fixed(row.dig_to_m),
                level(view, wall, row.dig_to_m),
                *map(show.fixed, (row.water_depth_m, row.pit_water_depth_m, row.surcharge_kpa)),
                show.MISSING if pd.isna(row.passive_share) else f"{row.passive_share:.0%}",
            ]
            for row in view.rows("wall_stages", wall=wall).itertuples()
        ),
        folded=True,
    )
