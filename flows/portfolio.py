"""Brings every project below a root up to date, and writes the index."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from pitwatch.flows.options import Observer, Options, Outcome, Refused
from pitwatch.flows.project import confirm_project, update_project
from pitwatch.schemas.manifest import REPORT_FILE
from pitwatch.schemas.messages import Finding, InputError
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.summary import STATUSES, Status
from pitwatch.store.atomic import write_whole
from pitwatch.store.results import RESULTS_FOLDER, Store

PORTFOLIO_FOLDER = "portfolio"
INDEX_FILE = "index.html"


@dataclass(frozen=True)
class Attempt:
    """How one project's run went: small, because it crosses the cluster."""

    folder: Path
    status: str
    seconds: float = 0.0
    error: str | None = None
    alarms: tuple[str, ...] = ()
    """Raised by a run that was refused, and so in no stored summary."""


@dataclass(frozen=True)
class Row:
    path: str
    project: str
    status: str
    seconds: float
    error: str | None
    site_status: Status = "unknown"
    alarm_state: str = "unknown"
    active_alarms: int = 0
    grade: int | None = None
    likely_to_fail: bool = False
    headline: str | None = None
    changes: str | None = None
    last_reading: datetime | None = None
    run: str | None = None
    report: str | None = None


Dispatch = Callable[[Sequence[Path], Options], Iterable[Attempt]]


def find_projects(root: Path) -> list[Path]:
    found, seen = [], set()
    for folder, children, files in os.walk(root, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            children.clear()
            continue
        seen.add(real)
        if PROJECT_FILE in files:
            found.append(Path(folder))
        children[:] = sorted(
            name
            for name in children
            if not name.startswith(".") and not (name == RESULTS_FOLDER and PROJECT_FILE in files)
        )
    if not found:
        raise InputError(
            [Finding(str(root), f"has no {PROJECT_FILE} in any folder below it; check the path")]
        )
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


def one_by_one(folders: Sequence[Path], options: Options) -> Iterator[Attempt]:
    return (attempt(folder, partial(update_project, folder, options, Observer())) for folder in folders)


def unchanged(folder: Path, options: Options, observer: Observer) -> Attempt | None:
    start = time.perf_counter()
    # Whatever is wrong here, the project's own run will report it.
    with suppress(Exception):
        if outcome := confirm_project(folder, options, observer, record=False):
            return _ended(folder, outcome, start)
    return None


def standing_projects(root: Path, options: Options, observer: Observer) -> dict[Path, Attempt | None]:
    """Every project, with its last outcome if that still stands."""
    return {folder: unchanged(folder, options, observer) for folder in find_projects(root.resolve())}


def update_portfolio(
    root: Path, standing: dict[Path, Attempt | None], options: Options, observer: Observer, dispatch: Dispatch
) -> list[Row]:
    """Rows in order of urgency."""
    root, attempts = root.resolve(), {folder: done for folder, done in standing.items() if done}
    due = [folder for folder in standing if folder not in attempts]
    for count, done in enumerate(dispatch(due, options) if due else (), 1):
        attempts[done.folder] = done
        observer.progress(f"{count} of {len(due)}: {done.folder.relative_to(root)} {done.status}")
    rows = sorted((_row(root, done) for done in attempts.values()), key=_urgency)
    _write_index(root / PORTFOLIO_FOLDER, rows)
    return rows


def _ended(folder: Path, outcome: Outcome, start: float) -> Attempt:
    error = outcome.manifest.failure
    status = "failed" if error else "unchanged" if outcome.unchanged else "updated"
    return Attempt(folder, status, time.perf_counter() - start, error)


def _row(root: Path, done: Attempt) -> Row:
    path = done.folder.relative_to(root).as_posix()
    store = Store(done.folder / RESULTS_FOLDER)
    last = store.last_run()
    fields: dict = {"project": done.folder.name}
    if last and (summary := store.summary(last)):
        fields = {
            "project": summary.project,
            # What was clear before a failed run is not known to be clear now.
            "alarm_state": "unknown"
            if done.error and not last.failed and not summary.alarms
            else summary.alarm_state,
            "site_status": "red"
            if summary.alarms
            else "unknown"
            if done.error and summary.status == "green"
            else summary.status,
            "active_alarms": len(summary.alarms),
            "grade": summary.grade,
            "likely_to_fail": any(wall.shortfall == "fails" for wall in summary.walls),
            "headline": " ".join(summary.headlines[: 2 if summary.reasons else 1]) or None,
            "changes": "\n".join(summary.changes) if done.status == "updated" else None,
            "last_reading": summary.last_reading,
            "run": last.run,
            "report": (store.latest / REPORT_FILE).relative_to(root).as_posix(),
        }
    if done.alarms:
        fields |= {
            "site_status": "red",
            "alarm_state": "active",
            "active_alarms": len(done.alarms),
            "headline": done.alarms[0],
        }
    return Row(path=path, status=done.status, seconds=round(done.seconds, 3), error=done.error, **fields)


def _urgency(row: Row) -> tuple[int, bool, bool, bool, int, str]:
    return (
        STATUSES.index(row.site_status),
        not row.active_alarms,
        row.error is None,
        not row.likely_to_fail,
        -(row.grade or 0),
        row.path,
    )


def _write_index(folder: Path, rows: Sequence[Row]) -> None:
    from pitwatch.report.portfolio import render_portfolio
    from pitwatch.schemas.tables import conformed
    from pitwatch.schemas.tables.portfolio import PROJECTS
    from pitwatch.store import parquet

    ranked = ({"rank": rank, **asdict(row)} for rank, row in enumerate(rows, 1))
    projects = PROJECTS.validate(conformed(PROJECTS, ranked))
    write_whole(folder / "projects.parquet", parquet.encode(projects), folder)
    write_whole(folder / INDEX_FILE, render_portfolio(projects).encode(), folder)
