"""Back-analyses each wall from its readings, and forecasts the stages still to come."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from pitwatch.methods.calibration.forecasting import (
    combined_outlook,
    forecast_members,
    replay,
    surveys_for,
)
from pitwatch.methods.calibration.outlook import Outlook, has_moving_foot, mechanical_outlook, peak_outlook
from pitwatch.methods.calibration.posterior import with_lowered_strengths
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.waiting import added_by_waiting_mm, held_until
from pitwatch.methods.risk.capacity import Capacity
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.model import State
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.forecast import fit_tables
from pitwatch.tasks.forecast import notes as forecast_notes
from pitwatch.tasks.forecast import tables as forecast_tables
from pitwatch.tasks.forecast.capacities import capacity_rows, judged
from pitwatch.tasks.forecast.neighbours import neighbour_tables
from pitwatch.tasks.forecast.soil_methods import SOIL_METHOD_CHECK
from pitwatch.tasks.forecast.surveys import MONITORING_TABLES, other_surveys, tube_surveys
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall
from pitwatch.tasks.walls.models import build_models, stacked

WAITS_DAYS = (7.0, 14.0, 28.0)


def _back_analyse(context: Context) -> Iterator[tuple[str, Rows]]:
    entry, planned = context.wall, build_wall(context)
    dated = tube_surveys(entry, planned, context)
    surveys = [*(survey for _, survey in dated), *other_surveys(entry, planned, context)]
    generators = partial(context.rng, entry.name)
    hindcasts = replay(planned, surveys, partial(_remembered_peaks, entry, planned, context), generators)

    current = entry.current_stage
    coming = list(range(0 if current is None else current + 1, len(planned.stages)))
    now = None if current is None else max([State(current), *(survey.state for survey in surveys)])
    wall = held_until(planned, now)
    waits = [State(now.stage, now.days + days) for days in WAITS_DAYS] if now else []
    context.progress(f"{entry.name}: posterior and forecast")
    models = build_models(context, wall, SAMPLING_ELEMENTS)
    members = forecast_members(models, surveys, coming, generators, [now, *waits] if now else [])

    if surveys:
        yield from fit_tables.fits(build_models(context, wall), members.posteriors, surveys, dated, context)
    yield forecast_tables.track_record(entry, hindcasts)
    outlooks, weakened = (
        dict(members.outlooks),
        with_lowered_strengths(wall, members.posteriors.get("springs")),
    )
    is_short = any(has_moving_foot(survey, wall) for _, survey in dated)
    if outlooks:
        # A short tube's record is of what it read, which says little of the wall's own movement.
        outlooks["combined"], weights = combined_outlook(
            wall, members.outlooks, surveys, coming, [] if is_short else hindcasts, generators("combined")
        )
        yield from forecast_tables.forecasts(entry, wall, coming, outlooks, weights, surveys)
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
            rows.append(judged(row, present.peak_mm[:, 0], Capacity(entry.deflection_limit_at(name))))
        yield "capacity_checks", rows
    yield from neighbour_tables(wall, coming, outlooks, members.posteriors, surveys, context)
    creeping = members.posteriors.get("continuum")
    if now and creeping and creeping.draws and any(soil.viscosity_mpa_day for soil in wall.soils):
        added_mm = added_by_waiting_mm(creeping.draws, surveys, now, waits, generators("waiting"))
        yield forecast_tables.waiting(wall, now.stage, WAITS_DAYS, added_mm)
    forecast_notes.note_posteriors(wall, members.posteriors, context)
    forecast_notes.note_cancelled_load(wall, bool(dated), context)
    forecast_notes.note_unsurveyed(wall, current, surveys, context)
    if coming:
        forecast_notes.note_forecast(wall, coming, outlooks, surveys, hindcasts, context)


def _remembered_peaks(
    entry: keys.Wall, wall: Wall, context: Context, earlier: Sequence[Survey], stage: int
) -> dict[str, Outlook]:
    """A finished stage's forecast does not change with today's readings, so it is made once."""

    def compute() -> Frames:
        context.progress(f"{entry.name}: replaying the forecast of {wall.stages[stage].name}")
        models = build_models(context, wall, SAMPLING_ELEMENTS)
        outlooks = forecast_members(
            models, earlier, [stage], partial(context.rng, entry.name), as_read=True
        ).outlooks
        rows = [(name, each.peak_mm[:, 0], each.movement_error) for name, each in outlooks.items()]
        return {"peaks": pd.DataFrame(rows, columns=["member", "peak_mm", "movement_error"])}

    readings = hashlib.sha256()
    for survey in earlier:
        readings.update(
            repr(
                (survey.kind, survey.instrument, survey.state, survey.baseline, survey.fixed_depth_m)
            ).encode()
        )
        readings.update(survey.positions.tobytes() + survey.values.tobytes())
    key = {
        "wall": repr(wall),
        "models": entry.models,
        "stage": stage,
        "readings": readings.hexdigest(),
        "seed": context.project.seed,
    }
    peaks = context.memo("hindcast", key, compute)["peaks"]
    return {row.member: peak_outlook(row.peak_mm, row.movement_error) for row in peaks.itertuples()}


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
            "forecast_profiles",
            "forecast_supports",
            "forecast_ground",
            "forecast_trough",
            "building_damage",
            "forecast_waiting",
            "capacity_checks",
        ),
        per="wall",
        settings=(*WALL_SETTINGS, "seed"),
        reads=(*WALL_TABLES, *MONITORING_TABLES),
    ),
    SOIL_METHOD_CHECK,
)
