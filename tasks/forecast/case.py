"""A wall's plan, limits and scenarios for its update, from the project file."""

from collections.abc import Sequence
from dataclasses import replace

from pitwatch.assessment.limits import WallLimits
from pitwatch.methods.calibration.changes import Plan
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.forecast.case import Thresholds, WallCase
from pitwatch.methods.neighbours.damage import Building, Levelling
from pitwatch.methods.wall.geometry import Wall
from pitwatch.schemas.project import buildings as keys
from pitwatch.schemas.reasons import LIKELY, NOTABLE_AT_NEXT_STAGE, POSSIBLE
from pitwatch.tasks.soils.values import lacking_values
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import wall_of
from pitwatch.tasks.walls.supports import capacities_of, limits_at
from pitwatch.wording.text import Text


def case_of(context: Context, limits: WallLimits, wall: Wall, surveys: Sequence[Survey]) -> WallCase:
    """`limits` holds the wall's entry, as planned or under a scenario."""
    entry, scenarios = limits.wall, dict[str, WallCase | Text]()
    for scenario in entry.scenarios:
        changed, problems = entry.under(scenario)
        lacking = [
            soil for soil in changed.placed_soils if lacking_values(soil, context.tables["soil_values"])
        ]
        if problems := problems + [f"the soil '{soil}' has no values" for soil in lacking]:
            scenarios[scenario.name] = Text.verbatim(problems[0])
        else:
            built = wall_of(changed, context.project, context.tables)
            scenarios[scenario.name] = case_of(context, replace(limits, wall=changed), built, surveys)
    # A planned end that is already over says nothing.
    today = max((each.time.date() for each in surveys if each.kind == "deflection"), default=None)
    ends = [stage.planned_end for stage in entry.stages[entry.stages_done :]]
    end_days = tuple(float((end - today).days) if today and end and end > today else None for end in ends)
    to_install = {name for stage in entry.stages[entry.stages_done :] for name in stage.install}
    return WallCase(
        Plan(wall, end_days),
        [limits_at(limits, stage.name) for stage in entry.stages],
        capacities_of(entry),
        Thresholds(POSSIBLE, NOTABLE_AT_NEXT_STAGE, LIKELY),
        [_building(context, each) for each in entry.buildings],
        scenarios,
        [each.name for each in entry.supports if each.gauges and each.name in to_install],
    )


def _building(context: Context, entry: keys.Building) -> Building:
    """With the latest reading of each of its own points, of those that the alarms would use."""
    points, levelling = entry.own_points(context.wall.settlement_points), None
    rows = context.rows("settlements", use_in_alarm=True)
    if len(rows := rows[rows.instrument.isin(points)]):
        latest_mm = rows.sort_values("time", kind="stable").groupby("instrument").settlement_mm.last()
        by_distance_mm = latest_mm.groupby(latest_mm.index.map(points)).max()
        stage = context.wall.as_of(rows.time.max().date()).stages_done - 1
        levelling = Levelling(by_distance_mm.index.to_numpy(float), by_distance_mm.to_numpy(), stage)
    return Building(**entry.model_dump(exclude={"points"}), levelling=levelling)
