"""Alarms, past and present, and what is being watched."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.answers import STATUS_TONES, alarm_lines
from pitwatch.report.blocks import Block, Mark, Paragraph, Table, marked
from pitwatch.report.sections.histories import alarm_histories, days_ahead, histories, latest_surveys
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary
from pitwatch.wording import formats as show

FEW_LIMITS = 12


def monitoring(summary: Summary, view: View) -> Iterator[Block]:
    if summary.last_reading or summary.alarm_state == "unknown":
        lead = view.sentences(*alarm_lines(view))
        yield Paragraph(lead, "bad" if summary.alarm_state in ("active", "unknown") else "plain")
    if summary.alarm_state == "unknown":
        yield from (Paragraph(alarm.message, "bad") for alarm in summary.alarms)
    episodes, limits = view.rows("alarm_episodes"), view.rows("alarm_limits")
    if limits.empty:
        return
    yield _episodes(view, episodes[episodes.active], view.say("Active alarms"), folded=False)
    yield from alarm_histories(view)
    yield from histories(view, None)
    yield from latest_surveys(view, None)
    yield from days_ahead(view, None)
    yield _episodes(view, episodes[~episodes.active], view.say("Earlier alarms"), folded=True)
    statuses = {
        each.name: Mark(view.term(each.status), STATUS_TONES[each.status]) for each in summary.instruments
    }
    yield Table(
        view.say("Every instrument and its limits"),
        view.header(
            "Instrument|Status|Wall|Rule|Latest|Amber|Limit|Unit|Days to the limit|Limit set by|Last read"
        ),
        (
            [
                row.instrument,
                statuses.get(row.instrument, show.MISSING),
                show.text(row.wall),
                view.term(row.rule),
                show.figures(row.last_value),
                show.figures(row.amber),
                show.MISSING if pd.isna(row.limit) else show.given(row.limit),
                view.term(row.unit),
                show.days(row.days_to_limit),
                view.term(row.source) if pd.notna(row.source) else Mark(view.say("unwatched"), "watch"),
                marked(show.day(row.last_time), pd.isna(row.last_time), "watch"),
            ]
            for row in limits[limits.rule != "sustained_rate"].itertuples()
        ),
        view.say("70% of a rate limit, three surveys running, is also an alarm."),
        folded=len(limits) > FEW_LIMITS,
    )


def _episodes(view: View, episodes: pd.DataFrame, title: str, *, folded: bool) -> Table:
    return Table(
        title,
        view.header("Instrument|Wall|Rule|Latest|Worst|Limit|Unit|Depth (m)|Since|Last breach|State"),
        (
            [
                marked(row.instrument, row.active),
                show.text(row.wall),
                view.term(row.rule),
                *(show.beside_limit(value, row.limit) for value in (row.last_value, row.worst_value)),
                show.given(row.limit),
                view.term(row.unit),
                show.fixed(row.depth_m),
                show.day(row.started),
                show.day(row.last_breach),
                view.term(row.status),
            ]
            for row in episodes.sort_values("started", ascending=False, kind="stable").itertuples()
        ),
        view.say("An unconfirmed alarm stands: its instrument has since failed or gone silent.")
        if (episodes.status == "unconfirmed").any()
        else "",
        folded=folded,
    )
