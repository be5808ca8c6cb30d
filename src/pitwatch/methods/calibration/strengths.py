"""How well given strengths, with no fitting, explain the surveys."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pitwatch.methods.calibration.least_squares import misfit_rms_mm
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import design_values


class Agreement(NamedTuple):
    """The misfit over all surveys, with the greatest computed and the greatest measured deflection."""

    rms_error_mm: float
    max_deflection_mm: float
    measured_mm: float


def try_strengths(
    wall: Wall,
    strengths: Iterable[tuple[str, str, float]],
    surveys: Sequence[Survey],
    model_of: Callable[[Wall], WallModel],
) -> Agreement:
    """How well the unfitted model explains the surveys, with strengths given as (soil, parameter, value)."""
    soils = {soil.name: soil for soil in wall.soils}
    for name, parameter, value in strengths:
        soils[name] = soils[name].with_strength(parameter, max(0.0, value))
    model = model_of(replace(wall, soils=tuple(soils.values())))
    surveys = model.usable(surveys)
    states = states_of(surveys)
    response = model.at_design(states)
    return Agreement(
        misfit_rms_mm(model, design_values(model), surveys),
        np.max([as_read(survey, response, states).max() for survey in surveys]),
        max(survey.values.max() for survey in surveys),
    )
