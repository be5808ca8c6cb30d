"""What the stability checks assumed, and which of their results cannot be trusted."""

import pandas as pd

from pitwatch.methods.stability.ground import attainable_correlation, joint_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.tasks.stage import Context


def note_assumptions(wall: Wall, context: Context) -> None:
    fixed = [soil.name for soil in wall.soils if not (soil.c_kpa.sd or soil.phi_deg.sd)]
    if not joint_of(wall).dimension:
        context.note(
            "untrusted",
            wall.name,
            "Every soil value is fixed, so each failure probability is 0 or 1 and says nothing of how "
            "close failure is. Judge by the factors, or give the values as {{mean, sd}} or {{low, high}}.",
        )
    else:
        context.note(
            "assumed",
            wall.name,
            "Failure probabilities count only the scatter of the soils' weight and strength. Water, loads, "
            "workmanship and the checks' own error are taken as exact, so real ones are higher.",
        )
    if fixed and joint_of(wall).dimension:
        context.note(
            "assumed",
            wall.name,
            "The strength of {names} is taken as exactly known, which understates failure probabilities.",
            names=fixed,
        )
    for soil in wall.soils:
        if (used := attainable_correlation(soil)) != soil.c_phi_correlation:
            context.note(
                "assumed",
                wall.name,
                "The distributions of c and phi in {soil} cannot have a correlation of "
                "{c_phi_correlation:.3g}; the nearest possible, {used:.3g}, is used.",
                soil=soil.name,
                c_phi_correlation=soil.c_phi_correlation,
                used=used,
            )
    if not wall.aquifer:
        context.note("assumed", wall.name, "No `aquifer` is given, so uplift is taken to be impossible.")
    if wall.water_depth_m == float("inf"):
        context.note(
            "assumed",
            wall.name,
            "No `water_depth_m` is given, so the ground is taken as dry and seepage as impossible.",
        )


def note_lowered(designed: Wall, monitored: Wall, context: Context) -> None:
    names = [
        after.name for before, after in zip(designed.soils, monitored.soils, strict=True) if after != before
    ]
    context.note(
        "assumed",
        monitored.name,
        "The stability checks use the lower strength that the readings point to in {names}.",
        names=names,
    )


def note_results(wall: Wall, stability: pd.DataFrame, context: Context) -> None:
    slips = stability[stability.event == "overall"]
    is_wet = wall.water_depth_m < wall.length_m and any(soil.separate_water for soil in wall.soils)
    if is_wet and (slips.factor < slips.required_factor).any():
        context.note(
            "assumed",
            wall.name,
            "Overall slip is checked by Swedish slices, which ignore the supports and the opposite wall, "
            "and understate the factor of deep circles under water. A finer analysis may give a higher one.",
        )
    for row in stability[stability.status == "failed"].itertuples():
        context.note(
            "untrusted",
            wall.name,
            "No failure probability could be computed for {event} at stage {stage}.",
            event=row.event,
            stage=row.stage,
        )
