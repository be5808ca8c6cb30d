"""The rows under a header: which column to use for what, and which rows are data."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from pitwatch.intake.problems import Unreadable, Unrecognised, listed, setting, suggestion
from pitwatch.intake.sheets.headings import (
    MAPPED,
    UNMEASURED,
    WITHIN,
    Header,
    Heading,
    Recogniser,
    find_header,
)
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import SUMMARY, squeezed
from pitwatch.intake.values.cells import Array
from pitwatch.intake.values.numbers import STARTS_AS_A_DATE, plain_text
from pitwatch.schemas.instruments.headings import Word
from pitwatch.wording.text import Text


def column_for(header: Header, name: str) -> Heading | None:
    return only_one(header.all_of(name))


def only_one(headings: Sequence[Heading]) -> Heading | None:
    """The surest of the headings that could hold a column."""
    rank = min((heading.rank for heading in headings), default=None)
    best = [heading for heading in headings if heading.rank == rank]
    if len(best) > 1:
        rivals = listed(
            Text("'{text}' (column {index})", text=heading.text, index=heading.index + 1) for heading in best
        )
        remedy = setting("columns", f"{{column {best[0].index + 1}: {best[0].name}}}")
        raise Unreadable(
            "{name} could be any of {rivals}; {remedy}", name=best[0].name, rivals=rivals, remedy=remedy
        )
    return best[0] if best else None


def no_header(sheet: Sheet, recogniser: Recogniser, needed: Text) -> Unrecognised:
    nearest = find_header(sheet.grid, recogniser, bool)
    found: Text | str = ""
    if nearest:
        unknown = [f"'{each.text}'" for each in nearest.headings if each.cells and not each.name]
        found = Text(
            " (recognised: {names}; not recognised: {unknown})",
            names=listed(sorted(nearest.names)),
            unknown=listed(unknown or ["none"]),
        )
    remedy = setting("columns", "{HEADING: COLUMN}")
    row = int(sheet.grid.rows[nearest.top]) if nearest else None
    return Unrecognised(
        "no header names {needed}{found}; add what is missing, or {remedy}",
        needed=needed,
        found=found,
        remedy=remedy,
    ).at(row)


def required_header(
    sheet: Sheet, words: Mapping[str, Word], enough: Callable[[Collection[str]], bool], needed: Text
) -> Header:
    """Finds the header, or refuses the sheet and says which columns are needed."""
    recogniser = Recogniser(words, sheet.rule.columns)
    if (header := find_header(sheet.grid, recogniser, enough)) is None:
        raise no_header(sheet, recogniser, needed)
    check_mapping(header, words)
    return header


def check_mapping(header: Header, known: Collection[str]) -> None:
    for heading in header.headings:
        if heading.rank == MAPPED and heading.name not in (*known, "ignore"):
            hint = suggestion(str(heading.name), known) or Text("choose from {names}", names=listed(known))
            raise Unreadable(
                "`columns` maps it to '{name}', which is no column; {hint}", name=heading.name, hint=hint
            ).at(column=heading.text)


def below(sheet: Sheet, header: Header) -> Sheet:
    # A logger lists its channels above the table, and 'Temperature' there is no title.
    channels = {heading.cells for heading in header.all_of("aside")}
    above = (row for row in sheet.grid.head[: header.top] if tuple(filter(None, row)) not in channels)
    titles = [*sheet.titles, *above]
    units = [heading.unit for heading in header.headings if heading.unit]
    return replace(sheet, grid=sheet.grid[header.end :], titles=titles, units=units)


def data_rows(
    sheet: Sheet, header: Header, used: Iterable[Heading | None], optional: Collection[int] = ()
) -> Sheet:
    """The sheet below its header, without repeated headers, notes, totals and rows that have slipped.

    The columns with an index in `optional` are read too, but have no say in which rows are kept.
    """
    headings = [heading for heading in used if heading]
    _report_columns(sheet, header, headings, optional)
    body = below(sheet, header)
    measured = [heading for heading in headings if heading.name not in UNMEASURED]
    body = body.only(~_repeats_header(body, sheet.grid.head[header.top : header.end], headings))
    body = _without(body, _notes(body, measured, headings), Text("has no values"))
    labels = [each for each in headings if each.name in ("instrument", "borehole", "sample", "soil", "layer")]
    # A lab sheet's statistics may be labelled in any of the columns that lead up to its results.
    leading = header.headings[: 6 if sheet.table == "lab" else 1]
    first = [each for each in leading if each.name not in ("test", "stress", "expert")]
    body = _without(body, _summaries(body, [*labels, *first], headings), Text("is a total or a statistic"))
    body = whole_rows(body, header, int(sheet.grid.widths[header.top : header.end].max()))
    for heading in header.headings:
        if heading in headings and heading.name:
            body.record([heading], heading.name)
        elif heading.cells and heading.index not in (*optional, *(each.index for each in headings)):
            body.record([heading], None)
    return body


def _report_columns(sheet: Sheet, header: Header, used: list[Heading], optional: Collection[int]) -> None:
    taken = {*optional, *(heading.index for heading in used)}
    unused = [
        f"'{heading.text}'"
        for heading in header.headings
        if heading.cells and heading.index not in taken and heading.name not in ("ignore", "counter")
    ]
    row, remedy = int(sheet.grid.rows[header.top]), setting("columns", "{HEADING: COLUMN}")
    if len(sheet.rule.columns) > sum(heading.rank == MAPPED for heading in header.headings):
        sheet.log.at(row).warning(
            "not all of {names} under `columns` are headings here", names=listed(sheet.rule.columns)
        )
    if unused:
        sheet.log.at(row).info(
            "columns not used: {names}; to use one, {remedy}", names=listed(unused), remedy=remedy
        )
    if loose := [
        Text("'{text}' as {name}", text=heading.text, name=heading.name)
        for heading in used
        if heading.name and heading.rank == WITHIN
    ]:
        sheet.log.at(row).info("read {names}; if that is wrong, {remedy}", names=listed(loose), remedy=remedy)


def _repeats_header(body: Sheet, rows: Sequence[Sequence[str]], used: list[Heading]) -> Array:
    repeats = np.zeros(len(body.grid), bool)
    for row in rows:
        named = [heading for heading in used if row[heading.index].strip("-")][:3]
        if named:
            same = [body.cells(heading).equal(row[heading.index]) for heading in named]
            repeats |= np.logical_and.reduce(same)
    return repeats


def _notes(body: Sheet, measured: list[Heading], used: list[Heading]) -> Array:
    """Rows with nothing like a number or a date, and no more than one text that is not a `label: value`."""
    notes = np.ones(len(body.grid), bool)
    for heading in sorted(measured, key=lambda each: each.name != "time"):
        if notes.any():
            notes &= ~body.cells(heading).matching(STARTS_AS_A_DATE)
    for at in np.flatnonzero(notes):
        cells = body.grid.cells(at)
        texts = {cells[each.index] for each in used if not re.search("[:：]", cells[each.index])} - {""}
        # A layer that lacks its depth must not vanish, or the next would take its place.
        is_layer = body.table == "boreholes" and len(texts) == 1 and (not cells[0] or not notes[at:].all())
        notes[at] = len(texts) < 2 and not is_layer
    return notes


def _summaries(body: Sheet, labels: list[Heading], used: list[Heading]) -> Array:
    summaries, is_sure = np.zeros((2, len(body.grid)), bool)
    for heading in {heading.index: heading for heading in labels}.values():
        cells = body.cells(heading)
        worded = np.asarray(pc.match_substring_regex(cells.texts, r"^[^0-9]")) & cells.used
        worded[worded] = [is_summary(text) for text in cells.texts.filter(worded).to_pylist()]
        summaries |= cells.where(worded)
        if worded.any() and not summaries.all():
            is_sure |= cells.where(worded) & ~cells.matching("^[A-Za-z]{1,3}$")
    # On a row with a date, a short word such as SD is an instrument's name.
    for heading in used:
        if heading.name == "time" and (ambiguous := summaries & ~is_sure).any():
            summaries[ambiguous] = ~body.only(ambiguous).cells(heading).matching(STARTS_AS_A_DATE)
    return summaries


def is_summary(text: str) -> bool:
    return not text[:1].isdigit() and bool(SUMMARY.fullmatch(squeezed(text)))


def _without(body: Sheet, unwanted: Array, why: Text) -> Sheet:
    if unwanted.any():
        at = np.flatnonzero(unwanted)
        first = plain_text(next(filter(None, body.grid.cells(at[0]))))[:40]
        others = Text(", as were rows {names}", names=listed(body.grid.rows[at[1:]])) if len(at) > 1 else ""
        body.log.at(body.grid.rows[at[0]]).info(
            "the row '{first}' {why} and was left out{others}", first=first, why=why, others=others
        )
        rows = Text("rows {names}", names=listed(body.grid.rows[at]))
        body.record(rows, None, Text("'{first}' {why}", first=first, why=why))
    return body.only(~unwanted)


def whole_rows(body: Sheet, header: Header, width: int) -> Sheet:
    """A row with more or fewer fields than the header may have its values under the wrong headings."""
    grid = body.grid
    if not grid.separator or not len(grid):
        return body
    named = max((heading.index for heading in header.headings if heading.cells), default=0) + 1
    slipped = np.zeros(len(grid), bool)
    for column in grid.columns[named:]:
        slipped |= ~column.blank() & ((grid.widths > width) | column.matching(r"^\d+$"))
    message = Text(
        "it has more fields than the header and was set aside; quote any value that holds '{separator}'",
        separator=grid.separator,
    )
    body.log.add_rows("error", grid.rows[slipped], message)
    if 0 < (short := grid.widths < named).mean() < 0.5:
        message = Text("it has fewer fields than the header; check that each value is under its own heading")
        body.log.add_rows("warning", grid.rows[short], message)
    return body.only(~slipped)
