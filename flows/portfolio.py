"""Brings every project below a root up to date, and writes the index."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from pitwatch.flows.notifications.channels import HEARTBEAT_VARIABLE
from pitwatch.flows.notifications.notifier import Notifier, beat
from pitwatch.flows.options import Observer, Options, Outcome, Refused
from pitwatch.flows.portfolio_index import (
    PORTFOLIO_FOLDER,
    VANISHED,
    Attempt,
    Row,
    retired_paths,
    row_of,
    urgency,
    vanished,
    write_index,
)
from pitwatch.flows.project import confirm_project, update_project
from pitwatch.schemas.messages import InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.store.atomic import exclusively
from pitwatch.store.results import RESULTS_FOLDER, Store

# A project that another run holds is skipped after this wait.
LOCK_SECONDS = 2.0

Dispatch = Callable[[Sequence[Path], Options, Observer], Iterable[Attempt]]


def find_projects(root: Path) -> list[Path]:
    """Lists the projects below a root, with any that lost its project file, but no retired one."""
    found, seen, retired = [], set(), retired_paths(root)
    for folder, children, files in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            children.clear()
            continue
        seen.add(real)
        is_project = PROJECT_FILE in files or Store(Path(folder, RESULTS_FOLDER)).format_file.is_file()
        if is_project and Path(folder).relative_to(root).as_posix() not in retired:
            found.append(Path(folder))
        children[:] = sorted(
            name
            for name in children
            if not name.startswith(".") and not (name == RESULTS_FOLDER and is_project)
        )
    if not found and not (root / PORTFOLIO_FOLDER).is_dir():
        raise InputError.about(root, f"has no {PROJECT_FILE} in any folder below it; check the path")
    return found


def attempt(folder: Path, update: Callable[[], Outcome]) -> Attempt:
    """Never raises: one project must not stop the others."""
    start = time.perf_counter()
    try:
        return _ended(folder, update(), start)
    except InputError as error:
        alarms = tuple(alarm.message for alarm in error.alarms) if isinstance(error, Refused) else ()
        return Attempt(folder, "bad_input", time.perf_counter() - start, str(error)[:2000], alarms)
    except Exception as error:
        return Attempt(
            folder, "failed", time.perf_counter() - start, f"{type(error).__name__}: {error}"[:2000]
        )


class _Warnings(Observer):
    def __init__(self, inner: Observer) -> None:
        self.warn = inner.warn  # type: ignore[method-assign]


def one_by_one(folders: Sequence[Path], options: Options, observer: Observer) -> Iterator[Attempt]:
    return (
        attempt(folder, partial(update_project, folder, options, _Warnings(observer))) for folder in folders
    )


def unchanged(folder: Path, options: Options, observer: Observer) -> Attempt | None:
    start = time.perf_counter()
    # Whatever is wrong here, the project's own run will report it.
    with suppress(Exception):
        if outcome := confirm_project(folder, options, observer, record=False):
            return _ended(folder, outcome, start)
    return None


def standing_projects(root: Path, options: Options, observer: Observer) -> dict[Path, Attempt | None]:
    """Every project, with its last outcome if that still stands. The others' alarms are sent at once."""
    standing = {}
    for folder in find_projects(root.resolve()):
        standing[folder] = unchanged(folder, options, observer)
        if not standing[folder]:
            Notifier(folder, options, observer).alarms_first()
    return standing


def update_portfolio(
    root: Path, standing: dict[Path, Attempt | None], options: Options, observer: Observer, dispatch: Dispatch
) -> list[Row]:
    """Rows in order of urgency."""
    root, attempts = root.resolve(), {folder: done for folder, done in standing.items() if done}
    due = [folder for folder in standing if folder not in attempts]
    options = replace(options, lock_seconds=LOCK_SECONDS)
    with exclusively(
        root / PORTFOLIO_FOLDER / ".lock", 0, "Another run of this portfolio is still going; let it end."
    ):
        for count, done in enumerate(dispatch(due, options, observer) if due else (), 1):
            attempts[done.folder] = done
            observer.progress(f"{count} of {len(due)}: {done.folder.relative_to(root)} {done.status}")
        rows = [row_of(root, done) for done in attempts.values()]
        for row in list(vanished(root, rows)):
            Notifier(root / row.path, options, observer).after_run(FileNotFoundError(VANISHED))
            rows.append(row)
        rows.sort(key=urgency)
        write_index(root / PORTFOLIO_FOLDER, rows)
    if not options.as_of and not any(row.error for row in rows):
        beat(os.environ.get(HEARTBEAT_VARIABLE), observer)
    return rows


def _ended(folder: Path, outcome: Outcome, start: float) -> Attempt:
    error = outcome.manifest.failure
    status = "failed" if error else "unchanged" if outcome.unchanged else "updated"
    return Attempt(folder, status, time.perf_counter() - start, error)
