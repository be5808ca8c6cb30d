"""A stage's files as rows. Each is parsed once, and remembered by its content."""

from dataclasses import asdict

import pandas as pd

from pitwatch.intake.files import is_document, read_file
from pitwatch.intake.project.rules import rule_for
from pitwatch.intake.series.conflicts import Source
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.files import FileRule
from pitwatch.schemas.tables import typed
from pitwatch.tasks.stage import Context, Frames, InputFile


def read_sources(context: Context, table: str, files: list[InputFile]) -> list[Source]:
    """An unreadable monitoring file is set aside. Any other would change the soils or the risk unseen."""
    sources, unreadable, first_paths = [], [], dict[str, str]()
    for file in files:
        rule = rule_for(file.path, context.project.files)
        if rule.ignore:
            continue
        if is_document(file.path):
            message = "it is no table, and was not read; any data in it must be saved as CSV, xlsx or AGS"
            context.findings.append(Finding(file.path, message, "info"))
            continue
        # Lab samples without names could not otherwise be told from their copies.
        if table == "lab" and (first := first_paths.setdefault(file.sha256, file.path)) != file.path:
            context.findings.append(Finding(file.path, f"it is a copy of {first}, and counts once", "info"))
            continue
        rows, findings, is_whole = _remembered(context, table, file, rule)
        context.findings += findings
        sources.append(Source(file.path, rule, rows))
        if not is_whole:
            unreadable.append(file.path)
    if unreadable and table not in VALUE_COLUMNS:
        remedy = (
            "results would be wrong without it; correct it, remove it, or set `ignore: true` for it "
            "under `files`"
        )
        raise InputError(Finding(path, remedy) for path in unreadable)
    for path in unreadable:
        context.note(
            "set_aside",
            "",
            "{path} could not be read in full, so alarms do not see all its readings.",
            path=path,
        )
    return sources


def _remembered(
    context: Context, table: str, file: InputFile, rule: FileRule
) -> tuple[pd.DataFrame, list[Finding], bool]:
    def parse() -> Frames:
        rows, log, is_whole = read_file(file.path, file.read(), table, rule)
        findings = typed("findings", map(asdict, log.findings))
        return {"rows": rows, "findings": findings, "state": pd.DataFrame({"is_whole": [is_whole]})}

    # The path counts, because a file's name may give its instrument or its date.
    key = {"sha256": file.sha256, "path": file.path, "rule": rule.model_dump(mode="json")}
    frames = context.memo(f"read {table}", key, parse)
    records = frames["findings"].astype(object).where(frames["findings"].notna(), None).to_dict("records")
    return frames["rows"], [Finding(**record) for record in records], bool(frames["state"].is_whole.iloc[0])
