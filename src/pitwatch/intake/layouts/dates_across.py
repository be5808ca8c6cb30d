"""Monitoring data with a column for each date, and a row for each depth or instrument."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from pitwatch.intake.layouts import temperatures
from pitwatch.intake.layouts.readings import (
    depths_m,
    is_derived,
    preferred,
    readings_frame,
    recogniser_for,
    row_names,
    rows_of_the_quantity,
)
from pitwatch.intake.layouts.wide_cells import block_values, check_meaning, report_unused
from pitwatch.intake.problems import Unreadable, Unrecognised, listed, setting
from pitwatch.intake.sheets.body import below, column_for, is_summary, whole_rows
from pitwatch.intake.sheets.evidence import (
    RETITLE,
    OtherAxis,
    OtherQuantity,
    admits,
    heading_says,
    is_vouched,
    refusal,
    to_read,
)
from pitwatch.intake.sheets.headings import AN_ID, Header, Heading
from pitwatch.intake.sheets.sheet import NAMED_ONCE_SHARE, Sheet
from pitwatch.intake.sheets.vocabulary import ASIDE, COUNTER, squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.dates import DAY_IN_TEXT, SERIAL, is_date, parse_clocks
from pitwatch.intake.values.numbers import STARTS_AS_A_VALUE, is_number, plain_text
from pitwatch.intake.values.units import is_unit
from pitwatch.schemas.instruments.kinds import SUPPORT_LOADS
from pitwatch.wording.text import Text

MOST_ROWS_UNDER_DATES = 3
INITIAL = "initial|baseline|初始|初值|unit|单位"
HALF_DAY = re.compile("(?i)[ap]m|[上下]午")
ABOUT_THE_SITE = re.compile(r"dig|excavat|开挖|挖深|施工")


def read_across(sheet: Sheet, least_dates: int) -> list[pd.DataFrame] | None:
    """None if the sheet has another layout. A further row of dates starts a further table."""
    top = _first_date_row(sheet, least_dates)
    if top is None:
        return None
    cells = sheet.grid.columns[_dated(sheet.grid.head[top])[0]]
    maybe = np.flatnonzero(cells.matching(r"\d[-/.年 ]\w+[-/.月, ]+\d"))
    tops = [top, *(int(at) for at in maybe if at > top and _date_in(cells.at(at)))]
    starts = [0]
    for before, start in pairwise(tops):
        while (
            start > before + 1
            and not any(map(is_number, sheet.grid.cells(start - 1)[1:]))
            and tops[len(starts)] - start < 12
        ):
            start -= 1
        starts.append(start)
    frames, left_out = [], []
    for start, own, end in zip(starts, tops, [*starts[1:], len(cells)], strict=True):
        block = sheet.part(start, end, top, len(tops) > 1)
        try:
            frames.append(_read(block, own - start))
        except (OtherAxis, OtherQuantity) as problem:
            left_out.append((problem, int(sheet.grid.rows[own])))
    if not frames:
        raise left_out[0][0]
    for why, row in left_out:
        is_alone = not (sheet.grid.name or sheet.is_one_of_several)
        remedy = to_read(sheet.table, setting("table", sheet.table) if is_alone else RETITLE)
        sheet.log.at(row).warning(
            "it was not read: {problem}{remedy}",
            problem=why,
            remedy=remedy if isinstance(why, OtherQuantity) else "",
        )
    return frames


def _date_in(cell: str) -> str:
    """A heading such as '2026-09-01 (mm)' is a date too."""
    if len(cell) < 6 or is_date(cell):
        return cell if len(cell) > 5 else ""
    days = DAY_IN_TEXT.findall(plain_text(cell))
    return days[0] if len(days) == 1 and not re.search(r"[:：](?!\d\d)|[^\d][:：]", cell) else ""


def _dated(row: Sequence[str]) -> list[int]:
    dated = [index for index, cell in enumerate(row) if index and _date_in(cell)]
    return dated or [index for index, cell in enumerate(row) if index and SERIAL.fullmatch(cell)]


def _first_date_row(sheet: Sheet, least_dates: int) -> int | None:
    head = sheet.grid.head
    for top, row in enumerate(head[:-1]):
        dated = _dated(row)
        if len(dated) < least_dates or is_date(row[0]) or len(set(filter(None, row))) < 1 + bool(row[0]):
            continue
        if not _date_in(row[dated[0]]) and (top or len(dated) < 2):
            continue
        between = [cell for cell in row[dated[0] : dated[-1] + 1] if cell]
        is_followed = any(_date_in(head[top + 1][index]) for index in dated)
        has_values = any(is_number(other[index]) for other in head[top + 1 : top + 12] for index in dated)
        numbers_beside = sum(is_number(cell) for index, cell in enumerate(row) if index not in dated)
        if (
            len(dated) >= 2 * len(between) / 3
            and has_values
            and not is_followed
            and numbers_beside < len(dated)
        ):
            return top
    return None


def _read(sheet: Sheet, top: int) -> pd.DataFrame:
    head, recogniser = sheet.grid.head, recogniser_for(sheet)
    dated, end = _dated(head[top]), top + 1
    while end < min(top + 1 + MOST_ROWS_UNDER_DATES, len(head) - 1) and _is_subheading(head[end], dated):
        end += 1
    header = recogniser.header(sheet.grid, top, end)
    labels = Header(top, end, header.headings[: dated[0]])
    body = whole_rows(below(sheet, header), header, int(sheet.grid.widths[top:end].max()))
    if not len(body.grid):
        return pd.DataFrame()
    # A column of other figures among the labels says nothing of those under the dates.
    key_text = " ".join(
        " ".join(each.cells)
        for each in labels.headings
        if not each.index
        or each.name in ("instrument", "depth_m")
        or body.table in sheet.quantities_in(each.text)
        or body.cells(each).blank().all()
    )
    vouched = is_vouched(body, key_text)
    above = [row for row in head[max(0, top - MOST_ROWS_UNDER_DATES) : top] if _describes(body, row, dated)]
    rows = [head[top], *above, *filter(_is_about_values, head[top + 1 : end])]
    is_named = any(
        body.table in sheet.quantities_in(row[index]) for row in rows for index in range(dated[0], len(row))
    )
    kinds = [
        replace(each, name="item") if _is_item(body, each) else each
        for each in labels.headings
        if each.name != "aside"
    ]
    if not (is_wanted := rows_of_the_quantity(body, kinds, vouched or is_named)).any():
        raise refusal(body, key_text)
    # An initial value beside them does tell their unit and their datum.
    corner = " ".join(
        [key_text, *(each.text for each in labels.headings if re.search(INITIAL, squeezed(each.text)))]
    )
    beside = [cell if cell in corner else "" for cell in head[top][: dated[0]]]
    titled, body = body, replace(body, titles=[*body.titles, beside])
    columns, times = _date_columns(body, header, rows, dated, vouched or not is_named)
    check_meaning(titled, key_text, columns)
    instrument, depth = _label_columns(
        body, replace(labels, headings=[each for each in kinds if each.name != "item"] or kinds)
    )
    every_row, body = body, _rows_of_readings(body, labels, instrument, depth, columns, is_wanted)
    body.record(Text("the row of dates"), "time")
    body.record([instrument] if instrument else [], "instrument")
    body.record([depth] if depth else [], "depth_m")
    units = None if depth else column_for(labels, "unit")
    taken = {heading.index for heading in (*columns, instrument, depth, units) if heading}
    others = [each for each in header.headings if each.index not in taken and each.index not in dated]
    report_unused(body, others, Text("a date with its year"))
    if not columns or not len(body.grid):
        return pd.DataFrame()
    row = np.tile(np.arange(len(body.grid)), len(columns))
    names = row_names(body, instrument)
    frame = readings_frame(
        body,
        corner,
        body.cells(units)[row] if units else None,
        instrument=names[row],
        time=np.repeat(times, len(body.grid)),
        depth_m=depths_m(body, depth)[row] if depth else None,
        value=block_values(body, columns, corner, units),
        row=body.grid.rows[row],
    )
    if body.kind is SUPPORT_LOADS:
        read_c = temperatures.from_rows(every_row, labels.headings, list(map(str, names)), columns)
        return frame.assign(temperature_c=read_c[frame.index])
    return frame


def _describes(body: Sheet, row: Sequence[str], dated: list[int]) -> bool:
    """Whether a row above the dates says which of their columns are totals, and which are changes."""
    cells, recogniser = {row[index] for index in dated} - {""}, recogniser_for(body)
    return len(cells) > 1 and all(
        is_derived(body, cell)
        or body.quantities_in(cell)
        or recogniser.heading(0, (cell,)).name == body.kind.column
        for cell in cells
    )


def _is_item(body: Sheet, heading: Heading) -> bool:
    texts = [text for text in body.cells(heading).distinct()[1][:200] if text]
    return heading.name == "item" or (
        not heading.name
        and bool(texts)
        and all(body.quantities_in(text) and not re.search(r"\d", text) for text in texts)
    )


def _is_subheading(row: Sequence[str], dated: list[int]) -> bool:
    cells = [row[index] for index in dated if row[index]]
    return (
        not is_number(row[0])
        and not any(map(is_number, cells))
        and (bool(cells) or not row[0] or not re.search(r"\d", row[0]))
    )


def _is_about_values(row: Sequence[str]) -> bool:
    """A row of the works' progress, such as 'excavated to 5 m', says nothing of the values under it."""
    label = squeezed(row[0])
    return (not re.fullmatch(ASIDE.exact, label) and not ABOUT_THE_SITE.match(label)) or len(label) > 8


def _date_columns(
    body: Sheet, header: Header, rows: Sequence[Sequence[str]], dated: list[int], vouched: bool
) -> tuple[list[Heading], Array]:
    """One column for each survey, and its time. A date may stand over several, such as change and total."""
    recogniser, day, left_out = recogniser_for(body), "", []
    by_date: dict[tuple[str, str], list[Heading]] = {}
    for heading in header.headings[dated[0] :]:
        first, under = rows[0][heading.index], tuple(filter(None, (row[heading.index] for row in rows[1:])))
        day = (_date_in(first) or first) if heading.index in dated else "" if first or not under else day
        clock = next((cell for cell in under if re.match(r"\d\d?:\d\d", cell)), "")
        half = next((cell for cell in under if HALF_DAY.fullmatch(cell) and is_date(f"{day} {cell}")), "")
        rest = (cell for cell in under if cell not in (clock, half))
        words = tuple(filter(None, (plain_text(first).replace(plain_text(day), ""), *rest)))
        own = recogniser.heading(heading.index, words)
        is_wanted = not is_derived(body, " ".join(words)) and admits(body, heading_says(body, own), vouched)
        if day and "ignore" not in (heading.name, own.name) and is_wanted:
            bare_units = (word for word in words if is_unit(word))
            unit = own.unit if own.name == body.kind.column else next(bare_units, None)
            stamp = f"{day} {half}" if half and not clock else day, clock
            by_date.setdefault(stamp, []).append(replace(own, cells=(stamp[0], *words), unit=unit))
        elif day:
            left_out.append(" ".join(words))
    if left_out:
        body.log.info("columns not used: those headed {names}", names=listed(left_out))
        body.record(Text("the columns headed {names}", names=listed(left_out)), None)
    columns, stamps = [], []
    for stamp, rivals in by_date.items():
        rivals = preferred(body, [each for each in rivals if each.name == body.kind.column] or rivals)
        if len({each.cells for each in rivals}) > 1 and len(by_date) < 0.6 * len(header.headings[dated[0] :]):
            remedy = setting("columns", "{HEADING: ignore}")
            raise Unreadable(
                "one date has several columns ({names}); {remedy}",
                names=listed(each.text for each in rivals),
                remedy=remedy,
            )
        columns += rivals
        stamps += [stamp] * len(rivals)
    if not columns:
        raise Unreadable("its columns hold increments or rates; give the readings themselves")
    times = body.times([day for day, _ in stamps]) + parse_clocks([clock for _, clock in stamps])
    for heading in (each for each, time in zip(columns, times, strict=True) if np.isnat(time)):
        body.log.at(column=heading.text).error(
            "this is no possible date, so its column was set aside; correct it"
        )
    return columns, times


def _label_columns(body: Sheet, labels: Header) -> tuple[Heading | None, Heading | None]:
    instrument, depth = column_for(labels, "instrument"), column_for(labels, "depth_m")
    filled = [each for each in labels.headings if not body.cells(each).blank().all()]
    free = [
        each
        for each in filled
        if each.name not in ("aside", "ignore", "unit") and each not in (instrument, depth)
    ]
    numeric = [each for each in free if body.cells(each).matching(r"^-?[\d.,]+ ?(m|ft)?$").mean() > 0.5]
    worded = [each for each in free if each not in numeric]
    if body.is_profile:
        if instrument and not depth and len(filled) == 1:
            numeric = [instrument]
            instrument = None
        depth = depth or _the_only([each for each in numeric if each.name != "counter"], "depth_m")
        return instrument or (_the_only(worded, "instrument") if worded else None), depth
    if instrument is None and len(worded) > 1:
        # Of a level and its load cells, or a name and a kind of row, the instruments are the more varied.
        worded = [max(worded, key=lambda each: len(set(body.cells(each))))]
    return instrument or _the_only(worded or numeric, "instrument"), None


def _the_only(headings: list[Heading], name: str) -> Heading:
    if len(headings) != 1:
        remedy = setting("columns", f"{{column 1: {name}}}")
        raise (Unreadable if headings else Unrecognised)(
            Text(
                "it is not clear which column left of the dates holds {name}; {remedy}",
                name=name,
                remedy=remedy,
            )
        )
    return headings[0]


def _rows_of_readings(
    body: Sheet,
    labels: Header,
    instrument: Heading | None,
    depth: Heading | None,
    columns: list[Heading],
    is_wanted: Array,
) -> Sheet:
    has_values = np.logical_or.reduce([body.cells(each).matching(STARTS_AS_A_VALUE) for each in columns])
    aside = np.zeros(len(body.grid), bool)
    for heading in labels.headings:
        if heading.name != "aside":
            aside |= np.array([_is_aside(body, text) for text in body.cells(heading)], bool)
    aside &= is_wanted
    if aside.any():
        body.record(
            Text("rows {names}", names=listed(body.grid.rows[aside])), None, Text("they are not readings")
        )
        texts = [
            " ".join(body.grid.cells(at)[: len(labels.headings)]).strip() for at in np.flatnonzero(aside)
        ]
        could_be_a_name = any(AN_ID.fullmatch(text) for text in texts)
        text = Text("rows that are not readings were left out: {names}", names=listed(texts))
        body.log.at(body.grid.rows[aside][0]).add("warning" if could_be_a_name else "info", text)
    if instrument and body.cells(instrument).blank().mean() >= NAMED_ONCE_SHARE:
        # The name may stand on a row that is left out, so it is carried down first.
        names = row_names(body, instrument).astype(object)
        filled = list(body.grid.columns)
        filled[instrument.index] = Cells.of([name if isinstance(name, str) else "" for name in names])
        body = replace(body, grid=replace(body.grid, columns=filled))
    key = depth or instrument
    assert key is not None
    return body.only(
        is_wanted & ~aside & (has_values | body.cells(key).matching(r"^[^:：]{0,12}\d[^:：]{0,6}$"))
    )


def _is_aside(body: Sheet, text: str) -> bool:
    words = squeezed(text)
    if not words or is_number(text):
        return False
    is_other = any(
        re.fullmatch(word.exact, words) or re.search(word.within, words) for word in (ASIDE, COUNTER)
    )
    return is_other or is_summary(text) or is_derived(body, text) or bool(ABOUT_THE_SITE.search(words))
