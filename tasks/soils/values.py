"""Soils for the mechanical methods, from the project file and the soil stage's table."""

from dataclasses import replace

import pandas as pd

from pitwatch.methods.soil.values import Soil, Uncertain, layer_average_sd
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project import soils as keys
from pitwatch.schemas.project.root import PROJECT_FILE, Project

STRENGTH_AND_WEIGHT = ("unit_weight_kn_m3", "c_kpa", "phi_deg")


def uncertain(value: float | keys.Scatter | keys.Bounds) -> Uncertain:
    if isinstance(value, keys.Bounds):
        return Uncertain.between(value.low, value.high)
    if isinstance(value, keys.Scatter):
        return Uncertain(value.mean, value.sd, value.distribution if value.sd else "fixed")
    return Uncertain(value)


def build_soil(name: str, project: Project, soil_values: pd.DataFrame, thickness_m: float) -> Soil:
    """The soil with its values averaged over that thickness."""
    given = project.soils.get(name, keys.Soil())
    rows = {row.parameter: row for row in soil_values[soil_values.soil == name].itertuples()}
    if missing := [parameter for parameter in STRENGTH_AND_WEIGHT if parameter not in rows]:
        remedy = "has no value and too few lab results; give a value here or add results to lab/"
        raise InputError(Finding(PROJECT_FILE, remedy, column=f"soils.{name}.{key}") for key in missing)
    unit_weight, c, phi = (
        Uncertain(
            row.mean,
            layer_average_sd(row.sd_of_mean, row.sd_of_scatter, given.scale_of_fluctuation_m, thickness_m),
            row.distribution,
        )
        for row in map(rows.__getitem__, STRENGTH_AND_WEIGHT)
    )
    m, e, poisson, viscosity = (
        None if value is None else uncertain(value)
        for value in (given.m_kn_m4, given.e_mpa, given.poisson, given.viscosity_mpa_day)
    )
    return Soil(
        name,
        unit_weight,
        c,
        phi,
        c_phi_correlation=rows["c_kpa"].c_phi_correlation,
        separate_water=given.water == "separate",
        m_kn_m4=m,
        e_mpa=e,
        poisson=poisson,
        k0=given.k0,
        viscosity_mpa_day=viscosity,
        pinned=tuple(given.pinned),
    )


def monitored_soil(soil: Soil, wall: str, monitored_strength: pd.DataFrame) -> Soil:
    """The soil with the strength that this wall's back-analysis passes on."""
    rows = monitored_strength[(monitored_strength.wall == wall) & (monitored_strength.soil == soil.name)]
    changes = {
        row.parameter: replace(getattr(soil, row.parameter), mean=row.mean, sd=row.sd)
        for row in rows.itertuples()
    }
    return replace(soil, **changes)
