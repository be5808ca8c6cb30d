"""Stage: what is wrong between the input tables, and between them and the project file."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.ground.logs import TOLERANCE_M, breaks
from pitwatch.intake.problems import Log, listed, suggestion
from pitwatch.intake.project.rules import matches
from pitwatch.schemas.folders import FOLDERS, VALUE_COLUMNS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.tasks.ingest.soil_checks import model_advice, soil_problems
from pitwatch.tasks.soils.values import STRENGTH_AND_WEIGHT
from pitwatch.tasks.stage import Context, Frames
from pitwatch.wording.text import said

INSTRUMENT_KEYS = {
    "inclinometers": "inclinometers",
    "support_loads": "supports",
    "settlements": "settlement_points",
    "moments": "moment_gauges",
    "wall_tops": "top_points",
}


def compute(context: Context) -> Frames:
    project, logs = context.project, context.tables["boreholes"]
    broken, used = list(breaks(logs)), {wall.borehole for wall in project.walls}
    context.findings += [finding for hole, finding in broken if hole not in used]
    context.findings += [
        *_unplaced_samples(context),
        *_unread_instruments(context),
        *_idle_rules(context),
        *_unplanned(context),
    ]
    for file in (file for file in context.files if file.path == PROJECT_FILE):
        # Its reader has no way to warn, and a guessed code page must not pass unseen.
        decode(file.read(), Log(PROJECT_FILE, findings=context.findings))
    errors = [finding for hole, finding in broken if hole in used]
    errors += [*_log_problems(project, logs), *soil_problems(context)]
    if errors:
        raise InputError(errors)
    context.findings += model_advice(context)
    return {}


def _log_problems(project: Project, logs: pd.DataFrame) -> Iterator[Finding]:
    for index, wall in enumerate(project.walls):
        if wall.borehole is None:
            continue
        key, end_m = f"walls[{index}].borehole", logs.bottom_m[logs.borehole == wall.borehole].max()
        if pd.isna(end_m):
            hint = suggestion(wall.borehole, logs.borehole) or said("add its log to boreholes/")
            yield Finding(
                PROJECT_FILE,
                said("no log of '{borehole}' was read; {hint}", borehole=wall.borehole, hint=hint),
                column=key,
            )
        elif end_m - wall.log_offset_m < wall.length_m - TOLERANCE_M:
            message = said(
                "the log of {borehole} ends at {end_m:g} m, above the toe at {length_m:g} m; choose a "
                "deeper hole, or give `layers`",
                borehole=wall.borehole,
                end_m=end_m - wall.log_offset_m,
                length_m=wall.length_m,
            )
            yield Finding(PROJECT_FILE, message, column=key)


def _unplaced_samples(context: Context) -> Iterator[Finding]:
    lab, holes = context.tables["lab"], set(context.tables["boreholes"].borehole)
    unplaced = lab[
        lab.soil.isna() & lab.borehole.notna() & lab[list(STRENGTH_AND_WEIGHT)].notna().any(axis=1)
    ]
    for (file, hole), rows in unplaced.groupby(["file", "borehole"]):
        if hole in holes:
            cause = said("no single layer of {hole} lies at their depth; check the depths", hole=hole)
        else:
            cause = said(
                "no log of '{hole}' was read; {hint}",
                hole=hole,
                hint=suggestion(hole, sorted(holes)) or said("add it to boreholes/"),
            )
        message = said(
            "samples {names} have no soil and are not used, as {cause}",
            names=listed(rows["sample"]),
            cause=cause,
        )
        yield Finding(file, message, "error", int(rows.row.iloc[0]), "borehole")


def _unread_instruments(context: Context) -> Iterator[Finding]:
    read = {table: sorted(context.tables[table].instrument.unique()) for table in VALUE_COLUMNS}
    for index, wall in enumerate(context.project.walls):
        for table, names in wall.instruments.items():
            for name in (name for name in names if name not in read[table]):
                hint = suggestion(name, [each for each in read[table] if each not in names]) or said(
                    "add them to {folder}/", folder=FOLDERS[table]
                )
                yield Finding(
                    PROJECT_FILE,
                    said("'{name}' has no readings; {hint}", name=name, hint=hint),
                    "warning",
                    column=f"walls[{index}].{INSTRUMENT_KEYS[table]}",
                )
    known = {
        name.casefold(): name for name in (*read["inclinometers"], *read["settlements"], *read["wall_tops"])
    }
    for index, rule in enumerate(context.project.files):
        for name in (name for name in rule.rezeroed if name.casefold() not in known):
            message = said(
                "'{name}' has no readings; {hint}",
                name=name,
                hint=suggestion(name, known.values()) or said("check its name"),
            )
            yield Finding(PROJECT_FILE, message, "warning", column=f"files[{index}].rezeroed")


def _idle_rules(context: Context) -> Iterator[Finding]:
    for index, rule in enumerate(context.project.files):
        if not any(matches(rule, file.path) for file in context.files):
            message = said("'{match}' matches no file, so this rule does nothing; check it", match=rule.match)
            yield Finding(PROJECT_FILE, message, "warning", column=f"files[{index}].match")


def _unplanned(context: Context) -> Iterator[Finding]:
    project = context.project
    known = {
        "walls": [wall.name for wall in project.walls],
        "buildings": [each.name for wall in project.walls for each in wall.buildings],
        "faces": [face.name for face in project.tunnel_faces],
        "instruments": [
            name for table in VALUE_COLUMNS for name in context.tables[table].instrument.unique()
        ],
    }
    for kind, names in known.items():
        for name in sorted(getattr(project.plan, kind).keys() - set(names)):
            hint = suggestion(name, names) or said("check its name")
            message = said("nothing has this name, so the plan shows it as unknown; {hint}", hint=hint)
            yield Finding(PROJECT_FILE, message, "warning", column=f"plan.{kind}.{name}")
