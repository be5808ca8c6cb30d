"""Brings one project up to date. Imports nothing slow until it knows that there is work."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from pitwatch.flows.notifications.notifier import Notifier
from pitwatch.flows.options import Observer, Options, Outcome
from pitwatch.schemas.manifest import Manifest, WorkRecord
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store.errors import StoreError
from pitwatch.store.freshness import standing_run
from pitwatch.store.results import RESULTS_FOLDER, Store
from pitwatch.store.runs import run_name


def update_project(folder: Path, options: Options, observer: Observer) -> Outcome:
    """Sends the alarms, runs the stages through the cache, commits the run and sends other notifications."""
    from pitwatch.flows.pipeline import compute_and_commit

    with announced(folder, options, observer) as notifier, _opened(folder, options, observer) as store:
        outcome = compute_and_commit(folder, store, options, observer)
    notifier.after_run(outcome)
    return outcome


@contextmanager
def announced(folder: Path, options: Options, observer: Observer) -> Iterator[Notifier]:
    """Sends the alarms before the enclosed work starts, and a notification if that work fails."""
    if not (folder / RESULTS_FOLDER).is_dir():
        require_project(folder)
    notifier = Notifier(folder, options, observer)
    notifier.alarms_first()
    try:
        yield notifier
    except Exception as error:
        notifier.after_run(error)
        raise


def confirm_project(folder: Path, options: Options, observer: Observer, *, record: bool) -> Outcome | None:
    """The last run's outcome if it still stands. With `record`, the audit trail shows that it was checked.

    It waits for no lock, and leaves any trouble for the run to meet, after the alarms.
    """
    outcome = None
    with (
        suppress(InputError, StoreError, OSError),
        _opened(folder, replace(options, lock_seconds=0), Observer()) as store,
    ):
        last = standing_run(folder, store, options.as_of, options.today)
        summary = store.summary(last)
        if not last or not summary:
            return None
        set_aside = tuple(map(Finding.from_row, store.cache.read(last.stages[-1].key).findings))
        if options.strict and set_aside:
            return None
        if record:
            last = _repeated(last, store, options)
            store.commit(last)
        outcome = Outcome(last, summary, set_aside, unchanged=True)
    if outcome:
        Notifier(folder, options, observer).after_run(outcome)
    return outcome


def require_project(folder: Path) -> None:
    if not (folder / PROJECT_FILE).is_file():
        if folder.is_file():
            message = "is a file; give the project's folder"
        elif (folder / RESULTS_FOLDER).is_dir():
            message = f"has results but no {PROJECT_FILE}; put it back"
        elif folder.is_dir():
            message = f"has no {PROJECT_FILE}; `pitwatch init` writes one"
        else:
            message = "does not exist; check the path, or start a project with `pitwatch init`"
        raise InputError.about(folder, message)


@contextmanager
def _opened(folder: Path, options: Options, observer: Observer) -> Iterator[Store]:
    require_project(folder)
    store = Store.of(folder)
    with store.locked(observer.progress, options.lock_seconds):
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
