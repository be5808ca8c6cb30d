"""Finds the header among titles, and says what each of its columns holds."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.intake.values.dates import is_date
from pitwatch.intake.values.numbers import RANGE, is_number, plain_text
from pitwatch.intake.values.units import factor, is_unit, own_unit, split_unit
from pitwatch.schemas.instruments.headings import Word

MOST_HEADER_ROWS = 10
MOST_HEADING_CHARACTERS = 120
MAPPED, OWN_NAME, EXACT, WITHIN = range(4)
NAMING = (
    "instrument",
    "borehole",
    "sample",
    "soil",
    "layer",
    "description",
    "test",
    "stress",
    "expert",
    "event",
)
UNMEASURED = (*NAMING, "unit", "axis", "item", "condition", "counter", "aside", "ignore")
# What may stand in brackets without being a unit.
REMARK = re.compile(
    r"cum\w*|total|effective|peak|residual|bulk|natural|[ab](axis|dir\w*)?|axis[ab]|uu|c[udq]|q|[cφwγρe]'?|phi'?"
    r"|elevation|depth|bgl|\d*|\d+g.*|.*(positive|toward|\+).*|[^\x00-\x7f]{2,}"
)
AN_ID = re.compile(r"[A-Za-z]{1,6}[-_ ]?\d[\w-]*")


@dataclass(frozen=True)
class Heading:
    index: int
    cells: tuple[str, ...]
    """Its texts from the top down."""
    name: str | None = None
    """The column that it holds."""
    unit: str | None = None
    rank: int = WITHIN
    """How sure the match is; lower is surer."""

    @property
    def text(self) -> str:
        return " ".join(" ".join(self.cells).split()) or f"column {self.index + 1}"


@dataclass(frozen=True)
class Header:
    top: int
    end: int
    """The first row of data."""
    headings: list[Heading]

    @property
    def names(self) -> set[str]:
        return {heading.name for heading in self.headings if heading.name}

    def all_of(self, name: str) -> list[Heading]:
        return [heading for heading in self.headings if heading.name == name]


@dataclass
class Recogniser:
    words: Mapping[str, Word]
    mapping: Mapping[str, str]
    """The user's own, which comes first."""
    spreads: bool = False
    """A heading that is not merged stands over the empty cells to its right."""
    _known: dict[tuple[tuple[str, ...], bool], Heading] = field(default_factory=dict)

    def header(self, grid: Grid, top: int, end: int) -> Header:
        rows = _spread(grid.head[top:end]) if self.spreads else grid.head[top:end]
        last = [cell for cell in rows[-1] if cell.strip("-")]
        has_units = len(rows) > 1 and 2 * sum(map(is_unit, last)) >= max(len(last), 1)
        headings = []
        for index, stack in enumerate(zip(*rows, strict=True)):
            cells = tuple(dict.fromkeys(cell for cell in stack if cell))
            headings.append(self.heading(index, cells, has_units and bool(stack[-1].strip("-/"))))
        return Header(top, end, headings)

    def heading(self, index: int, cells: tuple[str, ...], ends_in_unit: bool = False) -> Heading:
        if (cells, ends_in_unit) not in self._known:
            self._known[cells, ends_in_unit] = self._recognised(cells, ends_in_unit)
        found = replace(self._known[cells, ends_in_unit], index=index)
        if self.mapping:
            bare = [split_unit(plain_text(cell))[0] for cell in cells]
            for spellings, spelt in (([found.text, *cells], str), ([found.text, *cells, *bare], squeezed)):
                for key, name in self.mapping.items():
                    if spelt(key) in {spelt(text) for text in (*spellings, f"column {index + 1}")}:
                        unit = _unit_of([plain_text(cell) for cell in cells], ends_in_unit)
                        return replace(found, name=name, unit=unit, rank=MAPPED)
        return found

    def _recognised(self, cells: tuple[str, ...], ends_in_unit: bool) -> Heading:
        texts = [" ".join(plain_text(cell).split()) for cell in cells if len(cell) < MOST_HEADING_CHARACTERS]
        unit = _unit_of(texts, ends_in_unit)
        has_unit_cell = len(texts) > 1 and (ends_in_unit or is_unit(texts[-1]))
        if texts[-1:] == ["度"] and (name := self._name(texts, None)[0]) and name != "phi_deg":
            # The sign for degrees also ends the words for depth, thickness and unit weight.
            unit, has_unit_cell = None, False
        name, rank = self._name(texts[:-1] if has_unit_cell else texts, unit)
        if (name, rank) == ("instrument", WITHIN) and (
            factor(unit or "", "force_kn") or AN_ID.fullmatch(texts[-1])
        ):
            # 'Tieback' with a unit, or above one tieback's name, heads readings and not names.
            name = None
        if not name and unit and not has_unit_cell and (not is_unit(unit) or re.fullmatch("[A-Z]", unit)):
            # In an instrument's name, such as 'ZL1 (N)', brackets hold all sorts.
            unit = None
        if name and rank == OWN_NAME and not has_unit_cell:
            unit = own_unit(name)
        return Heading(0, cells, name, unit, rank)

    def _name(self, texts: list[str], unit: str | None) -> tuple[str | None, int]:
        for name in self.words:
            if texts and squeezed(name) == squeezed(texts[-1]):
                return name, OWN_NAME
        # The sign is all that tells A- from A+.
        bare = [re.sub(r"(?i)\b([ab]) ?-\s*$", r"\1minus", split_unit(text)[0]) for text in texts]
        parts = [part for text in bare if not is_number(text) and (part := squeezed(text))]
        allowed = {
            name: word
            for name, word in self.words.items()
            if not any(re.search(word.unless, text) for text in ("".join(parts), *parts))
        }
        # Lower rows are the more particular, and a word may be split down several.
        for end in range(len(parts), 0, -1):
            runs = ["".join(parts[start:end]) for start in range(end)]
            for rank, finds in ((EXACT, _is_exactly), (WITHIN, _is_within)):
                for run in runs:
                    for name, word in allowed.items():
                        if finds(word, run) and _may_be(name, run, unit):
                            return name, rank if end == len(parts) else WITHIN
        return None, WITHIN


def _spread(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    spread = list(rows[-1:])
    for row in map(list, rows[-2::-1]):
        for index in range(1, len(row)):
            is_group = (
                row[index - 1] not in ("", spread[0][index - 1])
                and spread[0][index - 1]
                and not is_unit(spread[0][index - 1])
            )
            if not row[index] and spread[0][index] and is_group:
                row[index] = row[index - 1]
        spread.insert(0, row)
    return spread


def _is_exactly(word: Word, text: str) -> bool:
    return bool(re.fullmatch(word.exact, text))


def _is_within(word: Word, text: str) -> bool:
    return bool(re.search(word.within, text))


def _may_be(name: str, text: str, unit: str | None) -> bool:
    """A short symbol with the unit of another quantity is that other quantity: E in MPa is no void ratio."""
    if text == "current" and not unit:
        # A logger's is electric.
        return False
    if len(text) > 2 or not text.isascii() or not unit or not is_unit(unit):
        return True
    return name != "void_ratio" and factor(unit, name) is not None


def _unit_of(texts: Sequence[str], ends_in_unit: bool) -> str | None:
    if len(texts) > 1 and (ends_in_unit or is_unit(texts[-1])):
        return texts[-1].strip("()[]")
    for text in reversed(texts):
        if unit := split_unit(text)[1]:
            return unit
    unknown = re.search(r"[(\[]([^()\[\]]+)[)\]]$", texts[-1]) if texts else None
    return unknown[1] if unknown and not REMARK.fullmatch(squeezed(unknown[1])) else None


def is_value(text: str) -> bool:
    return is_number(text) or is_date(text) or bool(RANGE.fullmatch(text))


def find_header(
    grid: Grid, recogniser: Recogniser, enough: Callable[[Collection[str]], bool]
) -> Header | None:
    """The run of rows that names the most columns, if they are enough."""
    best: Header | None = None
    for top, row in enumerate(grid.head):
        if best and top >= best.end and _heads_data(grid, best):
            break
        if _mostly_values(row):
            continue
        header = _grown(grid, recogniser, top)
        if enough(header.names) and (best is None or _merit(grid, header) > _merit(grid, best)):
            best = header
    return best


def _merit(grid: Grid, header: Header) -> tuple[bool, int]:
    return _heads_data(grid, header), len(header.names)


def _heads_data(grid: Grid, header: Header) -> bool:
    """An export's details may also be labels over values, but not over several rows of them."""
    columns = [each.index for each in header.headings if each.name and each.name not in UNMEASURED]
    rows = grid.head[header.end : header.end + 4]
    return 2 * sum(any(is_value(row[index]) for index in columns) for row in rows) > min(len(rows), 3)


def _mostly_values(row: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell][:60]
    return 2 * sum(is_number(cell) or is_date(cell) for cell in filled) >= len(filled)


def _grown(grid: Grid, recogniser: Recogniser, top: int) -> Header:
    """Takes in the rows below for as long as they are not data, and keeps those that add something."""
    kept = header = recogniser.header(grid, top, top + 1)
    if is_title(grid.head[top]):
        return kept
    for end in range(top + 1, min(top + MOST_HEADER_ROWS, len(grid.head))):
        row = grid.head[end]
        measured = [row[each.index] for each in header.headings if each.name and each.name not in UNMEASURED]
        if any(map(is_value, measured)):
            break
        # Sieve sizes and test pressures put numbers in a lab sheet's header.
        if _mostly_values(row) and len(recogniser.header(grid, end, end + 1).names) < 2:
            break
        header = recogniser.header(grid, top, end + 1)
        if _meaning(header) != _meaning(kept) or any("'" in squeezed(cell) for cell in row):
            kept = header
    return kept


def _meaning(header: Header) -> list[tuple[str | None, str | None]]:
    return [(heading.name, heading.unit) for heading in header.headings]


def is_title(row: Sequence[str]) -> bool:
    """Whether a row above the headings is about the whole table, and not about the columns under it."""
    filled = [cell for cell in row if cell]
    return (
        (len(set(filled)) == 1 and bool(row[0]))
        or 4 * sum(is_date(cell) or bool(re.search("[:：]|^#.", cell)) for cell in filled) >= len(filled)
        or (len(filled) == 2 and len(row) > 2 and all(row[:2]))
        or (len(filled) > 1 and bool(AN_ID.fullmatch(filled[1])))
    )
