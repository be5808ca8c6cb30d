"""Files to a tidy table, outside any project."""

from collections.abc import Callable, Mapping

import pandas as pd

from pitwatch.intake.contents import Contents
from pitwatch.intake.files import read_file
from pitwatch.intake.ground.logs import breaks
from pitwatch.intake.ground.merging import SoilNames, merged_lab, merged_logs
from pitwatch.intake.problems import Log
from pitwatch.intake.series.conflicts import Source
from pitwatch.intake.series.derived import with_piezometers
from pitwatch.intake.tables import monitoring_table, score_table
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.files import FileRule
from pitwatch.schemas.tables import typed, validated
from pitwatch.wording.text import Text


def read_alone(
    files: Mapping[str, Callable[[], bytes]], table: str, rule: FileRule
) -> tuple[pd.DataFrame, list[Finding], pd.DataFrame]:
    """Returns the table, the findings and the rows of `files_read`. `files` fetches each path's bytes."""
    read = {path: read_file(path, fetch(), table, rule) for path, fetch in files.items()}
    findings = [each for contents in read.values() for each in contents.findings_of(table)]

    def sources(name: str, of: Mapping[str, Contents] = read) -> list[Source]:
        return [Source(path, rule, each.rows.get(name, pd.DataFrame())) for path, each in of.items()]

    if table == "boreholes":
        rows = typed(table, merged_logs(sources(table), SoilNames({}), findings))
        findings += [finding for _, finding in breaks(rows)]
    elif table == "lab":
        ags = {
            path: read_file(path, fetch(), "boreholes", rule)
            for path, fetch in files.items()
            if path.casefold().endswith(".ags")
        }
        logs = typed("boreholes", merged_logs(sources("boreholes", ags), SoilNames({}), []))
        rows = merged_lab(sources(table), logs, SoilNames({}), findings)
    elif table == "expert_scores":
        rows = score_table(sources(table), findings)
    else:
        rows = monitoring_table(table, sources(table), None, findings)
    if table == "water_levels":
        rows = with_piezometers(
            rows, monitoring_table("piezometers", sources("piezometers"), None, findings), findings
        )
    if rows.empty and not any(finding.severity == "error" for finding in findings):
        for path, contents in read.items():
            other = next(iter(contents.rows), None)
            others = Text("; read it with --as {name}", name=other) if other else ""
            Log(path, findings).error(
                "it holds nothing for the {table} table{others}", table=table, others=others
            )
    uses = [use.row(path) for path, contents in read.items() for use in contents.uses]
    return validated(table, rows), findings, validated("files_read", uses)
