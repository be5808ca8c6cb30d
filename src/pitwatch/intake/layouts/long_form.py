"""Monitoring data with one reading in each row."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.intake.layouts import temperatures
from pitwatch.intake.layouts.raw_surveys import deviations
from pitwatch.intake.layouts.readings import (
    CUMULATIVE,
    axis_refusal,
    check_one_instrument,
    check_size,
    depths_m,
    is_derived,
    other_axis,
    preferred,
    readings_frame,
    recogniser_for,
    row_names,
    row_scales,
    row_times,
    rows_of_the_quantity,
    value_scale,
)
from pitwatch.intake.layouts.wide_cells import check_totals
from pitwatch.intake.problems import Unreadable, setting
from pitwatch.intake.sheets.body import below, check_mapping, column_for, data_rows, is_summary, only_one
from pitwatch.intake.sheets.evidence import OtherQuantity, admits, heading_says, is_vouched, refusal
from pitwatch.intake.sheets.headings import EXACT, MAPPED, Header, Heading, find_header
from pitwatch.intake.sheets.sheet import Sheet, source_rows
from pitwatch.intake.sheets.titles import own_time
from pitwatch.intake.sheets.vocabulary import DEPTH, squeezed
from pitwatch.intake.values.cells import Array
from pitwatch.intake.values.numbers import is_number
from pitwatch.intake.values.units import split_unit
from pitwatch.schemas.instruments.headings import MOVEMENT
from pitwatch.wording.text import Text

MOST_TITLE_ROWS = 12
DIRECTIONS = ("horizontal|lateral|水平", "vertical|settle|[竖垂][向直]|沉降")
RESULTANT = re.compile(f"(?:cum(?:ulative)?|total|累[计积]|总)?{MOVEMENT}")


def read_long(sheet: Sheet) -> list[pd.DataFrame] | None:
    """None if the sheet has another layout."""
    header = _header(sheet)
    if header is None:
        return None
    check_mapping(header, recogniser_for(sheet).words)
    if {"instrument", "time"} <= header.names:
        return [_read(sheet, header)]
    frames = []
    for block in _blocks(sheet, header):
        own = _header(block)
        if own is None:
            raise Unreadable("the header changes here; put each table on its own sheet").at(
                block.grid.rows[0]
            )
        frames.append(_read(block, own))
    return frames


def _header(sheet: Sheet) -> Header | None:
    column = sheet.kind.column

    def enough(names: Collection[str]) -> bool:
        has_value = column in names or ("a0" in names and "a180" in names)
        return has_value and (
            "depth_m" in names if sheet.is_profile else "time" in names or "instrument" in names
        )

    header = find_header(sheet.grid, recogniser_for(sheet), enough)
    if header and not sheet.is_profile and "instrument" not in header.names:
        # Otherwise each column is an instrument.
        values = preferred(sheet, header.all_of(column))
        named = [
            each
            for each in header.headings
            if not each.name and any(map(str.isdigit, each.text)) and each.cells
        ]
        is_one_of_them = named or is_summary(split_unit(values[0].text)[0])
        if len(values) > 1 or values[0].rank > EXACT or (is_one_of_them and values[0].rank != MAPPED):
            return None
    return header


def _blocks(sheet: Sheet, header: Header) -> Iterator[Sheet]:
    """Surveys one below another, each under its own title and a copy of the header."""
    key = (header.all_of("depth_m") or header.all_of(sheet.kind.column))[0]
    cells, first = sheet.cells(key), sheet.grid.head[header.top][key.index] or key.cells[0]
    repeats = [int(at) for at in np.flatnonzero(cells.equal(first)) if at >= header.end]
    starts = [0]
    for start in repeats:
        floor = max(start - MOST_TITLE_ROWS, starts[-1] + 1)
        while start > floor and not is_number(cells.at(start - 1)):
            start -= 1
        starts.append(start)
    for start, end in zip(starts, [*starts[1:], len(cells)], strict=True):
        yield sheet.part(start, end, header.top, bool(repeats))


def _read(sheet: Sheet, header: Header) -> pd.DataFrame:
    column, body = sheet.kind.column, below(sheet, header)
    vouched, items = is_vouched(body), _item_columns(body, header)
    values = [
        each
        for each in header.all_of(column)
        if admits(body, heading_says(body, each), vouched or bool(items))
    ]
    has_depths = any(
        re.fullmatch(DEPTH.exact, squeezed(split_unit(each.text)[0])) for each in header.headings
    )
    # Movement at depths is an inclinometer's, unless something says that it is settlement.
    is_unsaid = sheet.kind.is_levelled and not (sheet.log.has_evidence or sheet.is_chosen or items)
    is_a_profile = has_depths and (sheet.table == "wall_tops" or is_unsaid)
    if not (values or {"a0", "a180"} <= header.names) or is_a_profile:
        raise refusal(body, "", header.all_of(column))
    value = only_one(preferred(sheet, _without_resultant(header, values)))
    if value and value.rank != MAPPED and other_axis(sheet, value.text):
        raise axis_refusal(sheet, value.text)
    # A title that speaks of changes speaks of their own column, if there is one.
    if value and not any(is_derived(sheet, each.text) for each in header.headings):
        check_totals(body, "", [value])
    faces = [] if value else [column_for(header, f"{sheet.rule.axis.lower()}{face}") for face in (0, 180)]
    instrument, depth, unit, axis, tip = (
        column_for(header, name) for name in ("instrument", "depth_m", "unit", "axis", "tip_level_m")
    )
    (temperature,) = temperatures.chosen_for(body, [""], temperatures.among_headings(body, header.headings))
    used = [instrument, *header.all_of("time"), depth, value, unit, axis, tip, *items, *faces]
    body = data_rows(sheet, header, used, [temperature.index] if temperature else [])
    if items and len(body.grid):
        if not (keep := rows_of_the_quantity(body, items, False)).any():
            raise OtherQuantity("no row under '{text}' is of {table}", text=items[0].text, table=sheet.table)
        body = _filled_down(body, [instrument, *header.all_of("time")]).only(keep)
    if axis:
        body = _of_axis(body, axis)
    if not len(body.grid):
        return pd.DataFrame()
    if instrument is None:
        check_one_instrument(body, header.headings)
    depths = depths_m(body, depth) if depth else None
    names = row_names(body, instrument)
    if value:
        read = {"value": _values(body, value, unit)}
    else:
        assert depths is not None
        read = deviations(body, faces, names, depths)
    frame = readings_frame(
        body,
        value.text if value else "",
        body.cells(unit)[source_rows(body.cells(unit).blank())] if unit else None,
        instrument=names,
        time=survey_times(body, header),
        depth_m=depths,
        **read,
        row=body.grid.rows,
    )
    if temperature:
        return frame.assign(
            temperature_c=temperatures.from_columns(body, header.headings, [temperature])[frame.index]
        )
    return frame.assign(tip_level_m=body.numbers(tip)[0][frame.index]) if tip else frame


def _without_resultant(header: Header, values: list[Heading]) -> list[Heading]:
    """Beside a horizontal and a vertical column, a movement in no direction may be their resultant."""
    texts = {each: squeezed(split_unit(each.text)[0]) for each in header.headings}
    is_beside_both = all(any(re.search(way, text) for text in texts.values()) for way in DIRECTIONS)
    vague = [each for each in values if each.rank != MAPPED and RESULTANT.fullmatch(texts[each])]
    if not is_beside_both or not vague or any(each.rank == MAPPED for each in values):
        return values
    if vague == values or any(CUMULATIVE.search(each.text) for each in vague):
        remedy = setting("columns", f"{{HEADING: {vague[0].name}}}")
        raise Unreadable(
            "'{text}' may be the resultant of two directions; {remedy}", text=vague[0].text, remedy=remedy
        )
    return [each for each in values if each not in vague]


def _item_columns(body: Sheet, header: Header) -> list[Heading]:
    """The columns that say, row by row, which quantity the value is."""
    items = []
    for heading in header.headings:
        if heading.name in ("item", None) and not body.cells(heading)[:20].matching(r"^[-+]?\d").any():
            named = [
                bool(body.quantities_in(text)) for text in body.cells(heading).distinct()[1][:200] if text
            ]
            if any(named) and (heading.name or all(named)):
                items.append(replace(heading, name="item"))
    return items


def _filled_down(body: Sheet, headings: list[Heading | None]) -> Sheet:
    """A name or a date that is written once may stand on a row that is about to be left out."""
    columns = list(body.grid.columns)
    for heading in filter(None, headings):
        columns[heading.index] = body.cells(heading)[source_rows(body.cells(heading).blank())]
    return replace(body, grid=replace(body.grid, columns=columns))


def survey_times(body: Sheet, header: Header) -> Array:
    if "time" in header.names:
        return row_times(body, header.all_of("time"))
    if (time := own_time(body)) is None:
        raise Unreadable(
            "its readings have no date; add a date column, put the date in the title or the file's name, or "
            "{setting}",
            setting=setting("columns", "{HEADING: time}"),
        )
    return np.full(len(body.grid), time)


def _of_axis(body: Sheet, axis: Heading) -> Sheet:
    codes, texts = body.cells(axis).distinct()
    letters = np.array([squeezed(text).removeprefix("axis")[:1] for text in texts])
    if len(texts) > 1 and not set(letters) <= {"a", "b"}:
        raise Unreadable(
            "it mixes directions ({texts}, {second}); keep the one toward the pit",
            texts=texts[0],
            second=texts[1],
        ).at(column=axis.text)
    if len(texts) == 1 and other_axis(body, letters[0]):
        raise axis_refusal(body, texts[0])
    return body.only((letters == body.rule.axis.lower())[codes]) if len(texts) > 1 else body


def _values(body: Sheet, heading: Heading, unit: Heading | None) -> Array:
    column, scale = body.kind.column, np.ones(1)
    if unit and column not in body.rule.units:
        scale = row_scales(body, unit, heading.unit)
    else:
        scale *= value_scale(body, heading)
    values, bad = body.measure(body.cells(heading), column, scale)
    check_size(body, values, np.nan_to_num(scale))
    body.reject(bad, heading, Text("is not a number"))
    empty = np.isnan(values) & ~bad & ~np.isnan(scale)
    if empty.all():
        raise Unreadable("this column has no values; export the file again").at(column=heading.text)
    body.log.add_rows("warning", body.grid.rows[empty], Text("there is no reading in this row"), heading.text)
    return values
