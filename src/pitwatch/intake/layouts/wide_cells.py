"""The block of values in a wide table, and the labels that stand for its rows or columns."""

import re
from collections.abc import Sequence

import numpy as np

from pitwatch.intake.layouts.readings import check_size, value_scale
from pitwatch.intake.problems import LISTED_IN_FULL, Unreadable, listed, setting
from pitwatch.intake.sheets.evidence import WATER
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.numbers import plain_text
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.wording.text import said

ELEVATION = re.compile(r"(?i)elevation|\bRL\b|高程|标高")


def block_values(body: Sheet, headings: Sequence[Heading], corner: str) -> Array:
    """One column after another, in the table's unit."""
    column, length = VALUE_COLUMNS[body.table], len(body.grid)
    by_unit = {}
    for unit, heading in {heading.unit: heading for heading in headings}.items():
        body.record([each for each in headings if each.unit == unit], column)
        by_unit[unit] = value_scale(body, heading, [corner])
    scale = np.repeat([by_unit[heading.unit] for heading in headings], length)
    cells = Cells.joined([body.cells(heading) for heading in headings])
    values, bad = body.measure(cells, column, scale)
    check_size(body, values, scale)
    at = np.flatnonzero(bad)
    messages = (
        said(
            "'{cells}' under '{text}' is not a number, and was set aside; correct it",
            cells=cells.at(index)[:40],
            text=headings[int(index) // length].text,
        )
        for index in at
    )
    body.log.add_rows("error", body.grid.rows[at % length].tolist(), messages, column)
    if marked := int((np.isnan(values) & ~bad & ~cells.blank()).sum()):
        body.log.add("info", said("{marked} cells are marked as having no reading", marked=marked))
    return values


def check_meaning(body: Sheet, corner: str) -> None:
    """A wide table's values have no heading, so only the text around can show that they are not totals."""
    if body.is_chosen or body.rule.units:
        return
    remedy = said("or if they are that, {setting}", setting=setting("table", body.table))
    for text in (body.grid.name, corner, *body.title_text.split("\n")[:: max(1, len(body.titles) - 1)]):
        words = squeezed(text)
        is_change = re.search("incr|rate$|rates$|velocity|速率|本次(?!累)[变位沉]|增量|单次", words)
        if is_change and not re.search("cum|累", words):
            raise Unreadable(
                said(
                    "'{text}' suggests increments or rates; give the readings themselves, {remedy}",
                    text=text,
                    remedy=remedy,
                )
            )
        if body.table == "inclinometers" and re.search(
            "deviation|absolute(?:position|profile)|管形|绝对位置", words
        ):
            raise Unreadable(
                said(
                    "'{text}' suggests the tube's shape; give its movement since the first survey, {remedy}",
                    text=text,
                    remedy=remedy,
                )
            )
        if (
            ELEVATION.search(text)
            and body.table not in WATER
            and (text in (corner, body.grid.name) or body.table == "settlements")
        ):
            raise Unreadable(
                said(
                    "'{text}' suggests elevations; give depths below the top, and movements since the "
                    "first reading, {remedy}",
                    text=text,
                    remedy=remedy,
                )
            )


def report_unused(
    body: Sheet, headings: Sequence[Heading], wanted: str, remedy: str = "{HEADING: COLUMN}"
) -> None:
    """A heading with digits was probably meant to count."""
    filled = [each for each in headings if each.name != "ignore" and not body.cells(each).blank().all()]
    mistyped = [each for each in filled if not each.name and re.search(r"^\d|^column", plain_text(each.text))]
    for heading in mistyped[:LISTED_IN_FULL]:
        cause = (
            said("this heading is not {wanted}", wanted=wanted)
            if heading.cells
            else said("it has no heading")
        )
        message = said("{cause}, so the column was set aside; correct it", cause=cause)
        body.log.add("error" if heading.cells else "warning", message, None, heading.text)
    if unused := [
        f"'{each.text}'"
        for each in filled
        if each not in mistyped[:LISTED_IN_FULL] and each.name != "counter"
    ]:
        body.log.add(
            "info",
            said(
                "columns not used: {names}; to use one, {setting}",
                names=listed(unused),
                setting=setting("columns", remedy),
            ),
        )
    for heading in filled[:LISTED_IN_FULL]:
        body.record([heading], None)
