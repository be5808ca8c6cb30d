"""The portfolio's index page."""

from typing import Any
from urllib.parse import quote

import pandas as pd

from pitwatch.report.blocks import Line
from pitwatch.report.overview import figures, overview_of, spark, status_mark
from pitwatch.report.templating import rendered
from pitwatch.schemas.summary import STATUSES, Glance, WallSummary
from pitwatch.wording import formats as show
from pitwatch.wording.words import Words

MOST_LINES = 5


def render_portfolio(projects: pd.DataFrame, language: str = "en") -> str:
    """Every row of the `projects` table, for a page that is one folder below the root."""
    words, is_failed = Words(language), projects.status.isin(("failed", "bad_input"))
    facts = [
        words.counted("{count:,} project", "{count:,} projects", len(projects)),
        *(f"{(projects.site_status == status).sum():,} {words.term(status).lower()}" for status in STATUSES),
        words.say(
            "{count:,} in alarm",
            count=((projects.alarm_state == "active") | (projects.active_alarms > 0)).sum(),
        ),
        words.say("{count:,} failed", count=is_failed.sum()),
        words.say("{count:,} updated", count=(projects.status == "updated").sum()),
    ]
    lines = [_line(words, row) for row in projects.sort_values("rank").itertuples()]
    overview = overview_of(words, words.say("Project"), lines)
    return rendered(
        "portfolio.html", say=words.say, title=words.say("Portfolio"), facts=facts, overview=overview
    )


def _line(words: Words, row: Any) -> Line:
    wall = WallSummary.model_validate_json(row.worst_wall) if pd.notna(row.worst_wall) else None
    glance, is_failed = wall.glance if wall else Glance(), row.status in ("failed", "bad_input")
    if wall and wall.name:
        glance = glance.model_copy(update={"stage": ", ".join(filter(None, (wall.name, glance.stage)))})
    errors, headline = _lines(row.error), _lines(row.headline)
    if is_failed:
        lead = words.say("Bad input") if row.status == "bad_input" else words.say("Run failed")
        errors[0] = words.about(lead, errors[0])
        headline = [
            words.about(words.say("From its last report, which may be out of date"), each)
            for each in headline
        ]
    facts = (
        row.path,
        _alarms(words, row, is_failed),
        _grade(words, row),
        words.about(words.say("Last reading"), show.day(row.last_reading)),
    )
    return Line(
        status_mark(words, row.site_status),
        row.project,
        None if pd.isna(row.report) else "../" + quote(row.report, errors="surrogateescape"),
        figures(words, glance, wall.next_dig if wall else None),
        spark(glance),
        [*errors[:MOST_LINES], *headline, *_lines(row.changes)[:MOST_LINES], " · ".join(facts)],
    )


def _lines(text: Any) -> list[str]:
    return [] if pd.isna(text) else text.splitlines()


def _alarms(words: Words, row: Any, is_failed: bool) -> str:
    if row.active_alarms or row.alarm_state == "active":
        return words.counted("{count:,} alarm", "{count:,} alarms", row.active_alarms)
    # After a failure, an earlier all-clear says nothing of the newest readings.
    if is_failed or row.alarm_state == "unknown":
        return words.say("Alarms unknown")
    return words.say("No alarm") if row.alarm_state == "clear" else words.say("Not watched")


def _grade(words: Words, row: Any) -> str:
    if pd.isna(row.grade):
        return words.say("No grade")
    if row.likely_to_fail:
        return words.say("Grade {grade}, likely to fail", grade=row.grade)
    return words.say("Grade {grade}", grade=row.grade)
