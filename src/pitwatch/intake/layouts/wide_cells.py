"""The block of values in a wide table, and the labels that stand for its rows or columns."""

import re
from collections.abc import Sequence

import numpy as np

from pitwatch.intake.layouts.readings import (
    CUMULATIVE,
    TOTAL,
    axis_refusal,
    check_size,
    names_axis,
    row_scales,
    value_scale,
)
from pitwatch.intake.problems import LISTED_IN_FULL, listed, setting
from pitwatch.intake.sheets.evidence import NOTE, WATER, NotReadings, other_quantity
from pitwatch.intake.sheets.headings import MAPPED, Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.numbers import plain_text
from pitwatch.wording.text import Text

ELEVATION = re.compile(r"(?i)elevation|\bRL\b|高程|标高")
AXIS = re.compile(r"(?i)(?<![a-z])[ab](?=[ _-]?(?:axis|dir|方?向|轴))|(?<=axis[ _-])[ab](?![a-z])")
DETAIL = re.compile(r"(?::|  ) ?[±+-]?[\d.]+ ?[a-zA-Z/]*$")
# These three apply to squeezed text.
STEP = re.compile(
    "incr(?!eas)|rates?$|velocity|since(?:last|prev)|速率|本次(?:$|[变位沉](?!.[观监]测))|增量|单次"
)
CHANGE = re.compile("(?<!inter)(?<!ex)changes?(?:m|mm|kn|kpa)?$|drawdown|变化[量值]|降深")
NOT_MEASURED = re.compile(
    "^(?!.*(?:measured|actual|实测)).*(?:predict|forecast|design(?!at)|^trigger|预测|设计|[报预]警值)"
)


def block_values(
    body: Sheet, headings: Sequence[Heading], corner: str, units: Heading | None = None
) -> Array:
    """One column after another, in the table's unit. `units` is a column that gives each row's."""
    column, length = body.kind.column, len(body.grid)
    if units and column not in body.rule.units and not body.cells(units).blank().all():
        body.record(headings, column)
        scale = np.tile(row_scales(body, units, headings[0].unit), len(headings))
    else:
        by_unit = {}
        for unit, heading in {heading.unit: heading for heading in headings}.items():
            body.record([each for each in headings if each.unit == unit], column)
            by_unit[unit] = value_scale(body, heading, [corner])
        scale = np.repeat([by_unit[heading.unit] for heading in headings], length)
    cells = Cells.joined([body.cells(heading) for heading in headings])
    values, bad = body.measure(cells, column, scale)
    check_size(body, values, np.nan_to_num(scale))
    at = np.flatnonzero(bad)
    messages = (
        Text(
            "'{cells}' under '{text}' is not a number, and was set aside; correct it",
            cells=cells.at(index)[:40],
            text=headings[int(index) // length].text,
        )
        for index in at
    )
    body.log.add_rows("error", body.grid.rows[at % length], messages, column)
    if marked := int((np.isnan(values) & ~bad & ~cells.blank()).sum()):
        body.log.info("{marked} cells are marked as having no reading", marked=marked)
    return values


def check_totals(body: Sheet, corner: str, headings: Sequence[Heading]) -> None:
    """Unless their headings settle it, the text around can show that the values are not the readings."""
    is_movement = body.kind.is_movement
    if body.is_chosen or all(each.rank == MAPPED for each in headings):
        return
    # These label it alone, so that it can be left out and the rest of the file read.
    labels = [body.grid.name, *(_titles(body)[-1:] if body.is_one_of_several else ())]
    if body.table == "inclinometers":
        _check_axis(body, " ".join(each.text for each in headings), [*labels, corner])
    if NOT_MEASURED.search(squeezed(body.grid.name)):
        raise other_quantity(body.grid.name)
    if is_movement and (all(_is_total(each.text) for each in headings) or any(map(_is_total, labels[1:]))):
        return
    for text in _around(body, corner):
        words = squeezed(text)
        is_step = STEP.search(words) or ((text in labels or not is_movement) and CHANGE.search(words))
        if not is_step or (is_movement and _is_total(text)):
            continue
        if text in labels:
            raise other_quantity(text)
        if not body.rule.units:
            raise NotReadings(
                "'{text}' suggests increments or rates; give the readings themselves", text=text
            )


def _check_axis(body: Sheet, headings: str, labels: list[str]) -> None:
    """The nearest text that names an axis decides. A line with a colon may only give its bearing."""
    if names_axis(body, headings, body.rule.axis):
        return
    titles = [line for line in _titles(body) if ":" not in line]
    label = next(filter(AXIS.search, [headings, *labels, *titles, body.stem]), None)
    if label and body.rule.axis not in map(str.upper, AXIS.findall(label)):
        raise axis_refusal(body, label)


def _is_total(text: str) -> bool:
    return bool(CUMULATIVE.search(text) or TOTAL.search(text))


def _titles(body: Sheet) -> list[str]:
    """The first and the last, unless they are notes or details such as 'Depth increment: 0.5 m'."""
    lines = [line for line in body.title_text.split("\n") if line]
    return [line for line in (*lines[:1], *lines[-1:]) if not NOTE.match(line) and not DETAIL.search(line)]


def _around(body: Sheet, corner: str) -> list[str]:
    return [body.grid.name or body.stem, corner, *_titles(body)]


def check_meaning(body: Sheet, corner: str, headings: Sequence[Heading]) -> None:
    """A wide table's values have no heading, so they may also be shapes or elevations."""
    check_totals(body, corner, headings)
    if body.is_chosen or body.rule.units:
        return
    for text in _around(body, corner):
        words = squeezed(text)
        if body.table == "inclinometers" and re.search(
            "deviation|absolute(?:position|profile)|管形|绝对位置", words
        ):
            raise NotReadings(
                "'{text}' suggests the shape of the casing; give its movement since the first survey",
                text=text,
            )
        if (
            ELEVATION.search(text)
            and body.table not in WATER
            and (text in (corner, body.grid.name) or body.kind.is_levelled)
        ):
            raise NotReadings(
                "'{text}' suggests elevations; give depths below the top, and movements since the "
                "first reading",
                text=text,
            )


def report_unused(
    body: Sheet, headings: Sequence[Heading], wanted: Text, remedy: str = "{HEADING: COLUMN}"
) -> None:
    """A heading with digits was probably meant to count."""
    filled = [each for each in headings if each.name != "ignore" and not body.cells(each).blank().all()]
    mistyped = [each for each in filled if not each.name and re.search(r"^\d|^column", plain_text(each.text))]
    for heading in mistyped[:LISTED_IN_FULL]:
        log = body.log.at(column=heading.text)
        if heading.cells:
            log.error("this heading is not {wanted}, so the column was set aside; correct it", wanted=wanted)
        else:
            log.warning("it has no heading, so the column was set aside; correct it")
    others = [each for each in filled if each not in mistyped[:LISTED_IN_FULL]]
    if unused := [f"'{each.text}'" for each in others if each.name != "counter"]:
        body.log.info(
            "columns not used: {names}; to use one, {setting}",
            names=listed(unused),
            setting=setting("columns", remedy),
        )
    for heading in filled[:LISTED_IN_FULL]:
        body.record([heading], None)
