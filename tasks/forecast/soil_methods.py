"""Tries each statistical method's c and phi against the readings, after Wei et al. (2021, section 3)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.forecasting import surveys_for
from pitwatch.methods.calibration.least_squares import misfit_rms_mm
from pitwatch.methods.calibration.readings import as_read, states_of
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import design_values
from pitwatch.methods.wall.springs import SpringModel
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast.surveys import tube_surveys
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_walls


def check_soil_methods(context: Context) -> dict[str, Rows]:
    rows = []
    estimates = context.tables["soil_parameters"]
    estimates = estimates[estimates.parameter.isin(["c_kpa", "phi_deg"])]
    for entry, wall in build_walls(context):
        surveys = surveys_for(SpringModel(wall), [survey for _, survey in tube_surveys(entry, wall, context)])
        if not surveys:
            continue
        states = states_of(surveys)
        for method, own in estimates[estimates.soil.isin([soil.name for soil in wall.soils])].groupby(
            "method"
        ):
            for values in ("mean", "characteristic"):
                model = SpringModel(_with_strengths(wall, own.dropna(subset=values), values))
                response = model.run(design_values(model)[None], states)
                rows.append(
                    {
                        "wall": wall.name,
                        "method": method,
                        "values": values,
                        "rms_error_mm": misfit_rms_mm(model, design_values(model), surveys),
                        "max_deflection_mm": np.max(
                            [as_read(survey, response, states).max() for survey in surveys]
                        ),
                        "measured_mm": max(survey.values.max() for survey in surveys),
                    }
                )
    return {"soil_method_check": rows}


def _with_strengths(wall: Wall, estimates: pd.DataFrame, column: str) -> Wall:
    soils = []
    for soil in wall.soils:
        own = estimates[estimates.soil == soil.name]
        changes: dict[str, Any] = {
            name: Uncertain(max(0.0, value)) for name, value in zip(own.parameter, own[column], strict=True)
        }
        soils.append(replace(soil, **changes))
    return replace(wall, soils=tuple(soils))


SOIL_METHOD_CHECK = Stage(
    "soil_method_check",
    check_soil_methods,
    writes=("soil_method_check",),
    settings=WALL_SETTINGS,
    reads=(*WALL_TABLES, "soil_parameters", "inclinometers"),
)
