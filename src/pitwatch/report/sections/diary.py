"""The site diary: as a table, and on the plots of the instruments that it affects."""

from collections.abc import Collection, Iterator
from operator import attrgetter

from pitwatch.report.blocks import Table
from pitwatch.report.columns import Columns
from pitwatch.report.pens import Pen
from pitwatch.report.plot import Plot, as_days, shortened
from pitwatch.report.view import View
from pitwatch.schemas.project.diary import DiaryEntry
from pitwatch.schemas.project.root import Project
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MOST_MARKED, FEW_ENTRIES = 6, 8
# An entry since the last reading is news, but one planned for next year would squeeze the readings.
DAYS_AHEAD = 14
PEN, SHADE = Pen("#8c6d31", width=1.0), "#f3ecd9"


def affected(project: Project, entry: DiaryEntry, instruments: Collection[str]) -> list[str]:
    """Those of the instruments that the entry affects."""
    walls = {wall.name: wall.instrument_names for wall in project.walls}
    return [
        name
        for name in sorted(instruments)
        if entry.affects(name, [wall for wall, own in walls.items() if name in own])
    ]


def mark_diary(view: View, plot: Plot, instruments: Collection[str]) -> str:
    """Marks the entries on a finished plot in time. Returns a caption if some had to be left out."""
    first, last = plot.x.least, plot.x.greatest
    entries = [
        (entry, names)
        for entry in sorted(view.project.diary, key=attrgetter("date"))
        if first < as_days(entry.last_day) + 1 and as_days(entry.date) <= last + DAYS_AHEAD
        if (names := affected(view.project, entry, instruments))
    ]
    for row, (entry, names) in enumerate(entries[-MOST_MARKED:]):
        whose = f" ({show.listed(names, 3)})" if len(names) < len(instruments) else ""
        label = view.about(view.say("Diary"), shortened(entry.kind, 40) + whose)
        start, is_span = max(first, as_days(entry.date)), entry.last_day > entry.date
        if is_span:
            plot.span(start, min(as_days(entry.last_day) + 1, max(last, start + 1)), SHADE, label)
        plot.level(start, label, PEN, upright=True)
        plot.flag(start, shortened(entry.kind, 18), row)
    return view.only(min(MOST_MARKED, len(entries)), len(entries), view.say("diary entries, the latest"))


def diary(view: View) -> Iterator[Table]:
    entries = sorted(view.project.diary, key=attrgetter("date"), reverse=True)
    columns = Columns(view, entries)
    columns.text(Text("Day"), "date", show.day)
    columns.add(Text("Until"), lambda entry: show.day(entry.until) if entry.until else show.MISSING)
    columns.text(Text("Kind"), "kind")
    columns.add(
        Text("Affects"),
        lambda entry: show.listed([*entry.walls, *entry.instruments], 12) or Text("the whole site"),
    )
    columns.text(Text("Note"), "note")
    caption = Text("An entry may explain a change of rate. It never hides a breach of a limit.")
    yield columns.table(Text("Site diary"), caption, folded=len(entries) > FEW_ENTRIES)
