"""The report: one HTML file that needs nothing else."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from markupsafe import Markup

from pitwatch.report.answers import Answer, around_the_table
from pitwatch.report.blocks import Block, Drawn, Figure, Heading, Overview, Paragraph, Section, Table
from pitwatch.report.overview import site_overview, wall_anchors
from pitwatch.report.sections import walls
from pitwatch.report.sections.diary import diary
from pitwatch.report.sections.frost import frost
from pitwatch.report.sections.messages import files_read, findings, notes
from pitwatch.report.sections.monitoring import monitoring
from pitwatch.report.sections.provenance import provenance
from pitwatch.report.sections.risk import weights
from pitwatch.report.sections.site_plan import site_plan
from pitwatch.report.sections.soils import soils
from pitwatch.report.sections.status import status
from pitwatch.report.sections.tunnel import tunnel
from pitwatch.report.templating import rendered
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary
from pitwatch.wording import formats as show

Part = Callable[[View], Iterable[Block]]
Kept = Callable[[View, str, object, Callable[[View], str]], str]
"""Gives the HTML of a wall's figures and tables, from an earlier run if its rows have not changed."""


@dataclass(frozen=True)
class FirstScreen:
    lead: list[Answer]
    overview: Overview
    rest: list[Answer]
    plan: list[Figure]


def first_screen(view: View, summary: Summary) -> FirstScreen:
    lead, rest = around_the_table(view, summary)
    plan = [block for block in _blocks(view, partial(site_plan, summary)) if isinstance(block, Figure)]
    return FirstScreen(lead, site_overview(view, summary), rest, plan)


def _afresh(view: View, wall: str, key: object, draw: Callable[[View], str]) -> str:
    return draw(view)


def render_report(view: View, summary: Summary, kept: Kept = _afresh) -> str:
    urgent = {wall.name for wall in view.ranked("wall", summary.walls)[: walls.MOST_DRAWN]}
    return rendered(
        "report.html",
        say=view.say,
        title=view.project.name,
        facts=facts(view, summary),
        first=first_screen(view, summary),
        sections=_sections(view, summary, lambda wall: partial(_drawn_wall, wall, wall in urgent, kept)),
    )


def whole_sections(view: View, summary: Summary) -> list[Section]:
    """The report's sections, with every wall drawn in full."""
    return _sections(view, summary, lambda wall: partial(_wall_blocks, wall, True))


def _sections(view: View, summary: Summary, of_wall: Callable[[str], Part]) -> list[Section]:
    return [
        Section(anchor, title, blocks)
        for anchor, title, parts in _outline(view, summary, of_wall)
        if (blocks := _without_bare_headings([block for part in parts for block in _blocks(view, part)]))
    ]


def _outline(
    view: View, summary: Summary, of_wall: Callable[[str], Part]
) -> Iterator[tuple[str, str, Sequence[Part]]]:
    yield "status", view.say("Status"), [status]
    yield "monitoring", view.say("Alarms and monitoring"), [partial(monitoring, summary), diary]
    anchors = wall_anchors(summary)
    for wall in view.ranked("wall", summary.walls):
        parts: list[Part] = [partial(walls.verdict, wall), of_wall(wall.name)]
        yield anchors[wall.name].removeprefix("#"), view.about(view.say("Wall"), wall.name), parts
    yield "weights", view.say("Risk weights"), [weights]
    yield "soils", view.say("Soils"), [soils]
    yield "tunnel", view.say("Tunnel faces"), [tunnel]
    yield "frost", view.say("Frost heave"), [frost]
    yield "notes", view.say("Assumptions and limits"), [notes]
    yield "findings", view.say("Data findings"), [findings, files_read]
    yield "provenance", view.say("Provenance"), [provenance]


def _drawn_wall(wall: str, is_urgent: bool, kept: Kept, view: View) -> Iterator[Block]:
    def draw(own: View) -> str:
        return rendered("part.html", say=own.say, blocks=_wall_blocks(wall, is_urgent, own))

    yield Drawn(Markup(kept(view, wall, is_urgent, draw)))


def _wall_blocks(wall: str, is_urgent: bool, view: View) -> list[Block]:
    parts = (partial(part, wall=wall) for part in walls.wall_parts(is_urgent))
    return _without_bare_headings([block for part in parts for block in _blocks(view, part)])


def _blocks(view: View, part: Part) -> Iterator[Block]:
    """A fault in one part must not cost the reader the rest, least of all the alarms."""
    try:
        yield from (block for block in part(view) if not isinstance(block, Table) or block.rows)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        logging.getLogger(__name__).warning("Part of the report could not be drawn: %s", cause)
        notice = view.say(
            "Part of this section could not be drawn ({cause}). Its results are in the Parquet tables.",
            cause=cause,
        )
        yield Paragraph(notice, "red")


def _without_bare_headings(blocks: list[Block]) -> list[Block]:
    return [
        block
        for block, following in zip_longest(blocks, blocks[1:])
        if not (isinstance(block, Heading) and isinstance(following, Heading | None))
    ]


def facts(view: View, summary: Summary) -> Iterator[str]:
    if summary.as_of:
        yield view.say("As of {as_of}; later readings are left out", as_of=summary.as_of)
    if summary.last_reading:
        yield view.about(view.say("Last reading"), show.moment(summary.last_reading))
    yield view.say("Run {run} of {today}", run=view.run.run, today=view.run.today)
