"""One grid with all that is known about it, and its columns as names, numbers and times."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.problems import Log, Unreadable, Use, setting
from pitwatch.intake.sheets.headings import Heading
from pitwatch.intake.sheets.quantities import quantities_in
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.dates import SERIAL, parse_times, stated_order
from pitwatch.intake.values.numbers import parse_numbers, plain_text
from pitwatch.intake.values.units import factor, is_elevation, is_imperial, is_unit, own_unit, unit_key
from pitwatch.schemas.instruments.kinds import KINDS, InstrumentKind
from pitwatch.schemas.project.files import FileRule
from pitwatch.wording.text import Text

NOTE_ROWS = 12
DAYS_TO_1904 = np.timedelta64(1462, "D")
WITH_UNIT = re.compile(r"([-+]?[\d.,]+) ?([^\d\s.,].*)")
# Names that are blank on this share of the rows are taken to be written once for a run of rows.
NAMED_ONCE_SHARE = 1 / 3


@dataclass(frozen=True)
class Sheet:
    table: str
    grid: Grid
    rule: FileRule
    log: Log
    titles: Sequence[Sequence[str]] = ()
    """The rows above the header."""
    units: Sequence[str] = ()
    """Every unit that its header states."""
    is_one_of_several: bool = False
    """Whether it is one of several tables on a sheet, each under its own title."""
    home: str | None = None
    """The table of the file's folder."""
    foot: Sequence[Sequence[str]] = ()
    """Its last rows and those of the tables beside it, whose notes hold for it too."""
    is_insisted: bool = False
    """Whether `sheet` names it, and it cannot be read on its own evidence."""

    @property
    def kind(self) -> InstrumentKind:
        """The kind of instrument that it is being read as. Logs, lab results and scores have none."""
        return KINDS[self.table]

    @property
    def is_profile(self) -> bool:
        return self.kind.depth is not None

    def quantities_in(self, text: str) -> frozenset[str]:
        return quantities_in(text, self.home)

    @property
    def is_home(self) -> bool:
        return self.table == self.home

    @property
    def is_chosen(self) -> bool:
        """Whether the user has said that it is this table's."""
        return self.is_home and bool(self.rule.table or self.is_insisted)

    def record(self, cells: Text | Sequence[Heading], column: str | None, remark: Text | str = "") -> None:
        """For `files_read`. Headings stand for their columns' cells in these rows."""
        if isinstance(cells, Text):
            self.log.uses.append(Use(self.log.sheet, cells, column, remark=remark))
        elif cells and len(self.grid):
            places = [f"{_letters(self.grid.first_column + each.index)} '{each.text[:60]}'" for each in cells]
            span = Text("{places} to {last} ({count})", places=places[0], last=places[-1], count=len(places))
            named = ", ".join(places) if len(places) < 5 else span
            rows = int(self.grid.rows.min()), int(self.grid.rows.max())
            self.log.uses.append(Use(self.log.sheet, named, column, *rows, remark))

    @property
    def stem(self) -> str:
        return PurePosixPath(self.log.file).stem

    @property
    def title_text(self) -> str:
        return plain_text("\n".join("  ".join(dict.fromkeys(filter(None, row))) for row in self.titles))

    def only(self, part: slice | Array) -> "Sheet":
        return replace(self, grid=self.grid[part])

    def part(self, start: int, end: int, title_rows: int, is_repeated: bool) -> "Sheet":
        """One of the tables that stand one below another. It inherits the titles above the first."""
        titles = [*self.titles, *(self.grid.head[:title_rows] if start else ())]
        is_one_of_several = self.is_one_of_several or is_repeated
        return replace(self.only(slice(start, end)), titles=titles, is_one_of_several=is_one_of_several)

    def with_foot(self) -> "Sheet":
        """Keeps the notes under the table, which its rows of data will lose."""
        return replace(self, foot=[*self.foot, *self.grid[-NOTE_ROWS:].head])

    def cells(self, heading: Heading) -> Cells:
        return self.grid.columns[heading.index]

    def names(self, heading: Heading) -> pd.Categorical:
        codes, texts = self.cells(heading).distinct()
        return categories([tidy_name(text) for text in texts], codes)

    def texts(self, heading: Heading | None) -> Array:
        """None where a cell is empty, or there is no such column."""
        if heading is None:
            return np.full(len(self.grid), None, object)
        return np.array([tidy_name(text) or None for text in self.cells(heading)], object)

    def times(self, texts: Sequence[str], heading: str = "") -> Array:
        order = self.rule.date_order or stated_order(f"{heading} {self.title_text}")
        times = parse_times(texts, order, self.stem, self.log)
        if self.grid.counts_from_1904:
            times = times + np.array([bool(SERIAL.fullmatch(text)) for text in texts]) * DAYS_TO_1904
        return times

    def scale(self, column: str, unit: str | None, heading: str) -> float:
        """What turns the file's numbers into the column's unit."""
        if column.endswith("_m") and column != "level_m":
            unit = self.rule.units.get("depth_m", unit)
        own, unit = own_unit(column), self.rule.units.get(column, unit)
        remedy, log = setting("units", f"{{{column}: UNIT}}"), self.log.for_any_sheet().at(column=column)
        if column in ("depth_m", "top_m", "bottom_m") and is_elevation(unit or ""):
            raise Unreadable("this gives elevations; add a column of depths").at(column=heading)
        if own == "kNm/m" and unit and not unit_key(unit).endswith(("mm", "ftft")):
            log.warning(
                "moments in {unit} are taken as per metre of wall; divide a pile's by the spacing, or to "
                "confirm them, {remedy}",
                unit=unit,
                remedy=setting("units", f"{{{column}: {unit}/m}}"),
            )
        if own and unit is None:
            self.log.assumed.add(column)
        if own and unit is None and own not in ("deg", "%"):
            if foreign := next(filter(is_imperial, [*self.units, *self.rule.units.values()]), None):
                raise Unreadable(
                    "it has no unit, and another column is in {foreign}; {remedy}",
                    foreign=foreign,
                    remedy=remedy,
                ).at(column=heading)
            log.info("no unit is given, so {own} is taken; if not, {remedy}", own=own, remedy=remedy)
        size = 1.0 if unit is None else factor(unit, column)
        if size is None:
            cause = Text("cannot be turned into {own}", own=own)
            if "ton" in str(unit).lower():
                cause = Text("could be short, long or metric tons")
            raise Unreadable(
                "the unit '{unit}' {cause}; convert the values, or {remedy}",
                unit=unit,
                cause=cause,
                remedy=remedy,
            ).at(column=heading)
        for use in self.log.uses:
            if own and use.column == column and use.factor is None:
                use.unit, use.factor = unit or f"{own} (assumed)", size
        return size

    def measure(self, cells: Cells, column: str, scale: float | Array) -> tuple[Array, Array]:
        """Values in the column's unit, and which cells are not numbers. A cell may carry its own unit."""
        values, bad = parse_numbers(cells, self.grid, self.rule.decimal)
        at = np.flatnonzero(bad)
        parts = [WITH_UNIT.fullmatch(plain_text(text)) for text in cells.texts.take(at).to_pylist()]
        sizes = [factor(part[2], column) if part and is_unit(part[2]) else None for part in parts]
        own = np.full(len(values), np.nan)
        if any(sizes):
            numbers = Cells.of([part[1] if part else "" for part in parts])
            own[at] = numbers.spread(parse_numbers(numbers, self.grid, self.rule.decimal)[0]) * np.array(
                sizes, float
            )
        has_own, values = np.isfinite(own), cells.spread(values)
        if has_own.any() or np.any(scale != 1):
            # Rounding removes the noise of a conversion, so that 1500 mm and 1.5 m are one depth.
            values = np.where(
                cells.where(has_own), cells.spread(own), values.clip(-1e99, 1e99) * scale
            ).round(9)
        return values, cells.where(bad & ~has_own)

    def numbers(self, heading: Heading, column: str | None = None) -> tuple[Array, Array]:
        """`measure` for a column, with a finding for each cell that is not a number."""
        column = column or str(heading.name)
        values, bad = self.measure(
            self.cells(heading), column, self.scale(column, heading.unit, heading.text)
        )
        self.reject(bad, heading, Text("is not a number"))
        return values, bad

    def reject(self, bad: Array, heading: Heading, cause: Text) -> None:
        at, cells = np.flatnonzero(bad), self.cells(heading)
        texts = (cells.at(index)[:40] for index in at)
        messages = (
            Text("'{text}' {cause}, and was set aside; correct it", text=text, cause=cause)
            if text
            else Text("it is empty, so the row was set aside; fill it in")
            for text in texts
        )
        self.log.add_rows("error", self.grid.rows[at], messages, heading.text)


def _letters(index: int) -> str:
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def tidy_name(text: str) -> str:
    """Full-width letters and stray spaces make no new name; circled layer numbers stay as they are."""
    text = re.sub(r"[！-～]", lambda wide: chr(ord(wide[0]) - 0xFEE0), text)
    text = " ".join(unicodedata.normalize("NFC", text).split())
    return text.removesuffix(".0") if text[:-2].isdigit() else text


def categories(texts: Sequence[str], codes: Array) -> pd.Categorical:
    """The texts by code, where texts may repeat and an empty one is missing."""
    own, names = pd.factorize(np.array([text or None for text in texts], object))
    return pd.Categorical.from_codes(
        own.astype(np.min_scalar_type(-len(texts) - 1)).take(codes),
        pd.Index(names, dtype="str"),
        validate=False,
    )


def source_rows(missing: Array, least_share: float = NAMED_ONCE_SHARE) -> Array | slice:
    """For a column that is filled in once for a run of rows, the row that each row takes its value from."""
    if not missing.any() or missing.mean() < least_share:
        return slice(None)
    return np.maximum.accumulate(np.where(missing, 0, np.arange(len(missing))))
