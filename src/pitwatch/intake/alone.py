"""Files to a tidy table, outside any project."""

from collections.abc import Callable, Mapping

import pandas as pd

from pitwatch.intake.files import read_file
from pitwatch.intake.ground.logs import breaks
from pitwatch.intake.ground.merging import SoilNames, merged_lab, merged_logs
from pitwatch.intake.series.conflicts import Source
from pitwatch.intake.tables import monitoring_table, score_table
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.schemas.tables import typed, validated


def read_alone(
    files: Mapping[str, Callable[[], bytes]], table: str, rule: FileRule
) -> tuple[pd.DataFrame, list[Finding]]:
    """`files` gives, by path, what fetches its bytes."""
    sources: list[Source] = []
    findings: list[Finding] = []
    for path, fetch in files.items():
        rows, log, _ = read_file(path, fetch(), table, rule)
        sources.append(Source(path, rule, rows))
        findings += log.findings
    if table == "boreholes":
        rows = typed(table, merged_logs(sources, SoilNames({}), findings))
        findings += [finding for _, finding in breaks(rows)]
    elif table == "lab":
        logged = [
            Source(path, rule, read_file(path, fetch(), "boreholes", rule)[0])
            for path, fetch in files.items()
            if path.casefold().endswith(".ags")
        ]
        logs = typed("boreholes", merged_logs(logged, SoilNames({}), []))
        rows = merged_lab(sources, logs, SoilNames({}), findings)
    elif table == "expert_scores":
        rows = score_table(sources, findings)
    else:
        rows = monitoring_table(table, sources, None, findings)
    if rows.empty and not any(finding.severity == "error" for finding in findings):
        findings += [Finding(path, f"it holds nothing for the {table} table") for path in files]
    return validated(table, rows), findings
