"""Stages: the user's files as tidy tables, then the checks across them."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from pydantic import ValidationError

from pitwatch.intake.containers.decoding import decode
from pitwatch.intake.ground.merging import SoilNames, merged_lab, merged_logs
from pitwatch.intake.problems import Log
from pitwatch.intake.series.conflicts import Source
from pitwatch.intake.series.derived import with_moving_feet, with_piezometers
from pitwatch.intake.series.succession import joined, last_successor
from pitwatch.intake.tables import monitoring_table, score_table
from pitwatch.schemas.acknowledgement import ACKNOWLEDGEMENTS_FILE, Acknowledgement
from pitwatch.schemas.folders import FOLDERS
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.messages import InputError, first_names
from pitwatch.schemas.project.files import FileRule
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.tables import Rows, typed
from pitwatch.tasks.ingest import cross_check, replacements
from pitwatch.tasks.ingest.files import ground_sources, home_of, monitoring_sources, parsed
from pitwatch.tasks.stage import Context, Frames, InputFile, Skipped, Stage
from pitwatch.wording.notes import Note, set_aside
from pitwatch.wording.text import Text

GROUND_FOLDERS = (FOLDERS["boreholes"], FOLDERS["lab"])
GROUND_SETTINGS = ("files", "soils", "soil_names")
CONTENTS = {
    "boreholes": Text("boring logs"),
    "lab": Text("lab results"),
    **{table: kind.contents for table, kind in KINDS.items()},
}
FED_BY = {"water_levels": ("piezometers",), "inclinometers": ("wall_tops",)}


def _files(context: Context, table: str) -> list[InputFile]:
    """Those in the table's folder. An AGS file serves both logs and lab results from either of theirs."""
    return [file for file in context.files if home_of(file.path) == table or _is_ags(file)]


def _ground(context: Context, table: str) -> list[Source]:
    if not (files := _files(context, table)):
        raise Skipped("Add {what} to {folder}/.", what=CONTENTS[table], folder=FOLDERS[table])
    return ground_sources(context, table, files)


def _soil_names(project: Project) -> SoilNames:
    return SoilNames(project.soil_names).learn([*project.soils, *project.soil_names.values()])


def _boreholes(context: Context) -> Frames:
    sources = _ground(context, "boreholes")
    return {"boreholes": merged_logs(sources, _soil_names(context.project), context.findings)}


def _lab(context: Context) -> Frames:
    sources, logs = _ground(context, "lab"), context.tables["boreholes"]
    return {"lab": merged_lab(sources, logs, _soil_names(context.project), context.findings)}


def _monitoring(table: str, context: Context) -> Frames:
    sources, findings = monitoring_sources(context, table), context.findings
    if not sources and (table != "water_levels" or context.tables["piezometers"].empty):
        raise Skipped("Add {what} to {folder}/.", what=CONTENTS[table], folder=FOLDERS[table])
    rows = monitoring_table(table, sources, context.day, findings)
    if table == "water_levels":
        rows = with_piezometers(rows, context.tables["piezometers"], findings)
    successors = replacements.successors_in(context.tables["replacements"])
    if table == "inclinometers":
        rules = {each.path: _with_present_tops(each.rule, successors) for each in sources}
        rows = with_moving_feet(rows, context.tables["wall_tops"], rules, findings)
    rows = joined(rows, table, successors, findings)
    context.add(_suspect_readings(rows))
    return {table: rows}


def _with_present_tops(rule: FileRule, successors: dict[str, str]) -> FileRule:
    """A surveyed point that was replaced has its readings under its successor's name."""
    tops = {name: last_successor(point, successors) for name, point in rule.tops.items()}
    return rule.model_copy(update={"tops": tops})


def _suspect_readings(rows: pd.DataFrame) -> Iterator[Note]:
    if len(rows) and not rows.use_in_fit.all():
        suspect = rows.instrument[~rows.use_in_fit]
        yield set_aside(
            "Suspect readings of {shown} are kept out of back-analysis ({count} in all).",
            shown=first_names(list(suspect.unique())),
            count=len(suspect),
        )


def _files_read(context: Context) -> Frames:
    """It also speaks for a file that no table takes."""
    files = {
        "boreholes": _files(context, "boreholes"),
        "lab": _files(context, "lab"),
        None: [each for each in context.files if each.path.startswith("monitoring/")],
    }
    read = [each for table, own in files.items() for each in parsed(context, own, table)]
    context.findings += (finding for each in read if each.home is None for finding in each.findings)
    return {"files_read": pd.concat([typed("files_read"), *(each.uses for each in read)])}


def _is_ags(file: InputFile) -> bool:
    return file.path.casefold().endswith(".ags") and not file.path.startswith("monitoring/")


def _expert_scores(context: Context) -> Frames:
    name = context.project.consequences
    if not name:
        raise Skipped("Name a table of experts' scores under `consequences` in project.yaml.")
    if not context.files:
        message = Text(
            "there is no file '{name}' in the project's folder; add it, or correct its name", name=name
        )
        raise InputError.about(PROJECT_FILE, message, column="consequences")
    sources = ground_sources(context, "expert_scores", list(context.files))
    return {"expert_scores": score_table(sources, context.findings)}


def _acknowledgements(context: Context) -> dict[str, Rows]:
    rows = []
    for file in context.files:
        log = Log(file.path, context.findings)
        for number, line in enumerate(decode(file.read(), log).split("\n"), 1):
            try:
                rows += [Acknowledgement.model_validate_json(line).model_dump()] if line.strip() else []
            except ValidationError:
                log.at(number).error(
                    "this is not a line that `pitwatch ack` wrote, so it counts for nothing; remove it"
                )
    return {"acknowledgements": rows}


def _consequences(project: Project) -> tuple[str, ...]:
    return (project.consequences.replace("\\", "/").removeprefix("./"),) if project.consequences else ()


def _monitoring_stage(table: str) -> Stage:
    return Stage(
        table,
        partial(_monitoring, table),
        writes=(table,),
        settings=("files",),
        may_read=("replacements", *FED_BY.get(table, ())),
        sources=lambda project: ("monitoring",),
        day=lambda project, as_of, today: as_of,
    )


STAGES = (
    Stage("boreholes", _boreholes, ("boreholes",), GROUND_SETTINGS, sources=lambda project: GROUND_FOLDERS),
    Stage(
        "lab",
        _lab,
        ("lab",),
        GROUND_SETTINGS,
        may_read=("boreholes",),
        sources=lambda project: GROUND_FOLDERS,
    ),
    replacements.STAGE,
    *map(_monitoring_stage, KINDS),
    Stage(
        "expert_scores", _expert_scores, ("expert_scores",), ("consequences", "files"), sources=_consequences
    ),
    Stage(
        "acknowledgements",
        _acknowledgements,
        ("acknowledgements",),
        sources=lambda project: (ACKNOWLEDGEMENTS_FILE,),
    ),
    Stage(
        "files_read",
        _files_read,
        ("files_read",),
        ("files",),
        # It follows the readers, whose work it takes from the cache.
        may_read=tuple(FOLDERS),
        sources=lambda project: (*GROUND_FOLDERS, "monitoring"),
    ),
    Stage(
        "cross_check",
        cross_check.compute,
        writes=(),
        settings=(
            "files",
            "soils",
            "walls",
            "tunnel_faces",
            "plan",
            "water_unit_weight_kn_m3",
            "alarms",
            "diary",
        ),
        may_read=(*FOLDERS, "replacements"),
        sources=lambda project: (PROJECT_FILE, *GROUND_FOLDERS, "monitoring", *_consequences(project)),
    ),
)
