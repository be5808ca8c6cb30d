"""What a changed plan does, from the posterior and the combined forecast of the plan as it stands.

Only a fast model can be run again at will. So it gives the effect, as the ratio of the movement still to come
under the change to that under the plan, and the combined forecast is scaled by it rank for rank.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from pitwatch.methods.arrays import Floats, Generators
from pitwatch.methods.calibration.forecasting import history_of, timed
from pitwatch.methods.calibration.mechanical import ForecastSamples, last_surveys, mechanical_forecast
from pitwatch.methods.calibration.posterior import PosteriorSamples
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.calibration.wall_model import WallModel
from pitwatch.methods.wall.geometry import Wall

# Keeps the ratio steady where the plan adds next to nothing: in mm, and as a share of the movement so far.
FLOOR_MM, FLOOR_SHARE = 1.0, 0.1


@dataclass(frozen=True)
class Plan:
    """A wall with its excavation stages, and the planned ends of those still to come."""

    wall: Wall
    end_days: Sequence[float | None]
    """For each stage to come, the days from the last survey to its planned end."""

    @property
    def coming(self) -> range:
        """The indices of the stages still to come."""
        return range(len(self.wall.stages) - len(self.end_days), len(self.wall.stages))


@dataclass(frozen=True)
class WhatIf:
    """The forecast of the present plan, with all that is needed to forecast a changed one."""

    plan: Plan
    samples: PosteriorSamples
    """Of the springs."""
    surveys: Sequence[Survey]
    creep: NormalPrior
    combined_mm: Floats
    generators: Generators

    def forecast(self, changed: Plan) -> tuple[ForecastSamples, Floats]:
        """The fast model's forecast of the changed plan, and the combined greatest deflections under it."""
        own = self._planned if changed == self.plan else self._modelled(changed)
        casings = last_surveys(self.surveys)
        now_mm = max(0.0, casings[0].values.max()) if casings else 0.0
        base_mm = now_mm - FLOOR_MM - FLOOR_SHARE * now_mm
        like = [self._likest(changed, stage) for stage in changed.coming]
        combined_mm = np.sort(self.combined_mm[:, like], axis=0)
        ranks = np.arange(len(combined_mm)) * len(own.peak_mm) // len(combined_mm)
        own_mm, planned_mm = (
            np.sort(each, axis=0)[ranks] for each in (own.peak_mm, self._planned.peak_mm[:, like])
        )
        with np.errstate(invalid="ignore"):
            ratio = (np.maximum(own_mm, now_mm) - base_mm) / (np.maximum(planned_mm, now_mm) - base_mm)
            scaled_mm = combined_mm + (ratio - 1) * np.maximum(0, combined_mm - base_mm)
        # Where another model fails and the springs do not, they cannot say that a change mends it.
        scaled_mm = np.where(np.isinf(combined_mm + own_mm), np.inf, scaled_mm)
        return own, np.sort(np.where(np.isinf(planned_mm), own_mm, scaled_mm), axis=0)

    @cached_property
    def _planned(self) -> ForecastSamples:
        return self._modelled(self.plan)

    def _likest(self, changed: Plan, stage: int) -> int:
        """The plan's stage to come that is nearest in depth, and then in name and place."""
        dig, digs = changed.wall.stages[stage], self.plan.wall.stages
        distances = [
            (abs(digs[index].depth_m - dig.depth_m), digs[index].name != dig.name, abs(index - stage))
            for index in self.plan.coming
        ]
        return distances.index(min(distances))

    def _modelled(self, plan: Plan) -> ForecastSamples:
        """Every plan takes the same random numbers, so that a difference is due to the change."""
        model = cast(WallModel, self.samples.model)
        samples = _carried_over(self.samples, model.of(plan.wall, for_sampling=True), self.generators)
        surveys = [_renumbered(each, self.plan.wall, plan.wall) for each in self.surveys]
        forecast = mechanical_forecast(samples, surveys, plan.coming, 0.0, self.generators("what if"))
        if (history := history_of(plan.wall, surveys, self.creep)) is None:
            return forecast
        timing = history.timing(plan.end_days, self.generators("timing"), len(samples.values))
        return timed(forecast, history, timing)


def _carried_over(samples: PosteriorSamples, model: WallModel, generators: Generators) -> PosteriorSamples:
    """A parameter of both walls keeps its samples, scaled by its design value. A new one has its prior."""
    # An undrained soil's fixed phi of 0 has the name of the phi that it drains to, and is not that phi.
    known = {(each.name, each.subject): i for i, each in enumerate(samples.model.parameters) if each.free}
    values = np.empty((len(samples.values), len(model.parameters)))
    for column, each in enumerate(model.parameters):
        if (index := known.get((each.name, each.subject))) is None:
            values[:, column] = each.value(generators(each.name, each.subject).standard_normal(len(values)))
        else:
            was = samples.model.parameters[index].design
            values[:, column] = samples.values[:, index] * (each.design / was if was else 1.0)
    return replace(samples, model=model, values=values)


def _renumbered(survey: Survey, old: Wall, new: Wall) -> Survey:
    if survey.kind != "support_force":
        return survey
    index = [each.name for each in new.supports].index(old.supports[int(survey.positions[0])].name)
    return replace(survey, positions=np.array([float(index)]))
