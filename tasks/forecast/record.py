"""Stage: what a wall's finished stages showed. Today's survey leaves it alone, and so the neighbours."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.forecasting import forecast_members, history_of, replay
from pitwatch.methods.calibration.outlook import Outlook, has_moving_foot, peak_outlook
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.calibration.sharing import Belief, belief_in
from pitwatch.methods.wall.geometry import Wall
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS
from pitwatch.schemas.tables import Rows, typed
from pitwatch.tasks.forecast.surveys import MONITORING_TABLES, other_surveys, tube_surveys
from pitwatch.tasks.stage import Context, Frames, Stage
from pitwatch.tasks.walls.inputs import WALL_SETTINGS, WALL_TABLES, build_wall, timeless
from pitwatch.tasks.walls.models import build_models, stacked


def _record(given: Context) -> Iterator[tuple[str, Rows]]:
    # The back-analysis makes the same notes.
    context = replace(given, notes=[])
    entry, wall = context.wall, build_wall(context)
    dated = [pair for pair in tube_surveys(entry, wall, context) if entry.is_finished(pair[1].state.stage)]
    if not dated or any(has_moving_foot(survey, wall) for _, survey in dated):
        return
    others = [each for each in other_surveys(entry, wall, context) if entry.is_finished(each.state.stage)]
    surveys, rows = [*(survey for _, survey in dated), *others], []
    for hindcast in replay(
        wall, surveys, partial(remembered_outlooks, wall, context), partial(context.rng, entry.name)
    ):
        stage = hindcast.stage
        history = history_of(wall, [each for each in surveys if each.state.stage <= stage], Belief())
        if history is None or stage not in history.levels:
            continue
        row = asdict(history.levels[stage]) | {
            "wall": entry.name,
            "stage": wall.stages[stage].name,
            "ended": max(time for time, survey in dated if survey.state.stage == stage),
            "creep_shift": history.own_creep.shift,
            "creep_spread": history.own_creep.spread,
            "measured_mm": hindcast.measured_mm,
        }
        for member, claim in hindcast.trial.claims.items() if hindcast.trial else ():
            row |= {f"{member}_mm": np.exp(claim.log_median), f"{member}_log_sd": claim.log_sd}
        rows.append(row)
    yield "stage_record", rows
    if "springs" in entry.models:
        stage = min(1 + max(each.state.stage for each in surveys), len(wall.stages) - 1)
        earlier = [each for each in surveys if each.state.stage < stage]
        if earlier:
            yield "soil_evidence", _remembered("springs", wall, context, earlier, stage)["soil_evidence"]


def remembered_outlooks(
    wall: Wall, context: Context, earlier: Sequence[Survey], stage: int
) -> dict[str, Outlook]:
    peaks = {name: _remembered(name, wall, context, earlier, stage)["peaks"] for name in context.wall.models}
    return {name: peak_outlook(wall, each.peak_mm.to_numpy()) for name, each in peaks.items() if len(each)}


def _remembered(name: str, wall: Wall, context: Context, earlier: Sequence[Survey], stage: int) -> Frames:
    """One model's forecast of a stage from the readings before it. It is made once."""

    def compute() -> Frames:
        context.progress(f"{wall.name}: replaying the forecast of {wall.stages[stage].name}")
        models = [each for each in build_models(context, wall, SAMPLING_ELEMENTS) if each.name == name]
        members = forecast_members(models, earlier, [stage], partial(context.rng, wall.name), as_read=True)
        draws, outlook = members.posteriors[name].draws, members.outlooks.get(name)
        moduli = list(enumerate(models[0].parameters[: len(wall.soils)])) if name == "springs" else []
        evidence = [
            {"wall": wall.name, "soil": each.subject, "parameter": each.name}
            | belief_in(each, draws.values[:, index])._asdict()
            for index, each in moduli
            if draws and draws.seen[index] and each.prior.distribution == "lognormal"
        ]
        peaks = pd.DataFrame({"peak_mm": outlook.peak_mm[:, 0] if outlook else np.empty(0)})
        return {"peaks": peaks, "soil_evidence": typed("soil_evidence", evidence)}

    readings = hashlib.sha256()
    for survey in earlier:
        place = survey.kind, survey.instrument, survey.state, survey.baseline, survey.fixed_depth_m
        readings.update(repr(place).encode() + survey.positions.tobytes() + survey.values.tobytes())
    # Only the continuum knows time, so a new date leaves the others' forecasts as they were.
    key = {
        "wall": repr(wall if name == "continuum" else timeless(wall)),
        "model": name,
        "stage": stage,
        "readings": readings.hexdigest(),
        "seed": context.project.seed,
    }
    return context.memo("hindcast", key, compute)


WALL_RECORD = Stage(
    "wall_record",
    lambda context: stacked(_record(context)),
    writes=("stage_record", "soil_evidence"),
    per="wall",
    settings=(*WALL_SETTINGS, "seed"),
    reads=(*WALL_TABLES, *MONITORING_TABLES),
)
