"""A run's tables as `summary.json`."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

import pandas as pd

from pitwatch.report.answers import headlines
from pitwatch.report.verdicts import alarms
from pitwatch.report.verdicts.changes import changes
from pitwatch.report.verdicts.faces import face_summary
from pitwatch.report.verdicts.walls import urgency, wall_summary
from pitwatch.report.view import View, view_of
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import FaceSummary, Summary, WallSummary

Verdict = TypeVar("Verdict")


def summarise(
    project: Project, tables: Mapping[str, pd.DataFrame], run: Manifest, previous: Summary | None
) -> Summary:
    """`tables` holds every table, empty where its stage was skipped or failed."""
    view = view_of(project, tables, run)
    active = alarms.active_alarms(view, previous)
    walls = [
        _guarded(
            view,
            partial(wall_summary, active),
            wall.name,
            lambda name, told: WallSummary(name=name, why=told),
        )
        for wall in project.walls
    ]
    faces = [
        _guarded(view, face_summary, face.name, lambda name, told: FaceSummary(name=name, message=told))
        for face in project.tunnel_faces
    ]
    state = alarms.alarm_state(view)
    # A wall with no grade may be the worst, so it leaves the project without one.
    worst = max(
        walls,
        key=lambda wall: (wall.grade or 5, wall.shortfall == "fails", urgency(active, wall)),
        default=None,
    )
    frost_grades = view.rows("frost_heave").grade
    summary = Summary(
        project=project.name,
        language=project.language,
        run=run.run,
        previous_run=previous.run if previous else None,
        as_of=run.as_of,
        last_reading=alarms.last_reading(view),
        alarm_state="active" if active and state != "unknown" else state,
        alarms=active,
        unwatched=alarms.unwatched(view),
        silent=alarms.silent(view),
        grade=worst.grade if worst else None,
        why=worst.why if worst else "",
        walls=walls,
        faces=faces,
        frost_grade=int(frost_grades.max()) if len(frost_grades) else None,
        failed_stages=[stage.name for stage in view.broken],
        untrusted=view.notes("untrusted"),
    )
    if previous:
        summary = summary.model_copy(update={"changes": list(changes(view, previous, summary))})
    return summary.model_copy(update={"headlines": list(headlines(view, summary))})


def _guarded(
    view: View, verdict: Callable[[View, str], Verdict], name: str, unknown: Callable[[str, str], Verdict]
) -> Verdict:
    """A fault in wording one result must not cost the reader the alarms."""
    try:
        return verdict(view, name)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        logging.getLogger(__name__).warning("%s could not be summed up: %s", name, cause)
        told = view.say(
            "its results could not be summed up ({cause}). Do not read this as safe.", cause=cause
        )
        return unknown(name, view.about(name, told))
