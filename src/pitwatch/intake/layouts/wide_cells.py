"""The block of values in a wide table, and the labels that stand for its rows or columns."""

import re
from collections.abc import Sequence

import numpy as np

from pitwatch.intake.layouts.readings import value_scale
from pitwatch.intake.problems import LISTED_IN_FULL, Unreadable, listed, setting
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import VALUES, squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.numbers import plain_text
from pitwatch.schemas.folders import VALUE_COLUMNS

ELEVATION = re.compile(r"(?i)elevation|\bRL\b|高程|标高")


def block_values(body: Sheet, headings: Sequence[Heading], corner: str) -> Array:
    """One column after another, in the table's unit."""
    column, length = VALUE_COLUMNS[body.table], len(body.grid)
    scales = {heading.unit: heading for heading in headings}
    by_unit = {unit: value_scale(body, heading, [corner]) for unit, heading in scales.items()}
    scale = np.repeat([by_unit[heading.unit] for heading in headings], length)
    cells = Cells.joined([body.cells(heading) for heading in headings])
    values, bad = body.measure(cells, column, scale)
    at = np.flatnonzero(bad)
    messages = (
        f"'{cells.at(index)[:40]}' under '{headings[int(index) // length].text}' is not a number, "
        "and was set aside; correct it"
        for index in at
    )
    body.log.add_rows("error", body.grid.rows[at % length].tolist(), messages, column)
    if marked := int((np.isnan(values) & ~bad & ~cells.blank()).sum()):
        body.log.add("info", f"{marked} cells are marked as having no reading")
    return values


def check_meaning(body: Sheet, corner: str) -> None:
    """A wide table's values have no heading, so only the text around can show what they are."""
    if body.rule.sheet or body.rule.units:
        return
    word = VALUES[VALUE_COLUMNS[body.table]]
    heading = body.title_text.split("\n")[0]
    for text in (body.grid.name, corner, heading):
        words = squeezed(text)
        is_change = re.search("incr|rate$|rates$|velocity|速率|本次(?!累)[变位沉]|增量|单次", words)
        if is_change and not re.search("cum|累", words):
            raise Unreadable(f"'{text}' suggests increments or rates; give the readings themselves")
        others = [
            name for name, other in VALUES.items() if re.search(KINDS[name], words) and other is not word
        ]
        if others and not re.search(KINDS[VALUE_COLUMNS[body.table]], words):
            remedy = f"move it to its own folder, or {setting('sheet', 'NAME')}"
            raise Unreadable(f"'{text}' suggests that it holds {others[0]}; {remedy}")
        if (
            ELEVATION.search(text)
            and body.table != "water_levels"
            and (text in (corner, body.grid.name) or body.table == "settlements")
        ):
            raise Unreadable(
                f"'{text}' suggests elevations; give depths below the top, and movements since the "
                f"first reading"
            )


KINDS = {
    "deflection_mm": "inclino|deflection|测斜|水平位移",
    "force_kn": "force|load|轴力",
    "level_m": "waterlevel|piezo|水位",
    "settlement_mm": "settlement|沉降|[竖垂][向直]位移",
    "moment_knm_per_m": "moment|弯矩",
}


def report_unused(body: Sheet, headings: Sequence[Heading], wanted: str) -> None:
    """A heading with digits was probably meant to count."""
    filled = [each for each in headings if each.name != "ignore" and not body.cells(each).blank().all()]
    mistyped = [each for each in filled if not each.name and re.search(r"^\d|^column", plain_text(each.text))]
    for heading in mistyped[:LISTED_IN_FULL]:
        cause = f"this heading is not {wanted}" if heading.cells else "it has no heading"
        message = f"{cause}, so the column was set aside; correct it"
        body.log.add("error" if heading.cells else "warning", message, None, heading.text)
    if unused := [
        f"'{each.text}'"
        for each in filled
        if each not in mistyped[:LISTED_IN_FULL] and each.name != "counter"
    ]:
        body.log.add("info", f"columns not used: {listed(unused)}")
