"""Soils for the mechanical methods, from the project file and the soil stage's tables."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from pitwatch.methods.soil.undrained import SuTrend, given_profile, lab_profile
from pitwatch.methods.soil.values import Hardening, Rise, Soil, Uncertain, layer_average_sd
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project import soils as keys
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.wording.text import Text

SOIL_TABLES = ("soil_values", "su_trends")
STRENGTH_AND_WEIGHT = ("unit_weight_kn_m3", "c_kpa", "phi_deg")
UNDRAINED_AND_WEIGHT = ("unit_weight_kn_m3", "su_kpa")


def uncertain(value: float | keys.Scatter | keys.Bounds) -> Uncertain:
    if isinstance(value, keys.Bounds):
        return Uncertain.between(value.low, value.high)
    if isinstance(value, keys.Scatter):
        return Uncertain(value.mean, value.sd, value.distribution if value.sd else "fixed")
    return Uncertain(value)


def lacking_values(name: str, soil_values: pd.DataFrame) -> list[str]:
    known = set(soil_values.parameter[soil_values.soil == name])
    return [
        key
        for key in (UNDRAINED_AND_WEIGHT if "su_kpa" in known else STRENGTH_AND_WEIGHT)
        if key not in known
    ]


def build_soil(
    name: str,
    project: Project,
    tables: Mapping[str, pd.DataFrame],
    thickness_m: float,
    top_m: float = 0.0,
    log_offset_m: float = 0.0,
) -> Soil:
    """The soil with its values averaged over that thickness, which starts at `top_m`."""
    given, soil_values = project.soils.get(name, keys.Soil()), tables["soil_values"]
    rows = {row.parameter: row for row in soil_values[soil_values.soil == name].itertuples()}
    if missing := lacking_values(name, soil_values):
        remedy = Text("has no value and too few lab results; give a value here or add results to lab/")
        raise InputError(Finding(PROJECT_FILE, remedy, column=f"soils.{name}.{key}") for key in missing)

    def averaged(key: str) -> Uncertain:
        row = rows[key]
        sd = layer_average_sd(row.sd_of_mean, row.sd_of_scatter, given.scale_of_fluctuation_m, thickness_m)
        return Uncertain(row.mean, sd, row.distribution)

    weight = averaged("unit_weight_kn_m3")
    stiffnesses: dict[str, Any] = {
        key: None if (value := getattr(given, key)) is None else uncertain(value)
        for key in ("m_kn_m4", "subgrade_kn_m3", "e_mpa", "poisson", "viscosity_mpa_day")
    }
    shared = Soil(
        name,
        weight,
        Uncertain(0.0),
        Uncertain(0.0),
        c_phi_correlation=rows["unit_weight_kn_m3"].c_phi_correlation,
        k0=given.k0,
        pinned=tuple(given.pinned),
        saturation_kn_m3=max(0.0, (given.saturated_unit_weight_kn_m3 or 0.0) - weight.mean),
        wall_adhesion=given.wall_adhesion,
        hardening=Hardening(
            uncertain(given.e50_mpa) if given.e50_mpa else None,
            **{each.name: getattr(given, each.name) for each in fields(Hardening)[1:]},
        ),
        **stiffnesses,
    )
    drained = None
    if "c_kpa" in rows and "phi_deg" in rows:
        drained = replace(
            shared,
            c_kpa=averaged("c_kpa"),
            phi_deg=averaged("phi_deg"),
            separate_water=given.water == "separate" or "su_kpa" in rows,
            wall_friction_deg=given.wall_friction_deg,
            ka=given.ka,
            kp=given.kp,
        )
        if "su_kpa" not in rows:
            return drained
    trends, slope = tables["su_trends"], averaged("su_gradient_kpa_m")
    if line := next(trends[trends.soil == name].itertuples(), None):
        held_m = None if pd.isna(line.held_below_m) else line.held_below_m
        trend = SuTrend(line.top_m, line.pivot_m, held_m, line.su_kpa, line.su_sd_kpa)
        scatter = layer_average_sd(
            0.0, rows["su_kpa"].sd_of_scatter, given.scale_of_fluctuation_m, thickness_m
        )
        su, rise = lab_profile(trend, slope, scatter, top_m + log_offset_m, thickness_m)
        su = replace(su, distribution=rows["su_kpa"].distribution)
        rise = Rise(rise.per_m, (rise.from_m or 0.0) - log_offset_m, rise.to_m - log_offset_m)
    else:
        su, rise = given_profile(averaged("su_kpa"), slope, thickness_m)
    return replace(shared, c_kpa=su, separate_water=False, rise=rise, drained=drained)


def monitored_soil(soil: Soil, wall: str, monitored_strength: pd.DataFrame) -> Soil:
    """The soil with the strength that this wall's back-analysis has found."""
    rows = monitored_strength[(monitored_strength.wall == wall) & (monitored_strength.soil == soil.name)]
    for row in rows.itertuples():
        soil = soil.with_strength(row.parameter, row.mean, row.sd)
    return soil
