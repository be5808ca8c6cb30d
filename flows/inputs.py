"""Reads a project's files for a run."""

from pathlib import Path

from pitwatch.flows.graph import all_stages
from pitwatch.intake.project.parsing import parse_project
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.store.errors import Damaged
from pitwatch.store.results import Store
from pitwatch.store.snapshot import Snapshot


def sources_of(project: Project) -> list[str]:
    sources = (stage.sources(project) for stage in all_stages().values() if stage.sources)
    return sorted({PROJECT_FILE}.union(*sources))


def read_inputs(folder: Path, store: Store | None = None) -> tuple[Project, Snapshot]:
    snapshot = Snapshot()
    snapshot.take(folder, [PROJECT_FILE])
    if PROJECT_FILE not in snapshot.contents:
        raise InputError.about(PROJECT_FILE, snapshot.unread.get(PROJECT_FILE, "is missing"))
    project = parse_project(snapshot.contents[PROJECT_FILE])
    read_sources(folder, project, snapshot, store)
    return project, snapshot


def read_sources(folder: Path, project: Project, snapshot: Snapshot, store: Store | None) -> None:
    """A file that cannot be read now is taken as the last run had it, so that its readings stay watched."""
    snapshot.take(folder, sources_of(project))
    if store and snapshot.unread and (last := store.last_run()):
        for path in snapshot.unread.keys() & last.inputs.keys():
            try:
                snapshot.add(path, store.objects.get(last.inputs[path]))
            except Damaged:
                continue
            snapshot.unread[path] += "; its last version is used meanwhile"
