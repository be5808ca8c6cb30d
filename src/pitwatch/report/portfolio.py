"""The portfolio's index page."""

from typing import Any
from urllib.parse import quote

import pandas as pd

from pitwatch.report.answers import STATUS_TONES
from pitwatch.report.blocks import Mark, grade_tone
from pitwatch.report.templating import rendered
from pitwatch.schemas.summary import STATUSES
from pitwatch.wording import formats as show
from pitwatch.wording.words import Words

WORDS = Words("en")
FAILURES = {"failed": "Run failed", "bad_input": "Bad input"}


def render_portfolio(projects: pd.DataFrame) -> str:
    """Every row of the `projects` table, for a page that is one folder below the root."""
    counts = (
        (len(projects), "project" if len(projects) == 1 else "projects"),
        *(((projects.site_status == status).sum(), status) for status in STATUSES),
        (((projects.alarm_state == "active") | (projects.active_alarms > 0)).sum(), "in alarm"),
        (projects.status.isin(FAILURES).sum(), "failed"),
        ((projects.grade >= 3).sum(), "at grade 3 or 4"),
        ((projects.status == "updated").sum(), "updated"),
    )
    return rendered(
        "portfolio.html",
        say=WORDS.say,
        title="Portfolio",
        facts=[f"{count:,} {label}" for count, label in counts],
        entries=[_entry(row) for row in projects.sort_values("rank").itertuples()],
    )


def _entry(row: Any) -> dict[str, Any]:
    failed = row.status in FAILURES
    return {
        "rank": row.rank,
        "name": row.project,
        "path": row.path,
        "link": None if pd.isna(row.report) else "../" + quote(row.report, errors="surrogateescape"),
        "site_status": Mark(WORDS.term(row.site_status), STATUS_TONES[row.site_status]),
        "alarms": _alarms(row, failed),
        "grade": _grade(row),
        "status": Mark(FAILURES[row.status], "bad") if failed else Mark(row.status.capitalize(), "plain"),
        "is_old": failed and pd.notna(row.run),
        "headline": _lines(row.headline),
        "changes": _lines(row.changes),
        "errors": _lines(row.error),
        "last_reading": show.day(row.last_reading),
    }


def _lines(text: Any) -> list[str]:
    return [] if pd.isna(text) else text.splitlines()


def _alarms(row: Any, failed: bool) -> Mark:
    if row.active_alarms or row.alarm_state == "active":
        return Mark(WORDS.counted("{count:,} alarm", "{count:,} alarms", row.active_alarms), "bad")
    # After a failure, an earlier all-clear says nothing of the newest readings.
    if failed or row.alarm_state == "unknown":
        return Mark("Alarms unknown", "watch")
    return Mark("No alarm", "good") if row.alarm_state == "clear" else Mark("Not watched", "plain")


def _grade(row: Any) -> Mark:
    if pd.isna(row.grade):
        return Mark("No grade", "plain")
    if row.likely_to_fail:
        return Mark(f"Grade {row.grade}, likely to fail", "bad")
    return Mark(
        f"Grade {row.grade}",
        "plain" if row.grade == 1 and row.site_status != "green" else grade_tone(row.grade),
    )
