"""A wall's scenarios, and the changes that would keep it within a limit that it is forecast to exceed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pitwatch.methods.arrays import Generators
from pitwatch.methods.calibration.changes import WhatIf
from pitwatch.methods.calibration.forecasting import Combination, Members
from pitwatch.methods.calibration.mechanical import ForecastSamples
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.remedies import Remedy, remedies
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.forecast.case import WallCase
from pitwatch.methods.forecast.results import StageForecast, stage_forecast
from pitwatch.methods.wall_models import MODELS
from pitwatch.wording.notes import Note, set_aside
from pitwatch.wording.text import Text

# The search tries some twenty changes, on one sample in so many.
SEARCH_THINNING = 10


@dataclass(frozen=True)
class WhatIfs:
    """The forecast under each scenario by name, and the remedies."""

    scenarios: dict[str, list[StageForecast]] = field(default_factory=dict)
    remedies: list[Remedy] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def forecast_what_ifs(
    case: WallCase,
    surveys: Sequence[Survey],
    members: Members,
    found: Combination,
    creep: NormalPrior,
    generators: Generators,
) -> WhatIfs:
    """The scenarios and remedies, by running the posterior of a fast model again on each changed plan."""
    if not (combined := found.forecasts.get("combined")):
        return WhatIfs()
    if not (samples := members.samples.get(members.first(lambda model: model.is_fast))):
        fast = [name for name, model in MODELS.items() if model.is_fast]
        reason = Text("it needs `{names}` among the models, with a posterior", names=fast)
        return WhatIfs(notes=[_set_aside(name, reason) for name in case.scenarios])
    what_if = WhatIf(case.plan, samples, surveys, creep, combined.peak_mm, generators)
    scenarios, notes = {}, []
    for name, scenario in case.scenarios.items():
        if isinstance(scenario, Text):
            notes.append(_set_aside(name, scenario))
        else:
            scenarios[name] = list(_scenario(scenario, what_if, combined))
    search = replace(what_if, samples=samples.thinned(SEARCH_THINNING))
    return WhatIfs(scenarios, _remedies(case, search), notes)


def _set_aside(name: str, reason: Text) -> Note:
    return set_aside("Scenario {name} is not forecast: {reason}.", name=name, reason=reason)


def _scenario(scenario: WallCase, what_if: WhatIf, combined: ForecastSamples) -> Iterator[StageForecast]:
    wall, done = scenario.plan.wall, scenario.plan.coming.start
    # Only the days of the stages so far are the plan's: another placed soil renumbers those in their zones.
    past = [replace(wall.stages[each], days=what_if.plan.wall.stages[each].days) for each in range(done)]
    changed = replace(scenario.plan, wall=replace(wall, stages=(*past, *wall.stages[done:])))
    modelled, peak_mm = what_if.forecast(changed)
    source = combined if changed == what_if.plan else modelled
    for column, stage in enumerate(changed.coming):
        yield stage_forecast(scenario, stage, peak_mm[:, column], source.effects_at(column))


def _remedies(case: WallCase, what_if: WhatIf) -> list[Remedy]:
    """For the first stage whose forecast calls for a review, unless the wall already exceeds that limit."""
    now_mm = max((each.values.max() for each in what_if.surveys if each.kind == "deflection"), default=0.0)
    _, notable, likely = case.thresholds
    for column, stage in enumerate(case.plan.coming):
        limit_mm, _, force_limits = case.limits[stage]
        if np.mean(what_if.combined_mm[:, column] > limit_mm) >= (likely if column else notable):
            return (
                list(remedies(what_if, stage, limit_mm, notable, force_limits)) if now_mm < limit_mm else []
            )
    return []
