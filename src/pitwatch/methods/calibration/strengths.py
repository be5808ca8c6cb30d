"""How well given strengths, with no fitting, explain the surveys."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitwatch.methods.calibration.forecasting import surveys_for
from pitwatch.methods.calibration.least_squares import misfit_rms_mm
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import WallModel, design_values
from pitwatch.methods.wall.springs import SpringModel


class Agreement(NamedTuple):
    rms_error_mm: float
    max_deflection_mm: float
    measured_mm: float


def try_strengths(
    wall: Wall,
    strengths: Iterable[tuple[str, str, float]],
    surveys: Sequence[Survey],
    model_of: Callable[[Wall], WallModel] = SpringModel,
) -> Agreement:
    """Each strength is a soil's name, a parameter and its value."""
    soils = {soil.name: soil for soil in wall.soils}
    for name, parameter, value in strengths:
        soils[name] = soils[name].with_strength(parameter, max(0.0, value))
    model = model_of(replace(wall, soils=tuple(soils.values())))
    surveys = surveys_for(model, surveys)
    states = states_of(surveys)
    response = model.run(design_values(model)[None], states)
    return Agreement(
        misfit_rms_mm(model, design_values(model), surveys),
        np.max([as_read(survey, response, states).max() for survey in surveys]),
        max(survey.values.max() for survey in surveys),
    )
