"""Back-analyses each wall from its readings, and forecasts the stages still to come."""

from collections.abc import Iterator
from functools import partial

from pitwatch.methods.calibration.draws import chance_above
from pitwatch.methods.calibration.forecasting import (
    forecast,
    forecast_members,
    replay,
    surveys_for,
)
from pitwatch.methods.calibration.outlook import has_moving_foot, mechanical_outlook
from pitwatch.methods.calibration.posterior import with_lowered_strengths
from pitwatch.methods.calibration.waiting import added_by_waiting_mm, held_until
from pitwatch.methods.risk.capacity import Capacity
from pitwatch.methods.wall.model import State
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast import fit_tables
from pitwatch.tasks.forecast import notes as forecast_notes
from pitwatch.tasks.forecast import tables as forecast_tables
from pitwatch.tasks.forecast.capacities import capacity_rows, judged
from pitwatch.tasks.forecast.days_ahead import DAYS_AHEAD
from pitwatch.tasks.forecast.ground import ground_tables
from pitwatch.tasks.forecast.record import WALL_RECORD, remembered_outlooks
from pitwatch.tasks.forecast.site_learning import SITE_LEARNING, Known, with_site_priors
from pitwatch.tasks.forecast.soil_methods import SOIL_METHOD_CHECK
from pitwatch.tasks.forecast.surveys import MONITORING_TABLES, other_surveys, tube_surveys
from pitwatch.tasks.forecast.what_ifs import plan_of, what_ifs
from pitwatch.tasks.stage import Context, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import build_models, stacked

WAITS_DAYS = (7.0, 14.0, 21.0, 28.0)


def _back_analyse(context: Context) -> Iterator[tuple[str, Rows]]:
    entry, planned = context.wall, build_wall(context)
    dated = tube_surveys(entry, planned, context)
    surveys = [*(survey for _, survey in dated), *other_surveys(entry, planned, context)]
    generators = partial(context.rng, entry.name)
    neighbours = Known(context.tables["neighbour_record"], dated)
    hindcasts = replay(
        planned, surveys, partial(remembered_outlooks, planned, context), generators, neighbours.before
    )

    current = entry.current_stage
    coming = list(range(entry.stages_done, len(planned.stages)))
    now = None if current is None else max([State(current), *(survey.state for survey in surveys)])
    wall = held_until(planned, now)
    waits = [State(now.stage, now.days + days) for days in WAITS_DAYS] if now else []
    context.progress(f"{entry.name}: posterior and forecast")
    models = with_site_priors(build_models(context, wall, SAMPLING_ELEMENTS), context)
    members = forecast_members(models, surveys, coming, generators, [now, *waits] if now else [])

    if surveys:
        yield from fit_tables.fits(
            with_site_priors(build_models(context, wall), context),
            members.posteriors,
            surveys,
            dated,
            context,
        )
    yield forecast_tables.track_record(entry, hindcasts)
    weakened = with_lowered_strengths(wall, members.posteriors.get("springs"))
    is_short = any(has_moving_foot(survey, wall) for _, survey in dated)
    plan, learnt = plan_of(entry, wall, dated), neighbours.now()
    found = forecast(
        wall,
        members.outlooks,
        surveys,
        dict(zip(coming, plan.end_days, strict=True)),
        hindcasts,
        learnt,
        generators,
    )
    if outlooks := found.outlooks:
        yield from forecast_tables.forecasts(context.limits, wall, coming, outlooks, found.weights, surveys)
        springs = members.posteriors.get("springs")
        yield from what_ifs(
            plan,
            springs.draws if springs else None,
            surveys,
            dated,
            learnt.creep,
            outlooks["combined"],
            context,
        )
        yield (
            "capacity_checks",
            list(
                capacity_rows(
                    entry, weakened, coming, {"combined": outlooks["combined"]} if dated else members.outlooks
                )
            ),
        )
    timeless = [
        draws
        for name in ("springs", "hardening")
        if (each := members.posteriors.get(name)) and (draws := each.draws)
    ]
    if now and timeless:
        model = timeless[0].model
        present = mechanical_outlook(
            timeless[0], surveys_for(model, surveys), [now.stage], 0.0, generators("present")
        )
        rows = list(capacity_rows(entry, weakened, [now.stage], {model.name: present}))
        if is_short:
            name = wall.stages[now.stage].name
            row = {
                "wall": wall.name,
                "stage": name,
                "event": "deflection",
                "member": "",
                "model": model.name,
                "unit": "mm",
            }
            peak_mm, limit_mm = present.peak_mm[:, 0], context.limits.deflection_mm(name)
            rows.append(judged(row, peak_mm, Capacity(limit_mm)) | {"pf": chance_above(peak_mm, limit_mm)})
        yield "capacity_checks", rows
    yield from ground_tables(wall, coming, outlooks, members.posteriors, surveys, context)
    continuum = members.posteriors.get("continuum")
    viscous = continuum.draws if continuum and any(soil.viscosity_mpa_day for soil in wall.soils) else None
    if (
        now
        and (added_mm := added_by_waiting_mm(found.history, viscous, now, waits, generators("waiting")))
        is not None
    ):
        yield forecast_tables.waiting(wall, now.stage, WAITS_DAYS, added_mm)
    forecast_notes.note_posteriors(wall, members.posteriors, context)
    forecast_notes.note_cancelled_load(wall, bool(dated), context)
    forecast_notes.note_unsurveyed(wall, current, surveys, context)
    if coming:
        forecast_notes.note_timing(plan, found.history is not None, context)
        forecast_notes.note_forecast(wall, coming, outlooks, surveys, hindcasts, context)


STAGES = (
    Stage(
        "back_analysis",
        lambda context: stacked(_back_analyse(context)),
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
