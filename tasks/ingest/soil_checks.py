"""Whether each soil that is used has what it needs, and whether each wall's models suit it."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.intake.problems import suggestion
from pitwatch.intake.project.rules import rule_for
from pitwatch.methods.soil.evidence import FEWEST_RESULTS
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.messages import Finding, Severity
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.project.soils import Soil
from pitwatch.schemas.tables import typed
from pitwatch.tasks.soils.undrained import is_undrained
from pitwatch.tasks.soils.values import STRENGTH_AND_WEIGHT, UNDRAINED_AND_WEIGHT, lacking_values, uncertain
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import soils_of, wall_of
from pitwatch.tasks.walls.models import model_problems
from pitwatch.wording.text import Text

LAB_COLUMNS = {"su_kpa": "cu_kpa"}


def _soil_and_results(context: Context, name: str) -> tuple[Soil, pd.DataFrame]:
    lab = context.tables["lab"]
    return context.project.soils.get(name, Soil()), lab[lab.soil == name]


def soil_problems(context: Context) -> Iterator[Finding]:
    yield from model_problems(context)
    project, lab = context.project, context.tables["lab"]
    users = {face.soil: Text("face '{name}'", name=face.name) for face in project.tunnel_faces}
    for wall in project.walls:
        user = Text("wall '{name}'", name=wall.name)
        users |= dict.fromkeys(soils_of(wall, context.tables["boreholes"]), user)
    known = {*project.soils, *lab.soil.dropna()}
    # Lab files that gave no table have their own findings, and would make every soil look untested.
    # An AGS file may rightly hold logs alone.
    if lab.empty and any(
        file.path.startswith("lab/")
        and not file.path.casefold().endswith(".ags")
        and not rule_for(file.path, project.files).ignore
        for file in context.files
    ):
        return
    drains = {name for wall in project.walls for stage in wall.stages for name in stage.drained}
    for name, user in users.items():
        if name not in known:
            otherwise = Text("add it to `soils`, or rename it under `soil_names`")
            message = Text(
                "{user} is in '{name}', an unknown soil with no values and no lab results; {hint}",
                user=user,
                name=name,
                hint=suggestion(name, sorted(known)) or otherwise,
            )
        elif lacking := _lacking(*_soil_and_results(context, name), name in drains):
            message = Text("{user} needs {lacking}", user=user, lacking=lacking)
        else:
            continue
        yield Finding(PROJECT_FILE, message, column=f"soils.{name}")
    yield from _draining_problems(context)


def _lacking(given: Soil, results: pd.DataFrame, drains: bool) -> Text | None:
    needed = [*UNDRAINED_AND_WEIGHT, *STRENGTH_AND_WEIGHT[1:] * drains]
    counts = {
        key: results[LAB_COLUMNS.get(key, key)].count()
        for key in (needed if is_undrained(given, results) else STRENGTH_AND_WEIGHT)
        if getattr(given, key) is None
    }
    few = {key: count for key, count in counts.items() if count < FEWEST_RESULTS}
    if not (lacking := [Text("{key} ({count} results)", key=key, count=count) for key, count in few.items()]):
        return None
    message = Text(
        "{names}; give values here, or at least {fewest_results} results in lab/",
        names=lacking,
        fewest_results=FEWEST_RESULTS,
    )
    if "su_kpa" not in counts and not drains and results.cu_kpa.count() >= FEWEST_RESULTS:
        message = Text(
            "{message}. To use its {count} results of cu, add `undrained: true`",
            message=message,
            count=results.cu_kpa.count(),
        )
    return message


def _draining_problems(context: Context) -> Iterator[Finding]:
    for index, wall in enumerate(context.project.walls):
        own = soils_of(wall, context.tables["boreholes"], float("inf"))
        for number, stage in enumerate(wall.stages):
            for name in stage.drained:
                if name not in own:
                    message = Text(
                        "'{name}' is not a soil of this wall; {hint}",
                        name=name,
                        hint=suggestion(name, own) or Text("check its name"),
                    )
                elif not is_undrained(*_soil_and_results(context, name)):
                    message = Text(
                        "'{name}' has no undrained strength to start from; give it su_kpa, or remove this",
                        name=name,
                    )
                else:
                    continue
                yield Finding(PROJECT_FILE, message, column=f"walls[{index}].stages[{number}].drained")


def model_advice(context: Context) -> Iterator[Finding]:
    """What each model says against its use on a wall, judged on plain means of what is given and tested."""
    project, logs = context.project, context.tables["boreholes"]
    for index, entry in enumerate(project.walls):
        names = soils_of(entry, logs)
        values = typed("soil_values", [row for name in names for row in _plain_means(context, name)])
        if not names or any(lacking_values(name, values) for name in names):
            continue
        tables = {"boreholes": logs, "soil_values": values, "su_trends": typed("su_trends")}
        wall = wall_of(entry, project, tables)
        for name in entry.models:
            if advice := MODELS[name].advice(wall, len(entry.models) == 1):
                severity: Severity = "warning" if advice.is_serious else "info"
                yield Finding(PROJECT_FILE, advice.message, severity, column=f"walls[{index}].{advice.key}")


def _plain_means(context: Context, name: str) -> Iterator[dict[str, object]]:
    given, results = _soil_and_results(context, name)
    exact = {"soil": name, "source": "project", "distribution": "fixed"}
    certain = dict.fromkeys(("sd_of_mean", "sd_of_scatter", "c_phi_correlation"), 0.0)
    undrained = ("su_kpa", "su_gradient_kpa_m") if is_undrained(given, results) else ()
    for key in (*STRENGTH_AND_WEIGHT, *undrained):
        value, column = getattr(given, key), LAB_COLUMNS.get(key, key)
        tested = results[column].mean() if column in results else 0.0
        mean = tested if value is None else uncertain(value).mean
        if pd.notna(mean):
            yield {**exact, **certain, "parameter": key, "mean": mean}
