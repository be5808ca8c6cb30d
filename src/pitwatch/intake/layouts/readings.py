"""What the layouts of monitoring data share: their words, and the frame that they end in."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.intake.problems import Unreadable, listed, quoted, setting
from pitwatch.intake.sheets.evidence import OtherAxis, OtherQuantity, admits
from pitwatch.intake.sheets.headings import AN_ID, MAPPED, Heading, Recogniser
from pitwatch.intake.sheets.sheet import Sheet, categories, source_rows
from pitwatch.intake.sheets.titles import own_name, own_unit_of
from pitwatch.intake.sheets.vocabulary import ANY_VALUE, DEPTH, MONITORING, RAW, TIP, squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.dates import parse_clocks
from pitwatch.intake.values.numbers import NO_VALUE
from pitwatch.intake.values.units import factor, split_unit, unit_key
from pitwatch.schemas.instruments.headings import MOVEMENT, SUPPORT_NAMES
from pitwatch.wording.text import Text

# No wall or ground that is still being surveyed has usually moved this far.
MOST_USUAL_MM = 500.0
CUMULATIVE = re.compile(r"(?i)cum(?!ent)|累")
TOTAL = re.compile(r"(?i)total|to date|总[沉位变]")
DATUMS = {
    "depth": re.compile(r"depth|below|bgl|btoc|bgs|dtw|dip|埋深|深度|[至距].{0,4}[孔管井]口"),
    "elevation": re.compile(r"elev|aod|mod$|rl$|asl|msl|ahd|mpd|标高|高程"),
}


def recogniser_for(sheet: Sheet) -> Recogniser:
    kind, value = sheet.kind, sheet.kind.headings
    names = MONITORING["instrument"]
    words = MONITORING | {
        "instrument": replace(names, exact=f"{names.exact}|{kind.name_headings}"),
        kind.column: replace(value, exact=f"{value.exact}|{ANY_VALUE.exact}"),
    }
    # Last, so that the value's own words are tried first.
    words["aside"] = words.pop("aside")
    if sheet.is_profile:
        words["depth_m"] = DEPTH
    if sheet.table == "inclinometers":
        words |= RAW
    if sheet.table == "support_loads":
        # These come second to a usual heading, so 'Tieback' beside 'Load cell' is no rival to it.
        words["instrument"] = replace(words["instrument"], within=f"{names.within}|^(?:{SUPPORT_NAMES})$")
    if sheet.table == "piezometers":
        words = {"tip_level_m": TIP, **words}
    mapping = {
        key: name for key, name in sheet.rule.columns.items() if sheet.is_home or name in (*words, "ignore")
    }
    return Recogniser(words, mapping, spreads=True)


def is_derived(sheet: Sheet, text: str) -> bool:
    """Whether a label marks increments, rates, limits or the like, in place of the readings themselves."""
    return bool(re.search(sheet.kind.headings.unless, squeezed(text)))


def datum_of(text: str) -> str | None:
    found = [datum for datum, words in DATUMS.items() if words.search(squeezed(text))]
    return found[0] if len(found) == 1 else None


def preferred(sheet: Sheet, headings: Sequence[Heading]) -> list[Heading]:
    """Of several columns of values, those in a fitting unit, of the wanted axis or datum, and cumulative."""
    if chosen := [heading for heading in headings if heading.rank == MAPPED]:
        return chosen
    column = sheet.kind.column
    chosen = [each for each in headings if not each.unit or factor(each.unit, column)] or list(headings)
    tests: list[Callable[[str], object]] = [
        # Beside a water level, a plain depth is the well's.
        lambda text: not re.fullmatch(f"{ANY_VALUE.exact}|depth|深度", squeezed(split_unit(text)[0])),
        lambda text: not other_axis(sheet, text),
        lambda text: (
            sheet.table == "water_levels" and datum_of(text) == (sheet.rule.measured_as or "elevation")
        ),
        lambda text: not sheet.kind.is_levelled or not re.fullmatch(MOVEMENT, squeezed(split_unit(text)[0])),
        CUMULATIVE.search,
        # Beside the axes, a total is their resultant.
        lambda text: names_axis(sheet, text, sheet.rule.axis),
        TOTAL.search,
    ]
    for test in tests:
        chosen = [heading for heading in chosen if test(heading.text)] or chosen
    return chosen


def value_scale(sheet: Sheet, heading: Heading | None, hints: Sequence[str] = ()) -> float:
    column = sheet.kind.column
    unit = (heading.unit if heading else None) or own_unit_of(sheet, column, list(hints))
    if (
        sheet.table == "piezometers"
        and not sheet.is_home
        and not factor(unit or "", "c_kpa")
        and unit_key(unit or "") != "mh2o"
    ):
        raise OtherQuantity("it gives no unit of pressure")
    return sheet.scale(column, unit, heading.text if heading else column)


def check_size(sheet: Sheet, values: Array, scale: float | Array) -> None:
    """Levels in metres must not be mistaken for movement."""
    column = sheet.kind.column
    if column.endswith("_mm") and column not in sheet.rule.units and np.max(scale, initial=0) > 300:
        large = np.abs(values[np.broadcast_to(scale, values.shape) > 300])
        if np.mean(large > MOST_USUAL_MM) > 0.5:
            key = setting("units", f"{{{column}: m}}")
            remedy = Text("give the movement since the first reading, or if it is that, {key}", key=key)
            raise Unreadable(
                "its values would be about {large:,.0f} mm, so they look like levels; {remedy}",
                large=np.nanmedian(large),
                remedy=remedy,
            )


def other_axis(sheet: Sheet, text: str) -> bool:
    return names_axis(sheet, text, "B" if sheet.rule.axis == "A" else "A")


def axis_refusal(sheet: Sheet, text: str) -> OtherAxis:
    remedy = setting("axis", "B" if sheet.rule.axis == "A" else "A")
    return OtherAxis(
        "'{text}' is the other axis; if that one faces the pit, {remedy}", text=text[:60], remedy=remedy
    )


def names_axis(sheet: Sheet, text: str, letter: str) -> bool:
    return sheet.table == "inclinometers" and bool(re.search(rf"(?i)(?<![a-z]){letter}(?![a-z])", text))


def row_scales(sheet: Sheet, units: Heading, otherwise: str | None) -> Array:
    """From a column of units. NaN, with a finding, where one cannot be used."""
    column, (codes, texts) = sheet.kind.column, sheet.cells(units).distinct()
    codes = codes if otherwise else codes[source_rows(sheet.cells(units).blank())]
    scales = np.array([factor(text or otherwise or "", column) for text in texts], float)[codes]
    sheet.reject(np.isnan(scales), units, Text("is no unit of {column}", column=column))
    return scales


def rows_of_the_quantity(body: Sheet, labels: Sequence[Heading], vouched: bool) -> Array:
    """By what these columns say. Where items name quantities, a row that names none is left out."""
    found = np.zeros((len(body.grid), 2), bool)
    for heading in labels:
        codes, texts = body.cells(heading).distinct()
        named = [
            frozenset[str]() if text[:1].isdigit() and len(text) < 9 else body.quantities_in(text)
            for text in texts
        ]
        by_text = np.array([(bool(each), admits(body, each, False)) for each in named], bool).reshape(-1, 2)
        found |= by_text[codes[source_rows(body.cells(heading).blank(), 0)]]
    is_itemised = any(each.name == "item" for each in labels) and found[:, 0].any()
    keep = np.where(found[:, 0], found[:, 1], vouched and not is_itemised)
    if not keep.all() and keep.any():
        names = listed(text for each in labels for text in body.cells(each)[~keep][:1000] if text)
        body.log.at(body.grid.rows[~keep][0]).info(
            "rows of other quantities are not used for {table}: {names}", table=body.table, names=names
        )
        rows = Text("rows {names}", names=listed(body.grid.rows[~keep][:1000]))
        body.record(rows, None, Text("they are not {table}", table=body.table))
    return keep


def depths_m(sheet: Sheet, heading: Heading) -> Array:
    unit = heading.unit or own_unit_of(sheet, "depth_m", [])
    values, _ = sheet.measure(sheet.cells(heading), "depth_m", sheet.scale("depth_m", unit, heading.text))
    sheet.reject(np.isnan(values), heading, Text("is not a depth"))
    return downward(sheet, values)


def downward(sheet: Sheet, values_m: Array) -> Array:
    if (values_m < 0).any() and not (values_m > 0).any():
        sheet.log.info("every depth is negative, and is taken as that far below the top")
        return np.abs(values_m)
    return values_m


def row_times(sheet: Sheet, headings: Sequence[Heading]) -> Array:
    """From a column of dates, and a column of clock times if there is one."""
    # Where two headings have changed places, the one over a count is no date.
    headings = [
        each for each in headings if not sheet.cells(each)[:50].matching(r"^\d\d?$").all()
    ] or headings
    is_clock = [_holds_clocks(sheet, heading) for heading in headings]
    days = [heading for heading, clock in zip(headings, is_clock, strict=True) if not clock] or headings
    days = [heading for heading in days if heading.rank == min(each.rank for each in days)]
    if any(list(sheet.cells(other)) != list(sheet.cells(days[0])) for other in days[1:]):
        remedy = setting("columns", f"{{{quoted(days[0].text)}: time}}")
        raise Unreadable(
            "both '{text}' and '{other}' could be the date; {remedy}",
            text=days[0].text,
            other=days[1].text,
            remedy=remedy,
        )
    cells = sheet.cells(days[0])
    codes, texts = cells.distinct()
    times = sheet.times(texts, days[0].text).take(codes[source_rows(cells.blank())])
    sheet.reject(np.isnat(times), days[0], Text("is not a date with its year"))
    for heading, clock in zip(headings, is_clock, strict=True):
        if clock and heading is not days[0]:
            codes, texts = sheet.cells(heading).distinct()
            # A clock time that is written once goes with a date that is written once.
            clocks = parse_clocks(texts)[codes[source_rows(cells.blank() & sheet.cells(heading).blank())]]
            sheet.reject(np.isnat(clocks), heading, Text("is not a time of day"))
            return times.astype("datetime64[D]") + clocks
    return times


def _holds_clocks(sheet: Sheet, heading: Heading) -> bool:
    texts = [text for text in sheet.cells(heading)[:50] if text]
    clocks = sum(bool(re.match(r"([上下]午 ?)?\d\d?[:：时]\d\d|0?\.\d+$|\d{3,4}$", text)) for text in texts)
    return 2 * clocks >= len(texts)


def row_names(sheet: Sheet, heading: Heading | None) -> pd.Categorical:
    if heading is None:
        return categories([own_name(sheet)], np.zeros(len(sheet.grid), np.int32))
    names = sheet.names(heading)
    names = names[source_rows(names.isna())]
    sheet.reject(names.isna(), heading, Text("is no name"))
    return names


def check_one_instrument(sheet: Sheet, others: Sequence[Heading]) -> None:
    """With no column of names, an unknown column of text may well be one, and must not be ignored."""
    for heading in others if not sheet.rule.instrument else ():
        texts = sheet.cells(heading)[:1000]
        is_text = heading.cells and not heading.name and all(re.search(r"[^\W\deE]", text) for text in texts)
        names = {text for text in texts if not NO_VALUE.fullmatch(text)}
        if is_text and (len(names) > 1 or any(AN_ID.fullmatch(name) for name in names)):
            remedy = setting("columns", f"{{{quoted(heading.text)}: instrument}}")
            raise Unreadable(
                "this may name the instruments; if so, {remedy}, or else map it to `ignore`", remedy=remedy
            ).at(column=heading.text)


def readings_frame(sheet: Sheet, labels: str, units: Cells | None = None, **columns: Any) -> pd.DataFrame:
    """The complete rows. The text around the values, or each row's unit, may give a level's datum."""
    frame = pd.DataFrame({name: values for name, values in columns.items() if values is not None}, copy=False)
    complete = np.ones(len(frame), bool)
    for name in frame:
        complete &= frame[name].notna().to_numpy()
    if sheet.table == "water_levels":
        places = (labels, sheet.grid.name, sheet.title_text.split("\n")[0], sheet.stem)
        datum = next(filter(None, map(datum_of, places)), "")
        codes, texts = units.distinct() if units else (np.zeros(len(frame), np.int32), [""])
        datums = [sheet.rule.measured_as or datum_of(text) or datum for text in texts]
        frame["measured_as"] = categories(datums, codes)
    return frame if complete.all() else frame[complete]
