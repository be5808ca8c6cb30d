"""Stage: what is wrong between the input tables, and between them and the project file."""

from collections.abc import Collection, Mapping

import pandas as pd

from pitwatch.assessment.plausibility import unit_questions
from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.ground.logs import TOLERANCE_M, breaks
from pitwatch.intake.problems import Log, listed, suggestion
from pitwatch.intake.project.rules import matches
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.tasks.ingest.soil_checks import model_advice, soil_problems
from pitwatch.tasks.soils.values import STRENGTH_AND_WEIGHT
from pitwatch.tasks.stage import Context, Frames
from pitwatch.wording.text import Text

Names = Mapping[str, Collection[str]]
"""The instruments that have readings, by table."""


def compute(context: Context) -> Frames:
    project, logs, log = context.project, context.tables["boreholes"], Log(PROJECT_FILE, context.findings)
    broken, used = list(breaks(logs)), {wall.borehole for wall in project.walls}
    context.findings += [finding for hole, finding in broken if hole not in used]
    _check_samples(context)
    read = {table: context.tables[table].instrument.unique().tolist() for table in KINDS}
    replacements = context.tables["replacements"]
    carried_by = dict(zip(replacements.replaces, replacements.carried_by, strict=True))
    # A name that was replaced is not missing: its readings stand under its successor's.
    for names in read.values():
        names += [old for old, new in carried_by.items() if new in names]
    _check_instruments(project, read, log)
    _check_successors(project, carried_by, log)
    _check_diary(project, read, log)
    _check_points(project, read, log)
    for each in unit_questions(project):
        log.at(column=each.key).add("warning", each.question)
    for index, rule in enumerate(project.files):
        if not any(matches(rule, file.path) for file in context.files):
            log.at(column=f"files[{index}].match").warning(
                "'{match}' matches no file, so this rule does nothing; check it", match=rule.match
            )
    _check_plan(project, read, log)
    for file in (file for file in context.files if file.path == PROJECT_FILE):
        # The project file's own reader cannot warn, and a guessed code page must be reported.
        decode(file.read(), log)
    errors = [finding for hole, finding in broken if hole in used]
    _check_logs(project, logs, Log(PROJECT_FILE, errors))
    if errors := [*errors, *soil_problems(context)]:
        raise InputError(errors)
    context.findings += model_advice(context)
    return {}


def _check_logs(project: Project, logs: pd.DataFrame, log: Log) -> None:
    """Each wall's borehole must have a log that reaches its toe."""
    for index, wall in enumerate(project.walls):
        if wall.borehole is None:
            continue
        at_key = log.at(column=f"walls[{index}].borehole")
        end_m = logs.bottom_m[logs.borehole == wall.borehole].max() - wall.log_offset_m
        if pd.isna(end_m):
            hint = suggestion(wall.borehole, logs.borehole) or Text("add its log to boreholes/")
            at_key.error("no log of '{borehole}' was read; {hint}", borehole=wall.borehole, hint=hint)
        elif end_m < wall.length_m - TOLERANCE_M:
            at_key.error(
                "the log of {borehole} ends at {end_m:g} m, above the toe at {length_m:g} m; choose a "
                "deeper hole, or give `layers`",
                borehole=wall.borehole,
                end_m=end_m,
                length_m=wall.length_m,
            )


def _check_samples(context: Context) -> None:
    """Reports the lab results that could not be given a soil."""
    lab, holes = context.tables["lab"], set(context.tables["boreholes"].borehole)
    has_results = lab[list(STRENGTH_AND_WEIGHT)].notna().any(axis=1)
    for (file, hole), rows in lab[lab.soil.isna() & has_results].groupby(["file", "borehole"]):
        if hole in holes:
            cause = Text("no single layer of {hole} lies at their depth; check the depths", hole=hole)
        else:
            hint = suggestion(hole, sorted(holes)) or Text("add it to boreholes/")
            cause = Text("no log of '{hole}' was read; {hint}", hole=hole, hint=hint)
        Log(file, context.findings).at(rows.row.iloc[0], "borehole").error(
            "samples {names} have no soil and are not used, as {cause}",
            names=listed(rows["sample"]),
            cause=cause,
        )


def _check_instruments(project: Project, read: Names, log: Log) -> None:
    """Reports the instruments that the project file names, and that have no readings."""
    for index, wall in enumerate(project.walls):
        for table, names in wall.instruments.items():
            # A load cell is listed under its support, and not on the wall itself.
            key = KINDS[table].wall_key if KINDS[table].wall_key in Wall.model_fields else "supports"
            for name in (name for name in names if name not in read[table]):
                hint = suggestion(name, sorted(set(read[table]) - set(names)))
                hint = hint or Text("add them to {folder}/", folder=FOLDERS[table])
                log.at(column=f"walls[{index}].{key}").warning(
                    "'{name}' has no readings; {hint}", name=name, hint=hint
                )
    known = {
        name.casefold(): name for table in KINDS if KINDS[table].is_movement for name in sorted(read[table])
    }
    for index, rule in enumerate(project.files):
        for name in (name for name in rule.rezeroed if name.casefold() not in known):
            hint = suggestion(name, known.values()) or Text("check its name")
            log.at(column=f"files[{index}].rezeroed").warning(
                "'{name}' has no readings; {hint}", name=name, hint=hint
            )


def _check_successors(project: Project, carried_by: Mapping[str, str], log: Log) -> None:
    """Reports the keys that name only a replaced instrument, and so no longer reach its readings."""
    lists: dict[str, Collection[str]] = {
        f"alarms.tilts.{name}.points": tilt.points for name, tilt in project.alarms.tilts.items()
    }
    for index, wall in enumerate(project.walls):
        lists[f"walls[{index}]"] = wall.instrument_names
        lists[f"walls[{index}].baselines"] = wall.baselines.keys()
        for at, building in enumerate(wall.buildings):
            lists[f"walls[{index}].buildings[{at}].points"] = building.points or []
    for key, names in lists.items():
        for old, new in carried_by.items():
            if old in names and new not in names:
                log.at(column=key).warning(
                    "the readings of {old} now stand under {new}, which replaces it; name {new} here",
                    old=old,
                    new=new,
                )


def _check_diary(project: Project, read: Names, log: Log) -> None:
    """Reports the walls and instruments in the diary that the project does not have."""
    listed_on_walls = [name for wall in project.walls for name in sorted(wall.instrument_names)]
    known = {
        "walls": [wall.name for wall in project.walls],
        "instruments": [
            *listed_on_walls,
            *project.alarms.tilts,
            *(name for own in read.values() for name in own),
        ],
    }
    for index, entry in enumerate(project.diary):
        for kind, names in known.items():
            for name in (name for name in getattr(entry, kind) if name not in names):
                log.at(column=f"diary[{index}].{kind}").warning(
                    "nothing is named '{name}', so this entry does not apply to it; {hint}",
                    name=name,
                    hint=suggestion(name, names) or Text("check its name"),
                )


def _check_points(project: Project, read: Names, log: Log) -> None:
    """Reports the points of tilts and of buildings that are not known settlement points."""
    for label, tilt in project.alarms.tilts.items():
        for name in (name for name in tilt.points if name not in read["settlements"]):
            log.at(column=f"alarms.tilts.{label}.points").warning(
                "'{name}' has no settlement readings, so this tilt is not watched; {hint}",
                name=name,
                hint=suggestion(name, sorted(set(read["settlements"]) - set(tilt.points)))
                or Text("check its name"),
            )
    for index, wall in enumerate(project.walls):
        for at, building in enumerate(wall.buildings):
            for name in (name for name in building.points or () if name not in wall.settlement_points):
                log.at(column=f"walls[{index}].buildings[{at}].points").warning(
                    "'{name}' is not among this wall's `settlement_points`, so it is not used; {hint}",
                    name=name,
                    hint=suggestion(name, wall.settlement_points) or Text("add it there"),
                )


def _check_plan(project: Project, read: Names, log: Log) -> None:
    """Reports the names under `plan` that nothing in the project has."""
    known = {
        "walls": [wall.name for wall in project.walls],
        "buildings": [each.name for wall in project.walls for each in wall.buildings],
        "faces": [face.name for face in project.tunnel_faces],
        "instruments": [name for names in read.values() for name in names],
    }
    for kind, names in known.items():
        for name in sorted(getattr(project.plan, kind).keys() - set(names)):
            hint = suggestion(name, names) or Text("check its name")
            log.at(column=f"plan.{kind}.{name}").warning(
                "nothing has this name, so the plan shows it as unknown; {hint}", hint=hint
            )
