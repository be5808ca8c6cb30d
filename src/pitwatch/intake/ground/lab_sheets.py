"""Lab results from a sheet: one row for each sample and strength test."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from pitwatch.intake.frames import within_range
from pitwatch.intake.ground.logs import depth_range_m
from pitwatch.intake.ground.strength_tests import Pair, named, strength_pairs
from pitwatch.intake.problems import Unreadable, listed, setting
from pitwatch.intake.sheets.body import check_mapping, data_rows, no_header, only_one
from pitwatch.intake.sheets.headings import EXACT, Header, Heading, Recogniser, find_header
from pitwatch.intake.sheets.sheet import Sheet, source_rows
from pitwatch.intake.sheets.titles import NAME_LABEL, labelled, with_depth_unit
from pitwatch.intake.sheets.vocabulary import LAB, REMOULDED, squeezed
from pitwatch.intake.values.cells import Array
from pitwatch.wording.text import said

STRENGTH = ["c_kpa", "phi_deg"]
PROPERTIES = [
    *("unit_weight_kn_m3", "water_content_pct", "dry_density_g_cm3", "void_ratio"),
    *(
        "liquid_limit_pct",
        "plastic_limit_pct",
        "plasticity_index",
        "frost_heave_pct",
        "second_frost_heave_pct",
    ),
]
RESULTS = [*STRENGTH, "cu_kpa", "cu_remoulded_kpa", *PROPERTIES]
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
    recogniser = Recogniser(LAB, sheet.rule.columns)
    header = find_header(sheet.grid, recogniser, _enough)
    if header is None:
        raise no_header(sheet, recogniser, said("a lab result such as c_kpa, phi_deg or water_content_pct"))
    check_mapping(header, LAB)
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
        remedy = said(
            "if it has the other, {setting}", setting=setting("columns", "{HEADING: c_kpa or phi_deg}")
        )
        body.log.add(
            "warning",
            said("only one of c and phi was found; {remedy}", remedy=remedy),
            None,
            pair.headings[0].text,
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
    tests = [
        rows.assign(
            test=rows.test.mask(
                is_remoulded[rows.index] & ~rows.test.fillna("").str.contains(REMOULDED),
                (rows.test.fillna("") + " remoulded").str.strip(),
            )
        )
        if len(rows)
        else rows
        for rows in tests
    ]
    untested = samples.index.difference([at for rows in tests for at in rows.index])
    rows = pd.concat([*tests, pd.DataFrame(index=untested)]).sort_index(kind="stable")
    is_first = ~rows.index.duplicated()
    frame = pd.concat(
        [
            part.reset_index(drop=True)
            for part in (
                samples.loc[rows.index],
                rows,
                properties.loc[rows.index].where(pd.Series(is_first, rows.index), axis=0),
            )
        ],
        axis=1,
    )
    frame = frame.reindex(columns=[*samples, "test", "stress", *RESULTS])
    has_results = frame[RESULTS].notna().any(axis=1)
    # Among samples that have their depths, a row with neither a depth nor a numbered name is a statistic.
    is_unplaced = has_results & frame.depth_m.isna() & (frame.depth_m.notna().mean() > 0.5)
    is_named = frame["sample"].astype("str").str.contains(r"\d").fillna(False)
    for rows_at, fate in (
        (is_unplaced & is_named, said("check that they are samples")),
        (
            is_unplaced & ~is_named,
            said("they were left out as statistics. If they are samples, give their depths"),
        ),
    ):
        if unplaced := frame.row[rows_at].tolist():
            body.log.add(
                "warning",
                said("rows {names} have results but no depth; {fate}", names=listed(unplaced), fate=fate),
                unplaced[0],
            )
    if empty := frame.row[~has_results & frame.depth_m.isna()].tolist():
        body.log.add(
            "info",
            said("rows {names} have no result that can be used, and were left out", names=listed(empty)),
            empty[0],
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
    """A doubt about one property need not cost the whole sheet."""
    try:
        return _results(body, heading)[0]
    except Unreadable as problem:
        body.log.add(
            "error", said("the column was set aside: {problem}", problem=problem), None, heading.text
        )
        return np.full(len(body.grid), np.nan)


def _column(sheet: Sheet, header: Header, name: str) -> Heading | None:
    """Sheets often give two numbers for a sample, or both a density and a unit weight; either will do."""
    rivals = [
        each for each in header.all_of(name) if any(row[each.index] for row in sheet.grid.head[header.end :])
    ] or header.all_of(name)[:1]
    rivals = [each for each in rivals if each.rank == min(other.rank for other in rivals)]
    if name == "sample" and rivals:
        return next(
            (each for each in rivals if any(word in squeezed(each.text) for word in ("野外", "field"))),
            rivals[0],
        )
    if (
        name in ("unit_weight_kn_m3", "dry_density_g_cm3")
        and len({each.unit for each in rivals}) == len(rivals) > 1
    ):
        return next(
            (each for each in rivals if ("kn" in str(each.unit).lower()) == (name == "unit_weight_kn_m3")),
            rivals[0],
        )
    if len(rivals) > 1 and name not in ("borehole", "depth_m", "top_m", "bottom_m"):
        remedy = setting("columns", f"{{column {rivals[1].index + 1}: {name}}}")
        message = said(
            "of {count} columns that could be {name}, the first is used; for another, {remedy}",
            count=len(rivals),
            name=name,
            remedy=remedy,
        )
        sheet.log.add("warning", message, None, rivals[0].text)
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
    if column in ("unit_weight_kn_m3", "dry_density_g_cm3") and not is_stated:
        sizes = body.measure(body.cells(heading), column, 1.0)[0]
        usual = np.nanmedian(sizes) if np.isfinite(sizes).any() else 2.0
        unit = next((unit for unit, (low, high) in DENSITY_UNITS.items() if low <= usual <= high), None)
        if unit is None:
            raise Unreadable(
                said("it has no unit; {setting}", setting=setting("units", f"{{{column}: UNIT}}")),
                None,
                heading.text,
            )
        body.log.add(
            "info",
            said("no unit is given; values near {usual:g} can only be {unit}", usual=usual, unit=unit),
            None,
            heading.text,
        )
        heading = replace(heading, unit=unit)
    values, bad = body.numbers(heading)
    limit, unit = TOO_SMALL.get(column, (0, ""))
    positive = values[values > 0]
    if (
        len(positive)
        and positive.max() < limit
        and column not in body.rule.units
        and (unit == "fraction" or not is_stated)
    ):
        remedy = setting("units", f"{{{column}: {unit}}}")
        raise Unreadable(
            said(
                "every value is under {limit:g}, so its unit is in doubt; {remedy}, or the true unit",
                limit=limit,
                remedy=remedy,
            ),
            None,
            heading.text,
        )
    bad = bad | ~within_range(values, body.grid.rows, "lab", column, body.log)
    return np.where(bad, np.nan, values), bad


def _tests(body: Sheet, pair: Pair, stress_column: Heading | None) -> pd.DataFrame:
    results = {str(heading.name): _results(body, heading) for heading in pair.headings}
    frame = pd.DataFrame({name: values for name, (values, _) in results.items()})
    stated = [
        {"effective": "effective", "有效应力": "effective", "total": "total", "总应力": "total"}.get(
            squeezed(text or "")
        )
        for text in body.texts(stress_column)
    ]
    kind = pair.kind
    labels = [
        named(kind.test or test or body.rule.test or kind.apparatus, kind.stress or stress)
        for test, stress in zip(body.texts(pair.test_column), stated, strict=True)
    ]
    # One line is fitted for both c and phi, so neither is trusted without the other.
    usable = frame.notna().any(axis=1) & ~np.logical_or.reduce([bad for _, bad in results.values()])
    return frame.assign(test=[test for test, _ in labels], stress=[stress for _, stress in labels])[usable]
