"""Profiles with a row for each depth and a column for each inclinometer."""

import numpy as np
import pandas as pd

from pitwatch.intake.layouts.long_form import survey_times
from pitwatch.intake.layouts.readings import depths_m, is_derived, readings_frame, recogniser_for
from pitwatch.intake.layouts.wide_cells import block_values, check_meaning
from pitwatch.intake.sheets.body import below, column_for, data_rows
from pitwatch.intake.sheets.evidence import admits, heading_says, is_vouched, refusal
from pitwatch.intake.sheets.headings import AN_ID, find_header
from pitwatch.intake.sheets.sheet import Sheet, categories, tidy_name
from pitwatch.intake.values.units import split_unit


def read_profiles_across(sheet: Sheet) -> list[pd.DataFrame] | None:
    """None if the sheet has another layout."""
    header = find_header(sheet.grid, recogniser_for(sheet), lambda names: "depth_m" in names)
    if (
        not sheet.is_profile
        or header is None
        or header.names - {"depth_m", "time", "counter", "aside", "item", "ignore"}
    ):
        return None
    names = {
        each: tidy_name(split_unit(each.cells[0])[0])
        for each in header.headings
        if each.cells
        and not each.name
        and not is_derived(sheet, each.text)
        and admits(sheet, heading_says(sheet, each), True)
    }
    depth = column_for(header, "depth_m")
    names = {each: name for each, name in names.items() if AN_ID.fullmatch(name)}
    if not depth or not names:
        return None
    if not is_vouched(below(sheet, header)):
        raise refusal(below(sheet, header))
    body = data_rows(sheet, header, [depth, *header.all_of("time"), *names])
    check_meaning(body, "", list(names))
    length = len(body.grid)
    row, column = np.tile(np.arange(length), len(names)), np.repeat(np.arange(len(names)), length)
    frame = readings_frame(
        body,
        "",
        instrument=categories(list(names.values()), column),
        time=survey_times(body, header)[row],
        depth_m=depths_m(body, depth)[row],
        value=block_values(body, list(names), ""),
        row=body.grid.rows[row],
    )
    return [frame]
