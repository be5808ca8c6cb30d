"""The report: one HTML file that needs nothing else."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import zip_longest

import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.answers import answers
from pitwatch.report.blocks import Block, Heading, Paragraph, Section, Table
from pitwatch.report.sections import walls
from pitwatch.report.sections.frost import frost
from pitwatch.report.sections.messages import findings, notes
from pitwatch.report.sections.monitoring import monitoring
from pitwatch.report.sections.provenance import provenance
from pitwatch.report.sections.risk import weights
from pitwatch.report.sections.soils import soils
from pitwatch.report.sections.tunnel import tunnel
from pitwatch.report.templating import rendered
from pitwatch.report.view import View, view_of
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.summary import Summary

Part = Callable[[View], Iterable[Block]]


def render_report(
    project: Project, tables: Mapping[str, pd.DataFrame], summary: Summary, run: Manifest
) -> str:
    """`tables` holds every table, empty where its stage was skipped or failed."""
    view = view_of(project, tables, run)
    sections = []
    for anchor, title, parts in _outline(view, summary):
        if blocks := _without_bare_headings([block for part in parts for block in _blocks(view, part)]):
            sections.append(Section(anchor, title, blocks))
    return rendered(
        "report.html",
        words=view,
        title=project.name,
        facts=_facts(view, summary),
        answers=answers(view, summary),
        sections=sections,
    )


def _outline(view: View, summary: Summary) -> Iterator[tuple[str, str, Sequence[Part]]]:
    yield "monitoring", view.say("Alarms and monitoring", "报警与监测"), [partial(monitoring, summary)]
    for number, wall in enumerate(summary.walls, 1):
        parts = [partial(_of_wall, part, wall.name) for part in walls.wall_parts(summary, wall)]
        yield f"wall-{number}", view.about(view.say("Wall", "围护墙"), wall.name), parts
    yield "weights", view.say("Risk weights", "风险权重"), [weights]
    yield "soils", view.say("Soils", "土体参数"), [soils]
    yield "tunnel", view.say("Tunnel faces", "隧道开挖面"), [tunnel]
    yield "frost", view.say("Frost heave", "冻胀"), [frost]
    yield "notes", view.say("Assumptions and limits", "假定与局限"), [notes]
    yield "findings", view.say("Data findings", "数据问题"), [findings]
    yield "provenance", view.say("Provenance", "计算记录"), [provenance]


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
                f"Part of this section could not be drawn ({cause}). Its results are in the Parquet tables.",
                f"本节部分内容未能生成（{cause}）。相应结果见 Parquet 表。",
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
        yield view.say(
            f"As of {summary.as_of}; later readings are left out", f"截至 {summary.as_of}，不含此后的读数"
        )
    if summary.last_reading:
        yield view.about(view.say("Last reading", "最近读数"), show.moment(summary.last_reading))
    yield view.say(f"Run {view.run.run} of {view.run.today}", f"第 {view.run.run} 次计算，{view.run.today}")
