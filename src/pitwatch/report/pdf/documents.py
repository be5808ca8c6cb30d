"""The daily sheet, of two pages at most, and the calculation report."""

from dataclasses import replace
from functools import partial
from itertools import groupby
from math import ceil

import yaml
from fpdf import FPDF

from pitwatch.report.answers import Answer, first_lines
from pitwatch.report.blocks import Heading, Section
from pitwatch.report.page import FirstScreen, facts, first_screen, whole_sections
from pitwatch.report.pdf.fonts import font_for
from pitwatch.report.pdf.layout import (
    set_blocks,
    set_figures,
    set_heading,
    set_overview,
    set_signatures,
    set_text,
)
from pitwatch.report.pdf.pages import BODY_PT, BOTTOM_MM, LEFT_MM, SMALL_PT, TOP_MM, WIDTH_MM, Pages, line_mm
from pitwatch.report.plot import shortened
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary

SHEET_PAGES = 2
# Tried in turn until the sheet fits: whether rows have their reasons, the plan, the lines of each remark, and
# rows.
SHEET_BUDGETS = (
    (True, True, 8, 99),
    (True, False, 4, 99),
    (False, True, 4, 99),
    (False, False, 3, 99),
    (False, False, 1, 50),
    (False, False, 0, 15),
)


def daily_sheet(view: View, summary: Summary, run_hash: str) -> bytes:
    first = first_screen(view, summary)
    pages = Pages(font_for(f"{first} {view.project.name} {view.say('Daily sheet')}"))
    for with_remarks, with_plan, lines, rows in SHEET_BUDGETS:
        pages.clear()
        _set_title(pages, view, summary, view.say("Daily sheet"))
        _set_first(pages, view, first if with_plan else replace(first, plan=[]), lines, rows, with_remarks)
        set_signatures(pages, view)
        if len(pages) <= SHEET_PAGES:
            break
    return _finished(pages, view, run_hash, view.say("Daily sheet"))


def calculation_report(view: View, summary: Summary, run_hash: str) -> bytes:
    first, title = first_screen(view, summary), view.say("Calculation report")
    # A webhook's address is a secret.
    keys = view.project.model_dump(mode="json", exclude_unset=True, exclude={"notify"})
    given = yaml.safe_dump(keys, allow_unicode=True, sort_keys=False, default_flow_style=None, width=130)
    sections = [
        Section("summary", view.say("Summary"), []),
        *whole_sections(view, summary),
        Section("inputs", view.say("The project file, with levels as depths"), []),
    ]
    pages = Pages(font_for(f"{first} {given} {[vars(block) for each in sections for block in each.blocks]}"))
    _set_title(pages, view, summary, title)
    set_text(
        pages, view.about(view.say("The run's hash (SHA-256 of its manifest)"), run_hash), size_pt=SMALL_PT
    )
    _set_answer(pages, first.lead[0], 0, with_question=False)
    set_signatures(pages, view)
    set_heading(pages, view.say("Contents"), 13)
    start, contents = (pages.number, pages.y_mm), []
    count = len(sections) + sum(isinstance(block, Heading) for each in sections for block in each.blocks)
    for _ in range(
        ceil((pages.y_mm - TOP_MM + count * line_mm(BODY_PT)) / (BOTTOM_MM - TOP_MM - line_mm(BODY_PT)))
    ):
        pages.turn()
    for section in sections:
        if section.anchor.startswith("wall-") and pages.y_mm > TOP_MM:
            pages.turn()
        set_heading(pages, section.title, 13, needs_mm=45)
        contents.append((0, section.title, pages.number))
        pages.add(partial(FPDF.start_section, name=section.title))
        if section.anchor == "summary":
            _set_first(pages, view, first, 12, len(first.overview.lines), True)
        if section.anchor == "inputs":
            set_text(pages, given, size_pt=6.8)
        for is_heading, run in groupby(section.blocks, lambda block: isinstance(block, Heading)):
            blocks = list(run)
            if is_heading:
                pages.room(70)
                contents += [(1, each.text, pages.number) for each in blocks if isinstance(each, Heading)]
            set_blocks(pages, blocks, view)
    pages.number, pages.y_mm = start
    for level, name, number in contents:
        _set_entry(pages, level, name, number)
    return _finished(pages, view, run_hash, title)


def _set_title(pages: Pages, view: View, summary: Summary, title: str) -> None:
    set_heading(pages, view.about(title, shortened(view.project.name, 200)), 15)
    set_text(pages, " · ".join(facts(view, summary)), size_pt=SMALL_PT)


def _set_first(
    pages: Pages, view: View, first: FirstScreen, lines: int, rows: int, with_remarks: bool
) -> None:
    for answer in first.lead:
        _set_answer(pages, answer, max(lines, 1) + 1, with_question=answer is not first.lead[0])
    if first.overview.lines:
        set_overview(
            pages, replace(first.overview, lines=first.overview.lines[:rows]), with_remarks=with_remarks
        )
    if (more := len(first.overview.lines) - rows) > 0:
        set_text(pages, view.say("And {more} more.", more=more))
    for answer in first.rest if lines else first.rest[:1]:
        _set_answer(pages, replace(answer, lines=first_lines(view, answer.lines, max(lines, 1))), lines + 2)
    set_figures(pages, first.plan, 1.45)


def _set_answer(pages: Pages, answer: Answer, lines: int, *, with_question: bool = True) -> None:
    shown = [answer.question] if with_question else []
    # A green status ends with what was not checked, which must not be cut off.
    most = 600 if with_question or answer.tone != "green" else 2400
    shown += [shortened(each, most) for each in answer.lines[: max(lines, 1)]]
    set_text(pages, "\n".join(shown), answer.tone, BODY_PT if with_question else 9.5, is_first_bold=True)


def _set_entry(pages: Pages, level: int, name: str, number: int) -> None:
    pages.room(line_mm(BODY_PT))
    y_mm = pages.y_mm
    pages.write(LEFT_MM + 5 * level, y_mm, [shortened(name, 95)], BODY_PT, bold=not level)
    pages.write(LEFT_MM + WIDTH_MM - pages.width_mm(str(number), BODY_PT), y_mm, [str(number)], BODY_PT)
    pages.y_mm += line_mm(BODY_PT)
    pages.rule("#e1e5ea", 0.1)


def _finished(pages: Pages, view: View, run_hash: str, title: str) -> bytes:
    pages.pdf.set_title(view.about(title, view.project.name))
    pages.pdf.set_lang(view.language)
    # The same run gives the same file.
    pages.pdf.set_creation_date(view.run.started)
    run = view.say("Run {run}", run=view.run.run)
    caution = view.say(
        "Made by pitwatch: a decision aid, not a code check. An engineer must judge these results."
    )
    return pages.bytes([f"{shortened(view.project.name, 80)} · {title} · {run} · {run_hash[:16]}", caution])
