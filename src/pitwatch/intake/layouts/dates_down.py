"""Monitoring data with a row for each date, and a column for each depth or instrument. Loggers write this."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.intake.layouts import temperatures
from pitwatch.intake.layouts.readings import (
    check_one_instrument,
    downward,
    is_derived,
    preferred,
    readings_frame,
    recogniser_for,
    row_names,
    row_times,
)
from pitwatch.intake.layouts.wide_cells import block_values, check_meaning, report_unused
from pitwatch.intake.problems import Unreadable, listed, quoted, setting
from pitwatch.intake.sheets.body import below, column_for, is_summary, whole_rows
from pitwatch.intake.sheets.evidence import admits, heading_says, is_vouched, refusal
from pitwatch.intake.sheets.headings import AN_ID, MAPPED, Header, Heading
from pitwatch.intake.sheets.sheet import Sheet, categories, tidy_name
from pitwatch.intake.sheets.titles import own_name, own_unit_of
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.dates import SERIAL, is_date
from pitwatch.intake.values.numbers import STARTS_AS_A_DATE, STARTS_AS_A_VALUE, is_number, plain_text
from pitwatch.intake.values.units import factor, is_unit, split_unit
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.wording.text import Text

DEPTH_HEADING = re.compile(
    r"(?i)(?:depth|深度|[dz])?[ _=:@]*(-?\d+(?:[.,]\d+)?) ?\(?(m|ft|米)?\)?(?: depth)?"
)
IDENTIFIER = re.compile(r"(?i)[ _](id|no|number|code)\.?$|编号$")
QUANTITY = (
    r"(?i)(?<![a-z])(cum(ulative)?|total|axial|force|load|water|level|elevation|depth|settlement|value"
    r"|reading|avg)(?![a-z])|累[计积]|本次|轴力|水位|标高|高程|埋深|沉降量?"
)


def read_down(sheet: Sheet) -> list[pd.DataFrame] | None:
    """None if the sheet has another layout."""
    header = _logger_header(sheet) if sheet.grid.head[0][0] == "TOA5" else _header(sheet)
    if header is None or (not sheet.is_profile and "instrument" in header.names):
        return None
    body = whole_rows(below(sheet, header), header, int(sheet.grid.widths[header.top : header.end].max()))
    times, instrument = header.all_of("time"), column_for(header, "instrument")
    others = [each for each in header.headings if each not in (*times, instrument)]
    corner = times[0].text
    vouched = is_vouched(body, corner)
    columns = _value_columns(body, others, vouched)
    if not columns and not vouched:
        raise refusal(body, corner, others)
    if not columns or (sheet.is_profile and "depth_m" in header.names and len(columns) < 2):
        return None
    check_meaning(body, corner, columns)
    dated = max(times, key=lambda each: sum(map(is_date, body.cells(each)[:20])))
    body = _dated_rows(body, dated, columns)
    body.record([dated], "time")
    body.record(
        [instrument] if instrument else Text("their headings"),
        "depth_m" if sheet.is_profile and not instrument else "instrument",
    )
    is_profile = sheet.is_profile
    if instrument is None and (is_profile or len(columns) == 1):
        check_one_instrument(body, [each for each in others if each not in columns])
    names, taken = [] if is_profile else _names(body, columns), {each.index for each in columns}
    found = temperatures.among_headings(body, [each for each in others if each.index not in taken])
    beside = temperatures.chosen_for(body, names, found)
    taken |= {each.index for each in beside if each}
    report_unused(
        body,
        [each for each in others if each.index not in taken],
        Text("a depth") if is_profile else Text("a name"),
        "{HEADING: DEPTH}" if is_profile else "{HEADING: NAME}",
    )
    length = len(body.grid)
    row, column = np.tile(np.arange(length), len(columns)), np.repeat(np.arange(len(columns)), length)
    labels = " ".join(each.text for each in columns[:1])
    frame = readings_frame(
        body,
        f"{corner} {labels}",
        instrument=row_names(body, instrument)[row] if is_profile else categories(names, column),
        time=row_times(body, times)[row],
        depth_m=_depths_m(body, columns, corner)[column] if is_profile else None,
        value=block_values(body, columns, corner),
        row=body.grid.rows[row],
    )
    if any(beside):
        frame = frame.assign(temperature_c=temperatures.from_columns(body, others, beside)[frame.index])
    return [frame]


def _logger_header(sheet: Sheet) -> Header | None:
    """Campbell's TOA5: the station, then names, units and processing."""
    if len(sheet.grid.head) < 4:
        return None
    recogniser, (_, names, units) = recogniser_for(sheet), sheet.grid.head[:3]
    headings = [
        replace(recogniser.heading(index, (name,) if name else ()), unit=unit or None)
        for index, (name, unit) in enumerate(zip(names, units, strict=True))
    ]
    # Only a sample or a mean is a reading; the rest are its extremes, their times and its scatter.
    if not is_date(sheet.grid.head[3][0]):
        kinds = [kind.casefold() in ("", "smp", "avg", "med") for kind in sheet.grid.head[3]]
        is_any = any(
            kind and each.name not in ("time", "counter", "aside")
            for kind, each in zip(kinds, headings, strict=True)
        )
        headings = [
            each if kind or not is_any or each.rank == MAPPED else replace(each, name="aside")
            for kind, each in zip(kinds, headings, strict=True)
        ]
    header = Header(1, 3 if is_date(sheet.grid.head[3][0]) else 4, headings)
    return header if "time" in header.names else None


def _header(sheet: Sheet) -> Header | None:
    head, recogniser = sheet.grid.head, recogniser_for(sheet)
    for is_day in (is_date, SERIAL.fullmatch):
        counts = Counter(index for row in head for index, cell in enumerate(row[:8]) if is_day(cell))
        if counts:
            break
    else:
        return None
    index = counts.most_common(1)[0][0]
    dated = [bool(is_day(row[index])) for row in head]
    starts = (
        at
        for at, row in enumerate(head)
        if dated[at] and (any(map(is_number, row[index + 1 :])) or any(dated[at + 1 : at + 2]))
    )
    end = next(starts, 0)
    # A first row whose date is mistyped is data all the same.
    while end > 1 and re.match(r"\d", head[end - 1][index]) and not dated[end - 1]:
        end -= 1
    while end > 1 and _gives_figures(sheet, head[end - 1][index:], head[end - 2][index + 1 :]):
        end -= 1
    top = end - 1
    while (
        top > 0
        and _only_describes(sheet, head[top][index + 1 :])
        and len(set(head[top - 1][index + 1 :]) - {""}) > 0
    ):
        top -= 1
    if top < 0:
        return None
    headings = recogniser.header(sheet.grid, top, end).headings
    if is_day is not is_date and headings[index].name != "time":
        return None
    headings[index] = replace(headings[index], name="time")
    return Header(top, end, headings)


def _gives_figures(sheet: Sheet, row: Sequence[str], above: Sequence[str]) -> bool:
    """Whether a row holds each instrument's trigger, first value or the like, and so is not their names."""
    label, cells = row[0], list(filter(None, row[1:]))
    is_under_names = not sheet.is_profile and sum(bool(AN_ID.fullmatch(cell)) for cell in above) > 1
    is_other = is_under_names or is_derived(sheet, label) or is_summary(label)
    is_key = recogniser_for(sheet).heading(0, (label,)).name in ("time", "instrument")
    return bool(label and cells) and is_other and not is_key and any(above) and all(map(is_number, cells))


def _only_describes(sheet: Sheet, cells: Sequence[str]) -> bool:
    """Whether a header row gives units or kinds of value, under the row of names."""
    recogniser, filled = recogniser_for(sheet), [cell for cell in cells if cell.strip("-")][:40]
    if len(filled) == 1 and not is_unit(filled[0]):
        return False
    return all(
        is_unit(cell)
        or (not re.search(r"\d", cell) and (is_derived(sheet, cell) or recogniser.heading(0, (cell,)).name))
        for cell in filled
    )


def _label(heading: Heading) -> str:
    """What `columns` calls it, or else its own first line."""
    if heading.rank == MAPPED and all(heading.name != kind.column for kind in KINDS.values()):
        return str(heading.name)
    return heading.cells[0] if heading.cells else ""


def _value_columns(body: Sheet, headings: list[Heading], vouched: bool) -> list[Heading]:
    column = body.kind.column
    headings = [each for each in headings if each.name != "ignore" and each.cells]
    if body.is_profile:
        depths = [each for each in headings if DEPTH_HEADING.fullmatch(plain_text(_label(each)))]
        # A unit beside a depth is the depth's own.
        return [
            each
            if each.rank == MAPPED or len(each.cells) > 1 or (body.titles[:1] and body.titles[0][0] == "TOA5")
            else replace(each, unit=None)
            for each in depths
            if not is_derived(body, " ".join(each.cells[1:]))
            and admits(body, heading_says(body, each), vouched)
        ]
    columns = [
        each
        for each in headings
        if admits(body, heading_says(body, each), vouched)
        if each.rank == MAPPED
        or (
            each.name in (None, column)
            and not is_derived(body, each.text)
            and not is_summary(split_unit(each.text)[0])
            and not IDENTIFIER.search(each.text)
            and body.cells(each)[:10000].matching(STARTS_AS_A_VALUE).any()
        )
    ]
    columns = _best_evidenced(body, columns)
    by_name: dict[str, list[Heading]] = {}
    for name, heading in zip(_names(body, columns), columns, strict=True):
        by_name.setdefault(name, []).append(heading)
    chosen = [preferred(body, rivals) for rivals in by_name.values()]
    if twice := next((rivals for rivals in chosen if len(rivals) > 1), None):
        remedy = setting("columns", f"{{column {twice[1].index + 1}: NAME or ignore}}")
        raise Unreadable(
            "several columns are one instrument's ({names}); {remedy}",
            names=listed(each.text for each in twice),
            remedy=remedy,
        )
    return [rivals[0] for rivals in chosen]


def _best_evidenced(body: Sheet, columns: list[Heading]) -> list[Heading]:
    """Those that give the quantity or its unit, and bare names; other words only if there are none."""
    column = body.kind.column

    def is_stated(heading: Heading) -> bool:
        return heading.rank == MAPPED or heading.name == column or bool(heading_says(body, heading))

    def fits(heading: Heading) -> bool:
        size = factor(heading.unit or "", column)
        # Beside movements, a length in metres is a level; beside levels, one in millimetres is a movement.
        is_alike = size is not None and (
            is_stated(heading) or not column.endswith(("_m", "_mm")) or 0.05 < size < 50
        )
        is_ambiguous = size is None and (
            not is_unit(heading.unit or "") or "ton" in str(heading.unit).lower()
        )
        return (
            heading.rank == MAPPED
            or not heading.unit
            or column in body.rule.units
            or is_alike
            or (is_ambiguous and not any(factor(each.unit or "", column) for each in columns))
        )

    columns = [each for each in columns if fits(each)] or columns
    stated = [each for each in columns if is_stated(each) or each.unit]
    # 'S1_Digits' belongs to 'S1_Load', and 'Noise(1)' to 'Load(1)'.
    owners = [re.escape(name) for each in stated if (name := _bare_name(body, tidy_name(_label(each))))]
    companion = (
        "|".join([*(rf"^{name}[ _-]+[^\W\d_]{{3}}" for name in owners), *[r"\(\d+\)$"] * bool(stated)])
        or "$^"
    )
    sure = [
        each
        for each in columns
        if each in stated or (re.search(r"\d", each.text) and not re.search(companion, each.text))
    ]
    if sure and (ambiguous := [each.text for each in columns if each not in sure]):
        remedy = setting("columns", f"{{{quoted(ambiguous[0])}: NAME}}")
        body.log.warning(
            "nothing says that {names} hold {column}, so they are not used; if they do, {remedy}",
            names=listed(ambiguous),
            column=column,
            remedy=remedy,
        )
    return sure or columns


def _names(body: Sheet, columns: list[Heading]) -> list[str]:
    names = [tidy_name(_label(each)) for each in columns]
    bare = [
        name if each.rank == MAPPED and name == each.name else _bare_name(body, name)
        for name, each in zip(names, columns, strict=True)
    ]
    if len(columns) == 1 and (
        body.rule.instrument
        or (columns[0].name and columns[0].rank != MAPPED and not re.search(r"\d", bare[0]))
    ):
        return [own_name(body)]
    # In a name such as Load(2), the word is all there is.
    return [
        own if re.search(r"[^\W\d]", own) else _without_unit(name) if own else own_name(body)
        for own, name in zip(bare, names, strict=True)
    ]


def _bare_name(body: Sheet, label: str) -> str:
    """An instrument's name without the unit and the quantity, such as S1 from 'S1 load (kN)'."""
    return re.sub(f"{QUANTITY}|{body.kind.beside_names}", "", _without_unit(label)).strip(" _-,")


def _without_unit(name: str) -> str:
    """A last letter that could be a unit, as in 'S1 N' or 'S1_T', is likelier part of the name."""
    bare, unit = split_unit(name)
    return name if unit and len(unit) == 1 and unit.isupper() else bare.strip()


def _depths_m(body: Sheet, columns: list[Heading], corner: str) -> Array:
    parts = [match for each in columns if (match := DEPTH_HEADING.fullmatch(plain_text(_label(each))))]
    beside = re.search(
        r"(?i)(?:depths?|深度) ?[(\[/]? ?(m|ft|feet|cm|mm)\b", plain_text(f"{corner} {body.title_text}")
    )
    unit = parts[0][2] or (beside[1] if beside else own_unit_of(body, "depth_m", []))
    cells = Cells.of([part[1] for part in parts])
    return downward(body, body.measure(cells, "depth_m", body.scale("depth_m", unit, "depth_m"))[0])


def _dated_rows(body: Sheet, time: Heading, columns: list[Heading]) -> Sheet:
    """Without notes, totals and repeats of the header. A different header would start another table."""
    undated = np.flatnonzero(~body.cells(time).matching(STARTS_AS_A_DATE))
    keep = np.ones(len(body.grid), bool)
    for at in undated:
        cells = body.grid.cells(at)
        label, values = cells[time.index], [cells[each.index] for each in columns]
        if (
            label
            and label in time.cells
            and (
                body.is_profile
                or any(cell and cell not in each.cells for cell, each in zip(values, columns, strict=True))
            )
        ):
            raise Unreadable("another table starts here; put each on its own sheet").at(body.grid.rows[at])
        keep[at] = (
            any(map(is_number, values))
            and not any(map(is_summary, cells))
            and not is_derived(body, label)
            and label not in time.cells
        )
    if not keep.all():
        body.log.info(
            "rows that are not readings were left out: {names}", names=listed(body.grid.rows[~keep])
        )
    return body.only(keep)
