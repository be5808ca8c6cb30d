"""Back-analyses each wall from its readings, and forecasts the stages still to come."""

from pitwatch.methods.forecast.update import update_wall
from pitwatch.tasks.forecast.case import case_of
from pitwatch.tasks.forecast.days_ahead import DAYS_AHEAD
from pitwatch.tasks.forecast.export import exported
from pitwatch.tasks.forecast.site_learning import SITE_LEARNING, WALL_RECORD, experience_of
from pitwatch.tasks.forecast.soil_methods import SOIL_METHOD_CHECK
from pitwatch.tasks.forecast.surveys import MONITORING_TABLES, monitoring_of
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import analysis_of


def back_analyse(context: Context) -> Frames:
    wall = build_wall(context)
    monitoring = monitoring_of(context, wall)
    case = case_of(context, context.limits, wall, monitoring.surveys)
    context.progress(f"{wall.name}: posterior and forecast")
    found = update_wall(case, monitoring, experience_of(context), analysis_of(context))
    context.add(found.notes)
    return exported(found, context.wall)


STAGES = (
    Stage(
        "back_analysis",
        back_analyse,
        writes=(
            "stage_profiles",
            "back_analysis",
            "back_analysis_checks",
            "best_fit_response",
            "monitored_strength",
            "track_record",
            "forecast",
            "scenario_forecast",
            "remedies",
            "forecast_profiles",
            "forecast_supports",
            "forecast_ground",
            "forecast_trough",
            "building_damage",
            "forecast_waiting",
            "capacity_checks",
        ),
        per="wall",
        settings=(*WALL_SETTINGS, "seed", "alarms"),
        reads=(*WALL_TABLES, *MONITORING_TABLES),
        may_read=("neighbour_record", "site_priors"),
    ),
    WALL_RECORD,
    SITE_LEARNING,
    DAYS_AHEAD,
    SOIL_METHOD_CHECK,
)
