"""Stage: soil values from the project file and the lab results."""

import math
from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.soil.bootstrap import correlation
from pitwatch.methods.soil.evidence import estimates_by_method
from pitwatch.methods.soil.screening import shape
from pitwatch.methods.wall.strata import tops_m
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.soils import Soil
from pitwatch.schemas.tables import SCHEMAS
from pitwatch.schemas.tables.soil import PARAMETERS
from pitwatch.tasks.soils.estimates import (
    Evidence,
    given_value,
    lab_value,
    statistics_rows,
)
from pitwatch.tasks.soils.lab_results import STRENGTH, screened_results
from pitwatch.tasks.soils.undrained import is_undrained, profile_of, value_rows
from pitwatch.tasks.stage import Context, Skipped, Stage
from pitwatch.tasks.walls.inputs import strata_of

Tables = dict[str, list[dict[str, Any]]]


def compute(context: Context) -> Tables:
    project, lab = context.project, context.tables["lab"]
    lab = lab[lab[[*PARAMETERS, "cu_kpa"]].notna().any(axis=1)]
    if unplaced := int(lab.soil.isna().sum()):
        context.note(
            "set_aside",
            "",
            "Lab results with no soil were not used ({unplaced}). Add a soil column, or their boring logs.",
            unplaced=unplaced,
        )
    names = list(dict.fromkeys([*project.soils, *lab.soil.dropna()]))
    if not names and not unplaced:
        raise Skipped("Add `soils` to project.yaml, or strength results to lab/.")
    tables: Tables = defaultdict(list)
    errors: list[Finding] = []
    for name in names:
        try:
            _add_soil(context, tables, name, lab[lab.soil == name])
        except InputError as error:
            errors += error.findings
    if errors:
        raise InputError(errors)
    return dict(tables)


def _add_soil(context: Context, tables: Tables, name: str, lab: pd.DataFrame) -> None:
    soil = context.project.soils.get(name, Soil())
    screened = screened_results(context, name, soil, lab) if len(lab) else {}
    used = {parameter: rows[rows.used] for parameter, rows in screened.items() if rows.used.any()}
    evidence = {
        key: Evidence(
            name, key, getattr(soil, key), used[key].value.to_numpy() if key in used else np.empty(0)
        )
        for key in PARAMETERS
    }
    profile = profile_of(context, name, soil, lab) if is_undrained(soil, lab) else None
    if profile:
        evidence["su_kpa"], screened["su_kpa"] = profile.evidence, profile.samples
    lab_correlation = _add_correlation(context, tables, name, used)
    c_phi = soil.c_phi_correlation
    if c_phi is None:
        c_phi = lab_correlation if all(evidence[key].from_lab for key in STRENGTH) else 0.0

    for parameter, known in evidence.items():
        key = {"soil": name, "parameter": parameter}
        estimates = estimates_by_method(parameter, known.results, known.prior, context.rng(name, parameter))
        form = shape(known.results, context.rng(name, parameter, "shape"))
        if parameter in screened:
            samples = screened[parameter].assign(**key)
            tables["soil_samples"] += samples[list(SCHEMAS["soil_samples"].columns)].to_dict("records")
        if len(known.results):
            tests = ", ".join(used[parameter].test.unique()) if parameter in STRENGTH else None
            tolerance = context.project.soil_statistics.tolerance
            tables["soil_parameters"] += [
                {**key, "test": tests, **row} for row in statistics_rows(known, estimates, tolerance)
            ]
        if form:
            tables["soil_distributions"].append(
                {**key, "n": len(known.results), **asdict(form), "best_fit": form.best_fit}
            )
        value = (
            lab_value(context, known, estimates, form)
            if known.from_lab
            else given_value(context, known, estimates)
        )
        rows = [key | value] if value else []
        if value and profile and parameter == "su_kpa":
            rows, lines = value_rows(context, soil, profile, value)
            tables["su_trends"] += lines
        tables["soil_values"] += [key | row | {"c_phi_correlation": c_phi} for row in rows]


def _add_correlation(context: Context, tables: Tables, name: str, used: dict[str, pd.DataFrame]) -> float:
    if not all(parameter in used for parameter in STRENGTH):
        return 0.0
    c, phi = used["c_kpa"].value.align(used["phi_deg"].value, join="inner")
    found = correlation(c.to_numpy(), phi.to_numpy(), context.rng(name, "correlation"))
    if found is None:
        return 0.0
    tables["soil_correlations"].append({"soil": name, "n": len(c), **asdict(found)})
    return found.shrunk


def find_tops(context: Context) -> Tables:
    """A stage of its own, so that editing a wall does not redo the soils' statistics."""
    logs = context.tables["boreholes"]
    tops = logs.groupby("soil").top_m.min().to_dict()
    for wall in context.project.walls:
        for soil, top_m in tops_m(strata_of(wall, logs, math.inf)).items():
            tops[soil] = min(tops.get(soil, math.inf), max(0.0, top_m + wall.log_offset_m))
    return {"soil_tops": [{"soil": soil, "top_m": top_m} for soil, top_m in sorted(tops.items())]}


STAGES = (
    Stage(
        "soil_parameters",
        compute,
        writes=(
            "soil_parameters",
            "soil_values",
            "soil_distributions",
            "soil_correlations",
            "soil_samples",
            "su_trends",
        ),
        settings=("soils", "soil_statistics", "seed"),
        reads=("lab",),
        may_read=("soil_tops",),
    ),
    Stage("soil_tops", find_tops, ("soil_tops",), ("walls",), may_read=("boreholes",)),
)
