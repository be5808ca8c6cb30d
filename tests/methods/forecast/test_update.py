"""The update of a wall on records alone, with no project and no tables."""

import re
from pathlib import Path

import numpy as np
import pytest

import pitwatch
from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.forecast.case import Analysis, Limits, Monitoring, Thresholds, WallCase
from pitwatch.methods.forecast.experience import SiteExperience
from pitwatch.methods.forecast.update import update_wall
from pitwatch.methods.risk.capacity import Capacities
from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Wall
from pitwatch.methods.wall.model import Parameter, Response, State
from pitwatch.methods.wall_models import MODELS
from pitwatch.schemas.tables.wall import MECHANICAL_MODELS
from pitwatch.wording.text import Text

SAND = Soil("sand", Uncertain(19), Uncertain(0), Uncertain(30))
WALL = Wall(
    "w",
    (SAND,),
    (Layer(0, 40),),
    16,
    3e5,
    (ExcavationStage("a", 2, days=14), ExcavationStage("b", 4, days=14)),
)
DEPTHS_M = np.linspace(0, 16, 33)


class Leaning(WallModel):
    """A rigid wall whose top moves so many mm for each metre excavated."""

    name, title = "continuum", Text.verbatim("leaning wall")

    def __init__(self, wall):
        self.wall, self.parameters = wall, (Parameter.around("mm_per_m", wall.name, 2.0, 0.7),)

    def run(self, values, states):
        top_mm = values * [self.wall.stages[state.stage].depth_m for state in states]
        deflection_mm = top_mm[..., None] * (1 - DEPTHS_M / 16)
        return Response(DEPTHS_M, deflection_mm, 0 * deflection_mm, 0 * deflection_mm, deflection_mm[..., :0])


def test_a_model_needs_only_its_parameters_and_its_response(monkeypatch):
    monkeypatch.setitem(MODELS, Leaning.name, Leaning)
    limits, capacities = [Limits(15.0, None, {})] * 2, Capacities({}, [None], {})
    case = WallCase(Plan(WALL, (None,)), limits, capacities, Thresholds(0.05, 0.25, 0.5))
    survey = Survey("deflection", "I", State(0, 14), DEPTHS_M, 10 * (1 - DEPTHS_M / 16))
    analysis = Analysis([Leaning], lambda *labels: np.random.default_rng(0))
    found = update_wall(case, Monitoring([survey]), SiteExperience(), analysis)
    assert np.median(found.fits[0].posterior.samples.values) == pytest.approx(5, rel=0.25)
    *_, combined = found.stages
    assert combined.max_deflection_mm.p05 < 20 < combined.max_deflection_mm.p95
    assert combined.exceed_probability > 0.5


def test_the_project_file_and_the_tables_offer_the_registered_models():
    assert tuple(MODELS) == MECHANICAL_MODELS


def test_the_engineering_names_no_model_outside_its_own_folder():
    root, name = Path(pitwatch.__file__).parent, re.compile("|".join(f'"{each}"' for each in MODELS))
    for folder in (
        "methods/calibration",
        "methods/forecast",
        "tasks/forecast",
        "tasks/walls",
        "tasks/ingest",
    ):
        assert not [path for path in (root / folder).glob("*.py") if name.search(path.read_text("utf-8"))]
