"""Stage: soil values from the project file and the lab results."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.soil.estimates import min_samples
from pitwatch.methods.soil.estimation import GivenSoil, SoilEstimate, estimate_soil
from pitwatch.methods.soil.lab import STRENGTH, Lab, Screened
from pitwatch.methods.soil.parameters import Parameter
from pitwatch.methods.wall.strata import tops_m
from pitwatch.schemas.messages import Finding, InputError, Severity
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.project.soils import Bounds, Soil
from pitwatch.schemas.tables.soil import METHODS, PARAMETERS, UNDRAINED
from pitwatch.tasks.soils.undrained import is_undrained
from pitwatch.tasks.soils.values import uncertain
from pitwatch.tasks.stage import Context, Skipped, Stage
from pitwatch.tasks.walls.inputs import strata_of
from pitwatch.wording.notes import set_aside
from pitwatch.wording.text import Text

Row = dict[str, Any]
Tables = dict[str, list[Row]]
SAMPLE = ["borehole", "sample", "depth_m"]


def compute(context: Context) -> Tables:
    project, lab = context.project, context.tables["lab"]
    lab = lab[lab[[*PARAMETERS, "cu_kpa"]].notna().any(axis=1)]
    if unplaced := int(lab.soil.isna().sum()):
        note = set_aside(
            "Lab results with no soil were not used ({unplaced}). Add a soil column, or their boring logs.",
            unplaced=unplaced,
        )
        context.add([note])
    names = list(dict.fromkeys([*project.soils, *lab.soil.dropna()]))
    if not names and not unplaced:
        raise Skipped("Add `soils` to project.yaml, or strength results to lab/.")
    tables: Tables = defaultdict(list)
    errors: list[Finding] = []
    for name in names:
        soil, rows = project.soils.get(name, Soil()), lab[lab.soil == name]
        tests = _tests(rows)
        if problem := _absent_test_types(name, soil, tests):
            (errors if problem.severity == "error" else context.findings).append(problem)
            if problem.severity == "error":
                continue
        estimate = estimate_soil(_given(context, name, soil, rows), tests, partial(context.rng, name))
        context.add(note if note.subject == "" else note.on(name) for note in estimate.notes)
        for found in estimate.screened.values():
            context.findings += _outliers(name, found, rows)
        for table, row in _rows(estimate, soil, rows, tests, project.soil_statistics.tolerance):
            tables[table].append({"soil": name, **row})
    if errors:
        raise InputError(errors)
    return tables


def _tests(rows: pd.DataFrame) -> Lab:
    # A sample that was sheared in two ways has two rows, but was weighed once.
    weights = rows.unit_weight_kn_m3.mask(rows.duplicated([*SAMPLE, "unit_weight_kn_m3"]))
    columns = {
        "unit_weight_kn_m3": weights,
        "c_kpa": rows.c_kpa,
        "phi_deg": rows.phi_deg,
        "su_kpa": rows.cu_kpa,
    }
    types = rows.test.fillna(rows.stress).fillna("unstated").tolist()
    return Lab(types, rows.depth_m.to_numpy(), {key: each.to_numpy() for key, each in columns.items()})


def _given(context: Context, name: str, soil: Soil, rows: pd.DataFrame) -> GivenSoil:
    values = {
        key: uncertain(value) for key, value in soil if key in PARAMETERS + UNDRAINED and value is not None
    }
    top_m, options = (
        min(context.rows("soil_tops", soil=name).top_m, default=None),
        context.project.soil_statistics,
    )
    undrained = is_undrained(soil, rows)
    return GivenSoil(
        values, soil.c_phi_correlation, undrained, top_m, soil.tests, options.method, options.outliers
    )


def _absent_test_types(name: str, soil: Soil, tests: Lab) -> Finding | None:
    known = {each.casefold() for each in tests.strength_types}
    if not (known and (absent := [each for each in soil.tests or () if each.casefold() not in known])):
        return None
    message = Text(
        "no result of this soil is of type {absent}; choose from {types}",
        absent=", ".join(absent),
        types=tests.listed_types,
    )
    severity: Severity = "error" if absent == soil.tests else "warning"
    return Finding(PROJECT_FILE, message, severity, column=f"soils.{name}.tests")


def _outliers(name: str, found: Screened, rows: pd.DataFrame) -> Iterator[Finding]:
    for row in rows.assign(value=found.values, used=found.used)[found.outlier].itertuples():
        message = Text(
            "sample {sample}: {value:g} is an outlier in '{soil}' (median {median:.4g}) and {fate}; "
            "check it, or see soil_statistics.outliers",
            sample=row.sample,
            value=row.value,
            soil=name,
            median=np.median(found.values[found.used | found.outlier]),
            fate=Text("was kept") if row.used else Text("was set aside"),
        )
        line = None if pd.isna(row.row) else int(row.row)
        yield Finding(row.file if pd.notna(row.file) else "lab", message, "warning", line, found.key)


def _rows(
    estimate: SoilEstimate, soil: Soil, rows: pd.DataFrame, tests: Lab, tolerance: float
) -> Iterator[tuple[str, Row]]:
    for key, parameter in estimate.parameters.items():
        found, about = estimate.screened[key], {"parameter": key, "n": len(parameter.results)}
        samples = rows[SAMPLE].assign(
            parameter=key, value=found.values, outlier=found.outlier, used=found.used
        )
        samples["test"] = rows.test if key == "su_kpa" else tests.types
        yield from (("soil_samples", row) for row in samples.dropna(subset="value").to_dict("records"))
        types = ", ".join(samples.test[found.used].unique()) if key in STRENGTH else None
        for method in METHODS if len(parameter.results) else ():
            yield "soil_parameters", about | {"test": types} | _statistics(parameter, method, tolerance)
        if shape := parameter.shape:
            yield "soil_distributions", about | asdict(shape) | {"best_fit": shape.best_fit}
    for key, value in estimate.values.items():
        row = {"parameter": key, "c_phi_correlation": estimate.c_phi_correlation, **asdict(value)}
        is_range = isinstance(given := getattr(soil, key), Bounds) and key != "su_gradient_kpa_m"
        yield "soil_values", row | (given.model_dump() if is_range else {})
    if estimate.lab_correlation:
        yield "soil_correlations", asdict(estimate.lab_correlation)
    if estimate.su_trend:
        yield "su_trends", asdict(estimate.su_trend)


def _statistics(parameter: Parameter, method: str, tolerance: float) -> Row:
    if not (estimate := parameter.estimates.get(method)):
        return {"method": method, "mean": parameter.results.mean()}
    return {
        "method": method,
        "mean": estimate.mean,
        "sd": estimate.sd,
        "sd_of_mean": estimate.sd_of_mean,
        "mean_low": estimate.low,
        "mean_high": estimate.high,
        "characteristic": estimate.standard_value,
        "characteristic_ec7": max(0.0, estimate.cautious),
        "min_samples": min_samples(estimate.mean, estimate.sd, tolerance),
    }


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
