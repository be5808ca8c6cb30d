"""Lab results from a sheet: one row for each sample and strength test."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.intake.frames import within_range
from pitwatch.intake.ground.logs import depth_range_m
from pitwatch.intake.ground.strength_tests import Pair, named, strength_pairs
from pitwatch.intake.problems import Log, Unreadable, listed, setting
from pitwatch.intake.sheets.body import data_rows, only_one, required_header
from pitwatch.intake.sheets.headings import EXACT, Header, Heading
from pitwatch.intake.sheets.sheet import Sheet, source_rows
from pitwatch.intake.sheets.titles import NAME_LABEL, labelled, with_depth_unit
from pitwatch.intake.sheets.vocabulary import LAB, REMOULDED, squeezed
from pitwatch.intake.values.cells import Array
from pitwatch.wording.text import Text

STRENGTH = ["c_kpa", "phi_deg"]
LIMITS = ["liquid_limit_pct", "plastic_limit_pct", "plasticity_index"]
FROST = ["frost_heave_pct", "second_frost_heave_pct"]
PROPERTIES = ["unit_weight_kn_m3", "water_content_pct", "dry_density_g_cm3", "void_ratio", *LIMITS, *FROST]
DENSITIES = ("unit_weight_kn_m3", "dry_density_g_cm3")
RESULTS = [*STRENGTH, "cu_kpa", "cu_remoulded_kpa", *PROPERTIES]
STRESSES = {"effective": "effective", "有效应力": "effective", "total": "total", "总应力": "total"}
# No soil weighs the same number in any two of these, so the size of a density shows its unit.
DENSITY_UNITS = {"g/cm3": (0.3, 3), "kN/m3": (6, 30), "kg/m3": (600, 3000)}
# Results that are all this small are in a larger unit than the table's.
TOO_SMALL = {
    "c_kpa": (0.5, "MPa"),
    "cu_kpa": (0.5, "MPa"),
    "water_content_pct": (1, "fraction"),
    "liquid_limit_pct": (2, "fraction"),
    "plastic_limit_pct": (2, "fraction"),
}


def read_sheet(sheet: Sheet) -> pd.DataFrame:
    header = required_header(
        sheet, LAB, _enough, Text("a lab result such as c_kpa, phi_deg or water_content_pct")
    )
    header = _without_uniformity(_with_depth_ends(header))
    pairs = strength_pairs(header)
    columns = {
        name: heading
        for name in LAB
        if name not in (*STRENGTH, "test", "counter") and (heading := _column(sheet, header, name))
    }
    paired = [heading for pair in pairs for heading in (*pair.headings, pair.test_column)]
    body = data_rows(sheet, header, [*columns.values(), *paired])
    if not len(body.grid):
        return pd.DataFrame()
    for pair in (pair for pair in pairs if len(pair.headings) == 1):
        body.log.at(column=pair.headings[0].text).warning(
            "only one of c and phi was found; if it has the other, {setting}",
            setting=setting("columns", "{HEADING: c_kpa or phi_deg}"),
        )
    samples = _samples(body, with_depth_unit(body, columns))
    properties = pd.DataFrame(
        {name: _property(body, columns[name]) for name in RESULTS[2:] if name in columns},
        samples.index,
    )
    tests = [_tests(body, pair, columns.get("stress")) for pair in pairs]
    labels = [columns.get("condition"), *header.all_of("test")[:1]]
    is_remoulded = pd.Series(
        [" ".join(map(str, texts)) for texts in zip(*map(body.texts, labels), strict=True)]
    ).str.contains(REMOULDED)
    properties = apart_if_remoulded(properties, is_remoulded)
    tests = [_marked_remoulded(rows, is_remoulded) if len(rows) else rows for rows in tests]
    untested = samples.index.difference([at for rows in tests for at in rows.index])
    rows = pd.concat([*tests, pd.DataFrame(index=untested)]).sort_index(kind="stable")
    once = properties.loc[rows.index].where(pd.Series(~rows.index.duplicated(), rows.index), axis=0)
    frame = pd.concat([part.reset_index(drop=True) for part in (samples.loc[rows.index], rows, once)], axis=1)
    return _only_samples(frame.reindex(columns=[*samples, "test", "stress", *RESULTS]), body.log)


def _marked_remoulded(tests: pd.DataFrame, is_remoulded: pd.Series) -> pd.DataFrame:
    names = tests.test.fillna("")
    is_unmarked = is_remoulded[tests.index] & ~names.str.contains(REMOULDED)
    return tests.assign(test=tests.test.mask(is_unmarked, (names + " remoulded").str.strip()))


def _only_samples(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Leaves out rows of statistics, and rows that hold nothing."""
    has_results = frame[RESULTS].notna().any(axis=1)
    # Among samples that have their depths, a row with neither a depth nor a numbered name is a statistic.
    is_unplaced = has_results & frame.depth_m.isna() & (frame.depth_m.notna().mean() > 0.5)
    is_named = frame["sample"].astype("str").str.contains(r"\d").fillna(False)
    if rows := frame.row[is_unplaced & is_named].tolist():
        log.at(rows[0]).warning(
            "rows {names} have results but no depth; check that they are samples", names=listed(rows)
        )
    if rows := frame.row[is_unplaced & ~is_named].tolist():
        log.at(rows[0]).warning(
            "rows {names} have results but no depth; they were left out as statistics. If they are samples, "
            "give their depths",
            names=listed(rows),
        )
    if empty := frame.row[~has_results & frame.depth_m.isna()].tolist():
        log.at(empty[0]).info(
            "rows {names} have no result that can be used, and were left out", names=listed(empty)
        )
    return frame[(has_results & (is_named | ~is_unplaced)) | frame.depth_m.notna()]


def apart_if_remoulded(rows: pd.DataFrame, is_remoulded: pd.Series) -> pd.DataFrame:
    """A remoulded specimen's strength is not the ground's."""
    if "cu_kpa" not in rows or not is_remoulded.any():
        return rows
    remoulded_kpa = rows.cu_kpa.where(is_remoulded, rows.get("cu_remoulded_kpa"))
    return rows.assign(cu_remoulded_kpa=remoulded_kpa.astype(float), cu_kpa=rows.cu_kpa.mask(is_remoulded))


def _enough(names: Collection[str]) -> bool:
    return bool(set(RESULTS) & set(names)) and (len(names) > 1 or bool(set(STRENGTH) & set(names)))


def _with_depth_ends(header: Header) -> Header:
    """A depth heading that is merged over two or three columns stands over the ends of a range."""
    depths = header.all_of("depth_m")
    if len(depths) < 2 or len({each.cells for each in depths}) > 1 or depths[-1].index - depths[0].index > 2:
        return header
    names = dict.fromkeys(depths, "ignore") | {depths[0]: "top_m", depths[-1]: "bottom_m"}
    return replace(
        header, headings=[replace(each, name=names.get(each, each.name)) for each in header.headings]
    )


def _without_uniformity(header: Header) -> Header:
    """Beside a grading, a Cu with no unit is the coefficient of uniformity."""
    if not any(re.search("d[1-9]0|曲率|curvature", squeezed(each.text)) for each in header.headings):
        return header
    bare = [each for each in header.all_of("cu_kpa") if each.rank == EXACT and not each.unit]
    headings = [replace(each, name=None) if each in bare else each for each in header.headings]
    return replace(header, headings=headings)


def _property(body: Sheet, heading: Heading) -> Array:
    """A property that cannot be read is set aside, and the rest of the sheet is kept."""
    try:
        return _results(body, heading)[0]
    except Unreadable as problem:
        body.log.at(column=heading.text).error("the column was set aside: {problem}", problem=problem)
        return np.full(len(body.grid), np.nan)


def _column(sheet: Sheet, header: Header, name: str) -> Heading | None:
    """Sheets often give two numbers for a sample, or both a density and a unit weight; either will do."""
    rivals = [
        each for each in header.all_of(name) if any(row[each.index] for row in sheet.grid.head[header.end :])
    ] or header.all_of(name)[:1]
    rivals = [each for each in rivals if each.rank == min(other.rank for other in rivals)]
    if name == "sample" and rivals:
        return next((each for each in rivals if re.search("野外|field", squeezed(each.text))), rivals[0])
    if name in DENSITIES and len({each.unit for each in rivals}) == len(rivals) > 1:
        is_weight = name == "unit_weight_kn_m3"
        return next((each for each in rivals if ("kn" in str(each.unit).lower()) == is_weight), rivals[0])
    if len(rivals) > 1 and name not in ("borehole", "depth_m", "top_m", "bottom_m"):
        remedy = setting("columns", f"{{column {rivals[1].index + 1}: {name}}}")
        sheet.log.at(column=rivals[0].text).warning(
            "of {count} columns that could be {name}, the first is used; for another, {remedy}",
            count=len(rivals),
            name=name,
            remedy=remedy,
        )
        return rivals[0]
    return only_one(rivals)


def _samples(body: Sheet, columns: dict[str, Heading]) -> pd.DataFrame:
    names, holes, soil, layer = (
        body.texts(columns.get(name)) for name in ("sample", "borehole", "soil", "layer")
    )
    if "borehole" in columns:
        holes = holes[source_rows(pd.isna(holes))]
    else:
        holes[:] = next(iter(labelled(body, NAME_LABEL)), None)
    if "depth_m" in columns:
        depth_m = np.mean(depth_range_m(body, columns["depth_m"]), axis=0)
    else:
        ends = [body.numbers(columns[name])[0] for name in ("top_m", "bottom_m") if name in columns]
        depth_m = pd.DataFrame(ends, columns=range(len(names))).mean().to_numpy(float)
    depth_m = np.where(
        within_range(depth_m, body.grid.rows, "lab", "depth_m", body.log), depth_m.round(6), np.nan
    )
    return pd.DataFrame(
        {
            "sample": names,
            "borehole": holes,
            "depth_m": depth_m,
            "soil": soil if "soil" in columns else layer,
            "code": layer,
            "row": body.grid.rows,
        }
    )


def _results(body: Sheet, heading: Heading) -> tuple[Array, Array]:
    """The values that can be used, and the rows where one could not."""
    column = str(heading.name)
    is_stated = heading.unit or column in body.rule.units
    if column in DENSITIES and not is_stated:
        sizes = body.measure(body.cells(heading), column, 1.0)[0]
        usual = np.nanmedian(sizes) if np.isfinite(sizes).any() else 2.0
        unit = next((unit for unit, (low, high) in DENSITY_UNITS.items() if low <= usual <= high), None)
        if unit is None:
            raise Unreadable("it has no unit; {setting}", setting=setting("units", f"{{{column}: UNIT}}")).at(
                column=heading.text
            )
        body.log.at(column=heading.text).info(
            "no unit is given; values near {usual:g} can only be {unit}", usual=usual, unit=unit
        )
        heading = replace(heading, unit=unit)
    values, bad = body.numbers(heading)
    limit, unit = TOO_SMALL.get(column, (0, ""))
    positive = values[values > 0]
    is_unit_open = column not in body.rule.units and (unit == "fraction" or not is_stated)
    if is_unit_open and len(positive) and positive.max() < limit:
        remedy = setting("units", f"{{{column}: {unit}}}")
        raise Unreadable(
            "every value is under {limit:g}, so its unit is uncertain; {remedy}, or the true unit",
            limit=limit,
            remedy=remedy,
        ).at(column=heading.text)
    bad = bad | ~within_range(values, body.grid.rows, "lab", column, body.log)
    return np.where(bad, np.nan, values), bad


def _tests(body: Sheet, pair: Pair, stress_column: Heading | None) -> pd.DataFrame:
    results = {str(heading.name): _results(body, heading) for heading in pair.headings}
    frame = pd.DataFrame({name: values for name, (values, _) in results.items()})
    stated = [STRESSES.get(squeezed(text or "")) for text in body.texts(stress_column)]
    kind = pair.kind
    labels = [
        named(kind.test or test or body.rule.test or kind.apparatus, kind.stress or stress)
        for test, stress in zip(body.texts(pair.test_column), stated, strict=True)
    ]
    # One line is fitted for both c and phi, so neither is trusted without the other.
    usable = frame.notna().any(axis=1) & ~np.logical_or.reduce([bad for _, bad in results.values()])
    return frame.assign(test=[test for test, _ in labels], stress=[stress for _, stress in labels])[usable]
