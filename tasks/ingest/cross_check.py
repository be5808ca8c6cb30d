"""Stage: what is wrong between the input tables, and between them and the project file."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.files import is_document
from pitwatch.intake.ground.logs import TOLERANCE_M, breaks
from pitwatch.intake.problems import Log, listed, suggestion
from pitwatch.intake.project.rules import matches, rule_for
from pitwatch.methods.soil.evidence import FEWEST_RESULTS
from pitwatch.schemas.folders import FOLDERS, VALUE_COLUMNS
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.project.soils import Soil
from pitwatch.tasks.soils.values import STRENGTH_AND_WEIGHT
from pitwatch.tasks.stage import Context, Frames
from pitwatch.tasks.walls.inputs import strata_of

INSTRUMENT_KEYS = {
    "inclinometers": "inclinometers",
    "support_loads": "supports",
    "settlements": "settlement_points",
    "moments": "moment_gauges",
}


def compute(context: Context) -> Frames:
    project, logs = context.project, context.tables["boreholes"]
    broken, used = list(breaks(logs)), {wall.borehole for wall in project.walls}
    context.findings += [finding for hole, finding in broken if hole not in used]
    context.findings += [*_unplaced_samples(context), *_unread_instruments(context), *_stray_files(context)]
    for file in (file for file in context.files if file.path == PROJECT_FILE):
        # Its reader has no way to warn, and a guessed code page must not pass unseen.
        decode(file.read(), Log(PROJECT_FILE, findings=context.findings))
    errors = [finding for hole, finding in broken if hole in used]
    errors += [*_log_problems(project, logs), *_soil_problems(context)]
    if errors:
        raise InputError(errors)
    return {}


def _log_problems(project: Project, logs: pd.DataFrame) -> Iterator[Finding]:
    for index, wall in enumerate(project.walls):
        if wall.borehole is None:
            continue
        key, end_m = f"walls[{index}].borehole", logs.bottom_m[logs.borehole == wall.borehole].max()
        if pd.isna(end_m):
            hint = suggestion(wall.borehole, logs.borehole) or "add its log to boreholes/"
            yield Finding(PROJECT_FILE, f"no log of '{wall.borehole}' was read; {hint}", column=key)
        elif end_m < wall.length_m - TOLERANCE_M:
            message = (
                f"the log of {wall.borehole} ends at {end_m:g} m, above the toe at {wall.length_m:g} m; "
                "choose a deeper hole, or give `layers`"
            )
            yield Finding(PROJECT_FILE, message, column=key)


def _soil_problems(context: Context) -> Iterator[Finding]:
    project, lab = context.project, context.tables["lab"]
    users = {face.soil: f"face '{face.name}'" for face in project.tunnel_faces}
    for wall in project.walls:
        users |= {soil: f"wall '{wall.name}'" for soil, _ in strata_of(wall, context.tables["boreholes"])}
    counts, known = (
        lab.groupby("soil")[list(STRENGTH_AND_WEIGHT)].count(),
        {*project.soils, *lab.soil.dropna()},
    )
    # Lab files that gave no table have their own findings, and would make every soil look untested.
    is_lab_unread = lab.empty and any(
        file.path.startswith("lab/")
        and not is_document(file.path)
        and not rule_for(file.path, project.files).ignore
        for file in context.files
    )
    for name, user in users.items():
        given = project.soils.get(name, Soil())
        found = {
            key: int(counts[key].get(name, 0)) for key in STRENGTH_AND_WEIGHT if getattr(given, key) is None
        }
        lacking = [f"{key} ({count} results)" for key, count in found.items() if count < FEWEST_RESULTS]
        if name not in known and not is_lab_unread:
            hint = suggestion(name, sorted(known)) or "add it to `soils`, or rename it under `soil_names`"
            message = f"{user} is in '{name}', an unknown soil with no values and no lab results; {hint}"
            yield Finding(PROJECT_FILE, message, column=f"soils.{name}")
        elif lacking and not is_lab_unread:
            message = (
                f"{user} needs {listed(lacking)}; give values here, or at least {FEWEST_RESULTS} results "
                f"in lab/"
            )
            if "c_kpa" in found and len(cu := lab.cu_kpa[lab.soil == name].dropna()):
                message = (
                    f"{user} has {len(cu)} results of cu in lab/, from {cu.min():g} to {cu.max():g} kPa, but "
                    "undrained strength is not estimated from them; for an undrained analysis give it here "
                    "as c_kpa, with phi_deg 0 and a layer for each step in depth"
                )
            yield Finding(PROJECT_FILE, message, column=f"soils.{name}")


def _unplaced_samples(context: Context) -> Iterator[Finding]:
    lab, holes = context.tables["lab"], set(context.tables["boreholes"].borehole)
    unplaced = lab[
        lab.soil.isna() & lab.borehole.notna() & lab[list(STRENGTH_AND_WEIGHT)].notna().any(axis=1)
    ]
    for (file, hole), rows in unplaced.groupby(["file", "borehole"]):
        if hole in holes:
            cause = f"no single layer of {hole} lies at their depth; check the depths"
        else:
            cause = (
                f"no log of '{hole}' was read; {suggestion(hole, sorted(holes)) or 'add it to boreholes/'}"
            )
        message = f"samples {listed(rows['sample'])} have no soil and are not used, as {cause}"
        yield Finding(file, message, "error", int(rows.row.iloc[0]), "borehole")


def _unread_instruments(context: Context) -> Iterator[Finding]:
    read = {table: sorted(context.tables[table].instrument.unique()) for table in VALUE_COLUMNS}
    for index, wall in enumerate(context.project.walls):
        for table, names in wall.instruments.items():
            for name in (name for name in names if name not in read[table]):
                hint = (
                    suggestion(name, [each for each in read[table] if each not in names])
                    or f"add them to {FOLDERS[table]}/"
                )
                yield Finding(
                    PROJECT_FILE,
                    f"'{name}' has no readings; {hint}",
                    "warning",
                    column=f"walls[{index}].{INSTRUMENT_KEYS[table]}",
                )
    known = {name.casefold(): name for name in (*read["inclinometers"], *read["settlements"])}
    for index, rule in enumerate(context.project.files):
        for name in (name for name in rule.rezeroed if name.casefold() not in known):
            message = f"'{name}' has no readings; {suggestion(name, known.values()) or 'check its name'}"
            yield Finding(PROJECT_FILE, message, "warning", column=f"files[{index}].rezeroed")


def _stray_files(context: Context) -> Iterator[Finding]:
    rules, folders = context.project.files, [FOLDERS[table] for table in VALUE_COLUMNS]
    for file in context.files:
        is_stray = file.path.startswith("monitoring/") and not file.path.casefold().startswith(
            tuple(f"{each}/" for each in folders)
        )
        if is_stray and not is_document(file.path) and not rule_for(file.path, rules).ignore:
            yield Finding(
                file.path, f"it is in no known folder, and was not read; move it to one of {listed(folders)}"
            )
    for index, rule in enumerate(rules):
        if not any(matches(rule, file.path) for file in context.files):
            message = f"'{rule.match}' matches no file, so this rule does nothing; check it"
            yield Finding(PROJECT_FILE, message, "warning", column=f"files[{index}].match")
