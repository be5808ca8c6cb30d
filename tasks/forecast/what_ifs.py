"""A wall's scenarios, and the changes that would keep a limit that is forecast to be passed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pitwatch.assessment.limits import WallLimits
from pitwatch.methods.calibration.changes import Plan, WhatIf
from pitwatch.methods.calibration.outlook import Outlook
from pitwatch.methods.calibration.posterior import Draws
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.remedies import remedies
from pitwatch.methods.calibration.sharing import Belief
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.project.stages import Scenario
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.verdicts import LIKELY, NOTABLE_AT_NEXT_DIG
from pitwatch.tasks.forecast.surveys import Dated
from pitwatch.tasks.forecast.tables import forecast_row
from pitwatch.tasks.soils.values import lacking_values
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import wall_of
from pitwatch.tasks.walls.supports import support_limits_kn_per_m
from pitwatch.wording.text import Text

# The search tries some twenty changes, on one draw in so many.
SEARCH_THINNING = 10


def plan_of(entry: keys.Wall, wall: Wall, dated: Sequence[Dated]) -> Plan:
    """A planned end that has already passed says nothing."""
    today = max((time.date() for time, _ in dated), default=None)
    coming = entry.stages[entry.stages_done :]
    return Plan(
        wall,
        tuple(
            float((each.planned_end - today).days)
            if today and each.planned_end and each.planned_end > today
            else None
            for each in coming
        ),
    )


def what_ifs(
    plan: Plan,
    draws: Draws | None,
    surveys: Sequence[Survey],
    dated: Sequence[Dated],
    creep: Belief,
    combined: Outlook,
    context: Context,
) -> Iterator[tuple[str, Rows]]:
    entry = context.wall
    if draws is None:
        for scenario in entry.scenarios:
            _set_aside(scenario, Text("it needs `springs` among the models, with a posterior"), context)
        return
    what_if = WhatIf(plan, draws, surveys, creep, combined.peak_mm, partial(context.rng, entry.name))
    for scenario in entry.scenarios:
        yield "scenario_forecast", list(_scenario_rows(scenario, what_if, dated, combined, context))
    yield (
        "remedies",
        list(_remedy_rows(replace(what_if, draws=draws.thinned(SEARCH_THINNING)), context.limits)),
    )


def _set_aside(scenario: Scenario, reason: Text | str, context: Context) -> None:
    context.note(
        "set_aside",
        context.wall.name,
        "Scenario {name} is not forecast: {reason}.",
        name=scenario.name,
        reason=reason,
    )


def _scenario_rows(
    scenario: Scenario, what_if: WhatIf, dated: Sequence[Dated], combined: Outlook, context: Context
) -> Iterator[dict[str, object]]:
    entry, problems = context.wall.under(scenario)
    problems += [
        f"the soil '{soil}' has no values"
        for soil in entry.placed_soils
        if lacking_values(soil, context.tables["soil_values"])
    ]
    if problems:
        _set_aside(scenario, problems[0], context)
        return
    changed = plan_of(entry, wall_of(entry, context.project, context.tables), dated)
    # Only the days of the stages so far are the plan's: another placed soil renumbers those in their zones.
    done = zip(changed.wall.stages, what_if.plan.wall.stages[: entry.stages_done], strict=False)
    stages = (
        *(replace(own, days=planned.days) for own, planned in done),
        *changed.wall.stages[entry.stages_done :],
    )
    changed = replace(changed, wall=replace(changed.wall, stages=stages))
    springs, peak_mm = what_if.outlook(changed)
    effects = combined.effects if changed == what_if.plan else springs.effects
    for column, stage in enumerate(changed.coming):
        row = forecast_row(
            replace(context.limits, wall=entry),
            changed.wall,
            stages[stage].name,
            peak_mm[:, column],
            {key: each[:, column] for key, each in effects.items()},
        )
        basis = "readings" if what_if.surveys else "design"
        yield row | {"scenario": scenario.name, "model": "combined", "basis": basis, "weight": 1.0}


def _remedy_rows(what_if: WhatIf, limits: WallLimits) -> Iterator[dict[str, object]]:
    """For the first stage whose forecast calls for a review, unless the wall is past that limit already."""
    now_mm = max((each.values.max() for each in what_if.surveys if each.kind == "deflection"), default=0.0)
    for column, stage in enumerate(what_if.plan.coming):
        name = what_if.plan.wall.stages[stage].name
        limit_mm = limits.deflection_mm(name)
        if np.mean(what_if.combined_mm[:, column] > limit_mm) < (LIKELY if column else NOTABLE_AT_NEXT_DIG):
            continue
        found = remedies(what_if, stage, limit_mm, NOTABLE_AT_NEXT_DIG, support_limits_kn_per_m(limits, name))
        for each in found if now_mm < limit_mm else ():
            yield {
                "wall": limits.wall.name,
                "stage": name,
                "change": each.change.kind,
                "subject": each.change.subject,
                "amount": each.change.amount,
                "max_deflection_p50_mm": each.median_mm,
                "exceed_probability": each.chance,
            }
        return
