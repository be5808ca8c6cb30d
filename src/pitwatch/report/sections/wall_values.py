"""The values that a wall was modelled with."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.blocks import Table
from pitwatch.report.columns import Columns
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

SOIL_VALUES = (
    *("unit_weight_kn_m3", "saturated_unit_weight_kn_m3", "c_kpa", "phi_deg", "su_kpa", "su_gradient_kpa_m"),
    *("wall_friction_deg", "ka", "k0", "kp", "m_kn_m4", "subgrade_kn_m3"),
)


def model_details(view: View, wall: str) -> Iterator[Table]:
    section = view.row("wall_sections", wall=wall)
    if section is None:
        return

    def level(depth_m: float) -> str:
        return show.fixed(section.ground_level_m - depth_m, 2)

    def unless_zero(value: float) -> str:
        return show.fixed(value or None, 0)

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
    columns = Columns(view, layers, "soil")
    columns.add(Text("Depth (m)"), lambda row: show.span(row.top_m, row.bottom_m))
    columns.text(Text("Bottom level (m)"), "bottom_m", level)
    for column in SOIL_VALUES:
        columns.text(view.term(column), column, show.figures)
    caption = Text(
        "Safety class {safety_class}; wall {length} m long with EI {stiffness} kNm²/m; surcharge {load} kPa.",
        safety_class=section.safety_class,
        length=show.figures(section.length_m),
        stiffness=show.figures(section.ei_knm2_per_m),
        load=show.figures(section.surcharge_kpa),
    )
    yield columns.table(Text("Strata, at mean values"), caption)

    columns = Columns(view, view.rows("wall_supports", wall=wall), "support")
    columns.term(Text("Kind"), "kind")
    columns.number(Text("Depth (m)"), "depth_m")
    columns.text(Text("Level (m)"), "depth_m", level)
    columns.text(Text("Angle (°)"), "angle_deg", unless_zero)
    columns.text(Text("Stiffness (kN/m/m)"), "stiffness_kn_m_per_m", unless_zero)
    columns.text(Text("Preload (kN/m)"), "preload_kn_per_m", unless_zero)
    columns.text(Text("Lock-off (kN/m)"), "lock_off_kn_per_m", unless_zero)
    columns.text(Text("Yield (kN/m)"), "yield_kn_per_m", unless_zero)
    columns.text(Text("Alarm level (kN/m)"), "limit_kn_per_m", unless_zero)
    columns.text(Text("Installed at"), "installed")
    columns.text(Text("Removed at"), "removed")
    yield columns.table(Text("Supports"))

    columns = Columns(view, view.rows("wall_stages", wall=wall), "stage")
    columns.number(Text("Excavation depth (m)"), "dig_to_m")
    columns.text(Text("Level (m)"), "dig_to_m", level)
    columns.number(Text("Water behind (m)"), "water_depth_m")
    columns.number(Text("Water in the pit (m)"), "pit_water_depth_m")
    columns.number(Text("Surcharge (kPa)"), "surcharge_kpa")
    columns.text(Text("Passive pressure used"), "passive_share", show.percent)
    yield columns.table(Text("Water and loads by stage"), folded=True)
