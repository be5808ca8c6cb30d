"""Which of a soil's lab results count: one test type, screened for outliers."""

import pandas as pd

from pitwatch.methods.soil.evidence import SPREADS
from pitwatch.methods.soil.screening import outliers
from pitwatch.schemas.messages import Finding, InputError, Severity
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.project.soils import Soil
from pitwatch.schemas.tables.soil import PARAMETERS
from pitwatch.tasks.stage import Context
from pitwatch.wording.text import said

STRENGTH = ["c_kpa", "phi_deg"]
UNSTATED = "unstated"


def screened_results(context: Context, name: str, soil: Soil, lab: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By parameter, this soil's rows of the lab table with `value`, `outlier` and `used`."""
    lab = lab.assign(test=lab.test.fillna(lab.stress).fillna(UNSTATED))
    counted = _of_chosen_tests(context, name, soil, lab)
    results = {}
    for parameter in PARAMETERS:
        rows = lab.assign(
            value=lab[parameter], outlier=False, used=counted if parameter in STRENGTH else True
        )
        rows = rows[rows.value.notna()]
        if parameter not in STRENGTH:
            # A sample that was sheared in two ways has two rows, but was weighed once.
            rows = rows.drop_duplicates(["borehole", "sample", "depth_m", "value"])
        if len(rows):
            results[parameter] = screened(context, name, parameter, rows)
    return results


def _of_chosen_tests(context: Context, name: str, soil: Soil, lab: pd.DataFrame) -> pd.Series:
    kinds = lab.test.str.casefold()
    sheared = lab[lab[STRENGTH].notna().any(axis=1)]
    types = sheared.groupby(kinds).agg(name=("test", "first"), n=("test", "size"), phi=("phi_deg", "mean"))
    listed = ", ".join(f"{row.name} ({row.n})" for row in types.itertuples())
    if soil.tests:
        wanted = [test.casefold() for test in soil.tests]
        if len(types) and (absent := [test for test in soil.tests if test.casefold() not in types.index]):
            message = said(
                "no result of this soil is of type {absent}; choose from {types}",
                absent=", ".join(absent),
                types=listed,
            )
            severity: Severity = "error" if len(absent) == len(wanted) else "warning"
            finding = Finding(PROJECT_FILE, message, severity, column=f"soils.{name}.tests")
            if severity == "error":
                raise InputError([finding])
            context.findings.append(finding)
        return kinds.isin(wanted)
    if len(types) < 2:
        return pd.Series(True, lab.index)
    chosen = types.sort_values(["n", "phi"], ascending=[False, True], kind="stable").iloc[0]
    context.note(
        "assumed",
        name,
        "The strength tests are of several types: {listed}. Only the most numerous, {name}, counts; choose "
        "with this soil's `tests`.",
        listed=listed,
        name=chosen["name"],
    )
    return kinds == chosen.name


def screened(
    context: Context, name: str, parameter: str, rows: pd.DataFrame, trend: pd.Series | float = 0.0
) -> pd.DataFrame:
    """Marks the outliers among the values less their trend."""
    counted = rows[rows.used]
    found = outliers((rows.value - trend)[rows.used].to_numpy(), SPREADS[parameter])
    policy = context.project.soil_statistics.outliers
    left_out = found.flagged if policy == "set_aside" else found.gross & (policy != "keep")
    for row, is_left_out in zip(counted[found.flagged].itertuples(), left_out[found.flagged], strict=True):
        message = said(
            "sample {sample}: {value:g} is an outlier in '{soil}' (median {median:.4g}) and {fate}; "
            "check it, or see soil_statistics.outliers",
            sample=row.sample,
            value=row.value,
            soil=name,
            median=counted.value.median(),
            fate=said("was set aside") if is_left_out else said("was kept"),
        )
        line = None if pd.isna(row.row) else int(row.row)
        context.findings.append(
            Finding(row.file if pd.notna(row.file) else "lab", message, "warning", line, parameter)
        )
    if left_out.any():
        values = ", ".join(f"{value:g}" for value in counted.value[left_out].head(5))
        values += ", …" if left_out.sum() > 5 else ""
        context.note(
            "set_aside",
            name,
            "Outlying results of {parameter} were left out: {values}.",
            parameter=parameter,
            values=values,
        )
    return rows.assign(
        outlier=rows.index.isin(counted.index[found.flagged]),
        used=rows.index.isin(counted.index[~left_out]),
    )
