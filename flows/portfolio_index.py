"""A portfolio's rows and its index. A project that has vanished keeps its row until it is retired."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from pitwatch.flows.notifications.events import status_after_failure
from pitwatch.schemas.manifest import REPORT_FILE
from pitwatch.schemas.summary import STATUSES, Status, Summary, WallSummary
from pitwatch.store.atomic import write_whole
from pitwatch.store.results import RESULTS_FOLDER, Store

PORTFOLIO_FOLDER = "portfolio"
INDEX_FILE, TABLE_FILE, RETIRED_FILE = "index.html", "projects.parquet", "retired.txt"
VANISHED = "its folder has gone; put it back, or retire it with `pitwatch portfolio ROOT --retire PATH`"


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
    worst_wall: str | None = None
    language: str | None = None


def retired_paths(root: Path) -> set[str]:
    with suppress(OSError):
        return set(
            (root / PORTFOLIO_FOLDER / RETIRED_FILE).read_text("utf-8", "surrogateescape").splitlines()
        )
    return set()


def retire(root: Path, paths: Sequence[str]) -> None:
    names = sorted(retired_paths(root) | {Path(path).as_posix() for path in paths})
    content = "".join(f"{name}\n" for name in names).encode(errors="surrogateescape")
    write_whole(root / PORTFOLIO_FOLDER / RETIRED_FILE, content, root / PORTFOLIO_FOLDER)


def vanished(root: Path, present: Sequence[Row]) -> Iterator[Row]:
    """From the last index. One that is now at a new path, under the same name, has only moved."""
    import pandas as pd

    from pitwatch.store import parquet

    try:
        records = parquet.decode((root / PORTFOLIO_FOLDER / TABLE_FILE).read_bytes()).to_dict("records")
    except (OSError, ValueError):
        return
    accounted, known = retired_paths(root) | {row.path for row in present}, {each["path"] for each in records}
    arrived = {row.project for row in present if row.path not in known}
    for record in records:
        if record["path"] not in accounted and record["project"] not in arrived:
            kept: dict[str, Any] = {key: None if pd.isna(value) else value for key, value in record.items()}
            row = Row(**{each.name: kept[each.name] for each in fields(Row) if each.name in kept})
            yield replace(
                row,
                status="failed",
                error=VANISHED,
                site_status=status_after_failure(row.site_status, bool(row.active_alarms)),
                alarm_state="active" if row.active_alarms else "unknown",
                changes=None,
                report=None,
                seconds=0.0,
            )


def row_of(root: Path, done: Attempt) -> Row:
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
            "site_status": status_after_failure(summary.status, bool(summary.alarms))
            if done.error or summary.alarms
            else summary.status,
            "active_alarms": len(summary.alarms),
            "grade": summary.grade,
            "likely_to_fail": any(wall.shortfall == "fails" for wall in summary.walls),
            "headline": " ".join(summary.headlines[: 2 if summary.reasons else 1]) or None,
            "changes": "\n".join(summary.changes) if done.status == "updated" else None,
            "last_reading": summary.last_reading,
            "run": last.run,
            "worst_wall": _worst_wall(summary),
            "language": summary.language,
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


def _worst_wall(summary: Summary) -> str | None:
    """Or, with no wall, the instrument that is nearest its limit."""

    def place(wall: WallSummary) -> int:
        return summary.reasons.index(wall.reasons[0]) if wall.reasons else len(summary.reasons)

    loose = [WallSummary(name=str(each.instrument), glance=each) for each in summary.loose_instruments[:1]]
    worst = min(summary.walls or loose, key=place, default=None)
    return worst.model_dump_json(include={"name", "glance", "next_dig"}) if worst else None


def urgency(row: Row) -> tuple[int, bool, bool, bool, int, str]:
    return (
        STATUSES.index(row.site_status),
        not row.active_alarms,
        row.error is None,
        not row.likely_to_fail,
        -(row.grade or 0),
        row.path,
    )


def write_index(folder: Path, rows: Sequence[Row]) -> None:
    from pitwatch.report.portfolio import render_portfolio
    from pitwatch.schemas.tables import conformed
    from pitwatch.schemas.tables.portfolio import PROJECTS
    from pitwatch.store import parquet

    ranked = ({"rank": rank, **asdict(row)} for rank, row in enumerate(rows, 1))
    projects = PROJECTS.validate(conformed(PROJECTS, ranked))
    write_whole(folder / TABLE_FILE, parquet.encode(projects), folder)
    language = max(("en", "zh"), key=[row.language for row in rows].count)
    write_whole(folder / INDEX_FILE, render_portfolio(projects, language).encode(), folder)
