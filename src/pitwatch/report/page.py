"""The report: one HTML file that needs nothing else."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import zip_longest

from markupsafe import Markup

from pitwatch.report.answers import answers
from pitwatch.report.blocks import Block, Drawn, Heading, Paragraph, Section, Table
from pitwatch.report.sections import walls
from pitwatch.report.sections.frost import frost
from pitwatch.report.sections.messages import files_read, findings, notes
from pitwatch.report.sections.monitoring import monitoring
from pitwatch.report.sections.provenance import provenance
from pitwatch.report.sections.risk import weights
from pitwatch.report.sections.soils import soils
from pitwatch.report.sections.status import status
from pitwatch.report.sections.tunnel import tunnel
from pitwatch.report.templating import rendered
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary
from pitwatch.wording import formats as show

Part = Callable[[View], Iterable[Block]]
Kept = Callable[[View, str, object, Callable[[View], str]], str]
"""Gives what a wall's own rows draw as, perhaps from an earlier run."""


def _afresh(view: View, wall: str, key: object, draw: Callable[[View], str]) -> str:
    return draw(view)


def render_report(view: View, summary: Summary, kept: Kept = _afresh) -> str:
    sections = []
    for anchor, title, parts in _outline(view, summary, kept):
        if blocks := _without_bare_headings([block for part in parts for block in _blocks(view, part)]):
            sections.append(Section(anchor, title, blocks))
    return rendered(
        "report.html",
        say=view.say,
        title=view.project.name,
        facts=_facts(view, summary),
        answers=answers(view, summary),
        sections=sections,
    )


def _outline(view: View, summary: Summary, kept: Kept) -> Iterator[tuple[str, str, Sequence[Part]]]:
    yield "status", view.say("Status"), [status]
    yield "monitoring", view.say("Alarms and monitoring"), [partial(monitoring, summary)]
    urgent = {wall.name for wall in view.ranked("wall", summary.walls)[: walls.MOST_DRAWN]}
    for number, wall in enumerate(summary.walls, 1):
        parts = [partial(walls.verdict, wall), partial(_drawn_wall, wall.name, wall.name in urgent, kept)]
        yield f"wall-{number}", view.about(view.say("Wall"), wall.name), parts
    yield "weights", view.say("Risk weights"), [weights]
    yield "soils", view.say("Soils"), [soils]
    yield "tunnel", view.say("Tunnel faces"), [tunnel]
    yield "frost", view.say("Frost heave"), [frost]
    yield "notes", view.say("Assumptions and limits"), [notes]
    yield "findings", view.say("Data findings"), [findings, files_read]
    yield "provenance", view.say("Provenance"), [provenance]


def _drawn_wall(wall: str, is_urgent: bool, kept: Kept, view: View) -> Iterator[Block]:
    def draw(own: View) -> str:
        blocks = [
            block
            for part in walls.wall_parts(is_urgent)
            for block in _blocks(own, partial(_of_wall, part, wall))
        ]
        return rendered("part.html", say=own.say, blocks=_without_bare_headings(blocks))

    yield Drawn(Markup(kept(view, wall, is_urgent, draw)))


def _of_wall(part: walls.Part, wall: str, view: View) -> Iterable[Block]:
    return part(view, wall)


def _blocks(view: View, part: Part) -> Iterator[Block]:
    """A fault in one part must not cost the reader the rest, least of all the alarms."""
    try:
        yield from (block for block in part(view) if not isinstance(block, Table) or block.rows)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        logging.getLogger(__name__).warning("Part of the report could not be drawn: %s", cause)
        yield Paragraph(
            view.say(
                "Part of this section could not be drawn ({cause}). Its results are in the Parquet tables.",
                cause=cause,
            ),
            "bad",
        )


def _without_bare_headings(blocks: list[Block]) -> list[Block]:
    return [
        block
        for block, following in zip_longest(blocks, blocks[1:])
        if not (isinstance(block, Heading) and isinstance(following, Heading | None))
    ]


def _facts(view: View, summary: Summary) -> Iterator[str]:
    if summary.as_of:
        yield view.say("As of {as_of}; later readings are left out", as_of=summary.as_of)
    if summary.last_reading:
        yield view.about(view.say("Last reading"), show.moment(summary.last_reading))
    yield view.say("Run {run} of {today}", run=view.run.run, today=view.run.today)
