"""Alarms, past and present, and what is being watched."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report.answers import alarm_lines
from pitwatch.report.blocks import Block, Mark, Paragraph, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.overview import status_mark
from pitwatch.report.sections.expectations import expectations
from pitwatch.report.sections.histories import alarm_histories, days_ahead, histories, latest_surveys
from pitwatch.report.view import View
from pitwatch.schemas.instruments.kinds import RULES
from pitwatch.schemas.summary import Summary
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

FEW_LIMITS = 12


def monitoring(summary: Summary, view: View) -> Iterator[Block]:
    if summary.last_reading or summary.alarm_state == "unknown":
        lead = view.sentences(*alarm_lines(view))
        yield Paragraph(lead, "red" if summary.alarm_state in ("active", "unknown") else "plain")
    if summary.alarm_state == "unknown":
        yield from (Paragraph(alarm.message, "red") for alarm in summary.alarms)
    episodes, limits = view.rows("alarm_episodes"), view.rows("alarm_limits")
    if limits.empty:
        return
    yield _episodes(view, episodes[episodes.active], view.say("Active alarms"), folded=False)
    yield from expectations(view)
    yield from alarm_histories(view)
    yield from histories(view, None)
    yield from latest_surveys(view, None)
    yield from days_ahead(view, None)
    yield _episodes(view, episodes[~episodes.active], view.say("Earlier alarms"), folded=True)
    yield _limits(view, summary, limits)


def _limits(view: View, summary: Summary, limits: pd.DataFrame) -> Table:
    """Lists the most urgent instrument first. A limit that is only a share of another goes in the caption."""
    statuses = {each.name: status_mark(view, each.status) for each in summary.instruments}
    places = {name: place for place, name in enumerate(statuses)}
    derived = {code: rule for code, rule in RULES.items() if rule.follows and not rule.key}
    shown = limits[~limits.rule.isin(derived)]
    shown = shown.sort_values("instrument", key=lambda names: names.map(places), kind="stable")
    columns, unwatched = Columns(view, shown, "instrument"), Mark(view.say("unwatched"), "amber")
    columns.add(Text("Status"), lambda row: statuses.get(row.instrument, show.MISSING))
    columns.keys("wall")
    columns.text(Text("Rule"), "rule", view.rule)
    columns.text(Text("Latest"), "last_value", show.figures)
    columns.text(Text("Amber level"), "amber", show.figures)
    columns.text(Text("Alarm limit"), "limit", show.given)
    columns.keys("unit")
    columns.text(Text("Days to the limit"), "days_to_limit", show.days)
    columns.add(
        Text("Limit set by"), lambda row: view.term(row.source) if pd.notna(row.source) else unwatched
    )
    columns.text(Text("Last read"), "last_time", lambda time: marked(show.day(time), pd.isna(time), "amber"))
    captions = (
        Text(
            "The limit of the {rule} is {share:.0%} of that of the {whole}.",
            rule=rule.name,
            share=rule.share,
            whole=rule.follows.name,
        )
        for rule in derived.values()
        if rule.follows
    )
    return columns.table(Text("Every instrument and its limits"), *captions, folded=len(limits) > FEW_LIMITS)


def _episodes(view: View, episodes: pd.DataFrame, title: str, *, folded: bool) -> Table:
    columns = Columns(view, episodes.sort_values("started", ascending=False, kind="stable"))
    columns.add(Text("Instrument"), lambda row: marked(row.instrument, row.active))
    columns.keys("wall")
    columns.text(Text("Rule"), "rule", view.rule)
    columns.add(Text("Latest"), lambda row: show.beside_limit(row.last_value, row.limit))
    columns.add(Text("Worst"), lambda row: show.beside_limit(row.worst_value, row.limit))
    columns.text(Text("Alarm limit"), "limit", show.given)
    columns.keys("unit")
    columns.number(Text("Depth (m)"), "depth_m")
    columns.text(Text("Since"), "started", show.day)
    columns.text(Text("Last exceeded"), "last_breach", show.day)
    columns.term(Text("State"), "status")
    caption = Text("An unconfirmed alarm is still active: its instrument has since failed or gone silent.")
    return columns.table(title, caption if (episodes.status == "unconfirmed").any() else "", folded=folded)
