"""Brings one project up to date. Imports nothing slow until it knows that there is work."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from pitwatch.flows.notify import announce
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.schemas.manifest import Manifest, WorkRecord
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store.freshness import standing_run
from pitwatch.store.results import Store
from pitwatch.store.runs import run_name


def update_project(folder: Path, options: Options, observer: Observer) -> Outcome:
    """Runs every stage through the cache, commits the run and sends any news."""
    from pitwatch.flows.pipeline import compute_and_commit

    with _opened(folder, observer) as store:
        try:
            outcome = compute_and_commit(folder, store, options, observer)
        except Exception as error:
            announce(folder, store, options, error, observer)
            raise
        announce(folder, store, options, outcome, observer)
        return outcome


def confirm_project(folder: Path, options: Options, observer: Observer, *, record: bool) -> Outcome | None:
    """The last run's outcome if it still stands. With `record`, the audit trail shows that it was checked."""
    with _opened(folder, observer) as store:
        last = standing_run(folder, store, options.as_of, options.today)
        summary = store.summary(last)
        if not last or not summary:
            return None
        set_aside = tuple(Finding(**finding) for finding in store.cache.read(last.stages[-1].key).findings)
        if options.strict and set_aside:
            return None
        if record:
            last = _repeated(last, store, options)
            store.commit(last)
        outcome = Outcome(last, summary, set_aside, unchanged=True)
        announce(folder, store, options, outcome, observer)
        return outcome


def require_project(folder: Path) -> None:
    if not (folder / PROJECT_FILE).is_file():
        if folder.is_file():
            message = "is a file; give the project's folder"
        elif folder.is_dir():
            message = f"has no {PROJECT_FILE}; `pitwatch init` writes one"
        else:
            message = "does not exist; check the path, or start a project with `pitwatch init`"
        raise InputError([Finding(str(folder), message)])


@contextmanager
def _opened(folder: Path, observer: Observer) -> Iterator[Store]:
    require_project(folder)
    store = Store.of(folder)
    with store.locked(observer.progress):
        store.recover()
        yield store


def _repeated(last: Manifest, store: Store, options: Options) -> Manifest:
    number, sha256 = max(store.runs.links())
    stages = [
        _reused(stage).model_copy(update={"units": list(map(_reused, stage.units))}) for stage in last.stages
    ]
    now = {"started": datetime.now(UTC), "today": options.today}
    return last.model_copy(update={"run": run_name(number + 1), "previous": sha256, "stages": stages, **now})


def _reused(record: WorkRecord) -> WorkRecord:
    return record.model_copy(
        update={"status": "skipped" if record.status == "skipped" else "cached", "seconds": 0.0}
    )
