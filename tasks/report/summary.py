"""A run's verdict tables as `summary.json`. It copies them, and decides nothing."""

import pandas as pd

from pitwatch.report.answers import headlines
from pitwatch.report.view import View
from pitwatch.schemas.summary import (
    ActiveAlarm,
    FaceSummary,
    InstrumentSummary,
    NextDig,
    Reason,
    Summary,
    WallSummary,
)
from pitwatch.schemas.tables.records import records_of
from pitwatch.tasks.report.changes import changes
from pitwatch.tasks.report.glances import glances


def summarise(view: View, previous: Summary | None) -> Summary:
    project, run = view.project, view.run
    watch, spots = view.row("alarm_state"), view.rows("blind_spots")
    lost = view.say("its results could not be summed up. Do not read this as safe.")
    ahead = view.rows("next_digs")
    next_stages = dict(zip(ahead.wall, records_of(NextDig, ahead), strict=True))
    walls = {
        each.name: each.model_copy(update={"next_dig": next_stages.get(each.name)})
        for each in records_of(WallSummary, view.rows("wall_verdicts").rename(columns={"wall": "name"}))
    }
    faces = {
        each.name: each
        for each in records_of(FaceSummary, view.rows("face_verdicts").rename(columns={"face": "name"}))
    }
    site = {key: value for row in view.rows("site_verdict").to_dict("records") for key, value in row.items()}
    reasons = list(records_of(Reason, view.rows("reasons")))
    judged = {
        (row.kind, row.name): {
            "status": row.status,
            "instruction": row.instruction,
            "basis": row.basis,
            "reasons": [reasons[int(rank) - 1] for rank in row.reasons.split()],
        }
        for row in view.rows("statuses").itertuples()
    }
    alarms = (
        list(records_of(ActiveAlarm, view.rows("active_alarms")))
        if watch or not previous
        else previous.alarms
    )
    glanced = list(glances(view))
    by_wall = dict(glanced)
    summary = Summary(
        project=project.name,
        language=project.language,
        run=run.run,
        previous_run=previous.run if previous else None,
        as_of=run.as_of,
        last_reading=watch.last_reading.to_pydatetime() if watch and pd.notna(watch.last_reading) else None,
        alarm_state=watch.state if watch else "unknown",
        alarms=alarms,
        unwatched=list(spots.instrument[spots.kind == "unwatched"]),
        silent=list(spots.instrument[spots.kind == "silent"]),
        walls=[
            walls.get(each.name, WallSummary(name=each.name, why=view.about(each.name, lost))).model_copy(
                update=judged.get(("wall", each.name), {}) | {"glance": by_wall[each.name]}
            )
            for each in project.walls
        ],
        faces=[
            faces.get(each.name, FaceSummary(name=each.name, message=view.about(each.name, lost))).model_copy(
                update=judged.get(("face", each.name))
            )
            for each in project.tunnel_faces
        ],
        failed_stages=[stage.name for stage in run.broken],
        untrusted=view.notes("untrusted"),
        instruments=[
            InstrumentSummary(name=name, **own)
            for (kind, name), own in judged.items()
            if kind == "instrument"
        ],
        loose_instruments=[each for wall, each in glanced if wall is None],
        **site,
        **judged.get(("project", ""), {"status": "red" if alarms else "unknown"}),
    )
    if previous:
        summary = summary.model_copy(update={"changes": list(changes(view, previous, summary))})
    return summary.model_copy(update={"headlines": list(headlines(view, summary))})
