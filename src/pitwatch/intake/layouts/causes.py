"""Why a block fits no layout, where the reason can be told."""

import re

from pitwatch.intake.layouts.readings import is_derived, recogniser_for
from pitwatch.intake.problems import Unreadable, listed, quoted, setting
from pitwatch.intake.sheets.body import no_header
from pitwatch.intake.sheets.evidence import heading_says, other_quantity, refusal, subject_of
from pitwatch.intake.sheets.headings import find_header
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.intake.values.numbers import is_number
from pitwatch.wording.text import Text

ELEVATION = re.compile(r"(?i)elevation|\bRL\b|m ?A?OD\b|^level\b|高程|标高")
SUMMARY_SHEET = re.compile("(?i)summary|汇总|统计")


def why_unread(sheet: Sheet) -> Unreadable:
    column, recogniser, head = sheet.kind.column, recogniser_for(sheet), sheet.grid.head
    data = next(
        (at for at, row in enumerate(head) if any(map(is_number, row)) and not row[0].startswith("TOA5")), 0
    )
    found = subject_of(sheet)[1]
    if found and sheet.table not in found and not sheet.is_chosen:
        return refusal(sheet)
    header = recogniser.header(sheet.grid, data - 1, data) if data else None
    if head[0][0] == "TOA5" and len(head) > 1:
        header = recogniser.header(sheet.grid, 1, 2)
    if not (header and header.names):
        header = find_header(sheet.grid, recogniser, bool)
    headings, row = (header.headings, int(sheet.grid.rows[header.top])) if header else ([], None)
    names, unknown = (
        {each.name for each in headings},
        [each for each in headings if each.cells and not each.name],
    )
    above = (sheet.grid.name, sheet.stem, *(cell for cells in head[:data] for cell in cells))
    is_own = sheet.is_home or any(sheet.table in sheet.quantities_in(text) for text in above)
    changes = [
        each
        for each in unknown
        if is_own
        and is_derived(sheet, each.text)
        and re.search(f"{sheet.kind.headings.within}|变化|change", squeezed(each.text))
    ]
    is_foreign = any((own := heading_says(sheet, each)) and sheet.table not in own for each in unknown)
    if column not in names and is_foreign and not changes:
        return refusal(sheet, "", unknown)
    if column not in names and changes and SUMMARY_SHEET.search(sheet.grid.name):
        return other_quantity(sheet.grid.name)
    if column not in names and changes and not column.endswith("_mm"):
        return Unreadable(
            "it gives only changes, limits or other figures ({names}); add the reading itself, or {remedy}",
            names=listed(each.text for each in changes),
            remedy=setting("columns", f"{{HEADING: {column}}}"),
        ).at(row)
    if column not in names and changes:
        return Unreadable(
            "it gives only increments, rates or other figures ({names}), and no total since the first "
            "reading; add the cumulative column",
            names=listed(each.text for each in changes),
        ).at(row)
    if sheet.is_profile and "depth_m" not in names:
        if column in names and (levels := [each for each in unknown if ELEVATION.search(each.text)]):
            return Unreadable("this gives elevations; add a column of depths below the top of the casing").at(
                row, levels[0].text
            )
        if "time" in names and column not in names and len(unknown) > 1:
            remedy = setting("columns", f"{{{quoted(unknown[0].text)}: 2.5}}")
            return Unreadable(
                "its columns ({names}) give no depths; give each its own, as in: {remedy}",
                names=listed(each.text for each in unknown),
                remedy=remedy,
            ).at(row)
    place = "depth_m" if sheet.is_profile else "instrument"
    return no_header(sheet, recogniser, Text("time, {place} and {column}", place=place, column=column))
