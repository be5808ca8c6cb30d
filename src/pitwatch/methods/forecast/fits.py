"""How well each model fits a wall's readings, by least squares and by its posterior."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.calibration.forecasting import Members
from pitwatch.methods.calibration.mechanical import last_surveys
from pitwatch.methods.calibration.posterior import Posterior
from pitwatch.methods.calibration.readings import Survey, as_read, states_of
from pitwatch.methods.calibration.wall_model import WallModel

SAMPLES_FOR_MEDIAN = 200


@dataclass(frozen=True)
class ModelFit:
    """One model's back-analysis, with the surveys that it used."""

    model: WallModel
    surveys: Sequence[Survey]
    posterior: Posterior
    best: Floats | None
    """The least-squares values, if they were sought and found."""
    is_best_missing: bool
    """Least squares was tried, and found no fit."""


@dataclass(frozen=True)
class SurveyFit:
    """An inclinometer's last survey of a stage, beside what it would have read according to the models."""

    survey: Survey
    computed_mm: Mapping[str, Floats]
    """By model, the posterior median; and as `design`, the first model at design values."""


def model_fits(
    models: Sequence[WallModel], members: Members, surveys: Sequence[Survey]
) -> Iterator[ModelFit]:
    """The back-analysis of each model that can use any of the surveys. Least squares needs deflections."""
    for model in models:
        if own := model.usable(surveys):
            is_tried = bool(model.fitted_by_least_squares and last_surveys(own))
            best = model.best_fit(own) if is_tried else None
            yield ModelFit(model, own, members.posteriors[model.name], best, is_tried and best is None)


def survey_fits(first: WallModel, members: Members, surveys: Sequence[Survey]) -> Iterator[SurveyFit]:
    """Each inclinometer's last survey of each stage, compared with every model that has a posterior."""
    last = {(each.instrument, each.state.stage): each for each in surveys if each.kind == "deflection"}
    if not (states := states_of(list(last.values()))):
        return
    responses = {"design": first.at_design(states)}
    for name, samples in members.samples.items():
        thinned = samples.values[:: len(samples.values) // SAMPLES_FOR_MEDIAN]
        responses[name] = samples.model.run(thinned, states)
    for survey in last.values():
        read = {name: as_read(survey, response, states) for name, response in responses.items()}
        yield SurveyFit(survey, {name: np.median(each_mm, axis=0) for name, each_mm in read.items()})
