"""A run's tables as `summary.json`."""

from collections.abc import Mapping

import pandas as pd

from pitwatch.report.answers import headlines
from pitwatch.report.verdicts import alarms
from pitwatch.report.verdicts.changes import changes
from pitwatch.report.verdicts.faces import face_summary
from pitwatch.report.verdicts.walls import wall_summary
from pitwatch.report.view import view_of
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import Summary


def summarise(
    project: Project, tables: Mapping[str, pd.DataFrame], run: Manifest, previous: Summary | None
) -> Summary:
    """`tables` holds every table, empty where its stage was skipped or failed."""
    view = view_of(project, tables, run)
    walls = [wall_summary(view, wall.name) for wall in project.walls]
    # A wall with no grade may be the worst, so it leaves the project without one.
    worst = max(walls, key=lambda wall: wall.grade or 5, default=None)
    frost_grades = view.rows("frost_heave").grade
    summary = Summary(
        project=project.name,
        language=project.language,
        run=run.run,
        previous_run=previous.run if previous else None,
        as_of=run.as_of,
        last_reading=alarms.last_reading(view),
        alarm_state=alarms.alarm_state(view),
        alarms=alarms.active_alarms(view, previous),
        unwatched=alarms.unwatched(view),
        silent=alarms.silent(view),
        grade=worst.grade if worst else None,
        why=worst.why if worst else "",
        walls=walls,
        faces=[face_summary(view, face.name) for face in project.tunnel_faces],
        frost_grade=int(frost_grades.max()) if len(frost_grades) else None,
        failed_stages=[stage.name for stage in view.broken],
        untrusted=view.notes("untrusted"),
    )
    if previous:
        summary = summary.model_copy(update={"changes": list(changes(view, previous, summary))})
    return summary.model_copy(update={"headlines": list(headlines(view, summary))})
