"""Walls of projects that give their soil values outright."""

import yaml

from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.tables import typed
from pitwatch.tasks.soils import stages as soil_parameters
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import build_wall
from studies.sites.folders import FIELD_DATA

MEASURED_WALLS = FIELD_DATA / "staged-walls"


def given_soil_values(keys):
    stage = soil_parameters.STAGES[0]
    context = Context(Project.model_validate(keys), {name: typed(name) for name in stage.inputs})
    return typed("soil_values", stage.compute(context)["soil_values"])


def first_wall(folder):
    keys = yaml.safe_load((folder / PROJECT_FILE).read_text(encoding="utf-8"))
    tables = {
        "soil_values": given_soil_values(keys),
        "boreholes": typed("boreholes"),
        "su_trends": typed("su_trends"),
    }
    return build_wall(Context(Project.model_validate(keys | {"walls": keys["walls"][:1]}), tables))
