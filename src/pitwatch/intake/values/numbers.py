"""Cells to numbers, however they are written."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pitwatch.intake.containers.grid import Grid
from pitwatch.intake.problems import Unreadable, setting
from pitwatch.intake.values.cells import Array, Cells

PLAIN = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NO_VALUE = re.compile(
    r"[-—–_/\\.*]*|n/?a|nan|nil|none|null|n\.?[pdt]\.?|non.?plastic|dry|无|未测|缺测|干", re.I
)
NUMBER_LIKE = re.compile(r"[-+−]?[.,]?\d[\d.,'’ ]*(?:[eE][-+]?\d+)?")
RANGE = re.compile(r"(\d[\d.,]*)\s*(?:m|ft)?\s*(?:[-~—–－～至]{1,2}|to)\s*(\d[\d.,]*\s*(?:m|ft)?)")
# For Arrow's engine, in which a class of all Unicode letters takes milliseconds to compile.
STARTS_AS_A_VALUE = r"^[^A-Za-z\x{4e00}-\x{9fff}]*[0-9０-９]"
STARTS_AS_A_DATE = STARTS_AS_A_VALUE + r"|^[A-Za-z]{3,9}\.?,? ([A-Za-z]{3,9} )?[0-9]"
SAMPLED_CELLS = 2000


def plain_text(text: str) -> str:
    """Without full-width forms, typographic signs or a spreadsheet's marks for text."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_number(text: str) -> bool:
    return bool(NUMBER_LIKE.fullmatch(plain_text(text)))


def parse_numbers(cells: Cells, grid: Grid, decimal: str | None) -> tuple[Array, Array]:
    """For each of the cells' texts, its value or NaN, and whether it is something other than a number."""
    values, odd = np.full(len(cells.texts), np.nan), cells.used.copy()
    if _points_are_decimal(cells, grid, decimal):
        with suppress(pa.ArrowInvalid):
            values[odd] = pc.cast(cells.texts.filter(odd), pa.float64()).to_numpy()
            if np.isfinite(values[odd]).all():
                return values, np.zeros(len(values), bool)
        plain = odd & np.asarray(pc.match_substring_regex(cells.texts, f"^{PLAIN}$"))
        values[plain] = pc.cast(cells.texts.filter(plain), pa.float64()).to_numpy()
        odd &= ~plain
    encoded = pc.dictionary_encode(cells.texts.filter(odd))
    codes, texts = encoded.indices.to_numpy(), [plain_text(text) for text in encoded.dictionary.to_pylist()]
    mark = decimal or _decimal_mark(texts, cells, grid)
    values[odd] = np.array([_number(text, mark) for text in texts])[codes]
    odd[odd] = np.array([not NO_VALUE.fullmatch(text) for text in texts], bool)[codes]
    odd |= np.isinf(values)
    values[np.isinf(values)] = np.nan
    return values, odd & np.isnan(values)


def _either_way(text: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}", text))


def _marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read in only one way."""
    marks = set()
    for text in texts:
        if (found := re.fullmatch(r"[-+]?[\d.,' ]*([.,])\d+(?:[eE][-+]?\d+)?", text)) and (
            text.count(found[1]) == 1 and not _either_way(text, found[1])
        ):
            marks.add(found[1])
    return marks


def _marks_in(grid: Grid) -> set[str]:
    return _marks(cell for row in grid.head for cell in row[:50])


def _points_are_decimal(cells: Cells, grid: Grid, decimal: str | None) -> bool:
    if not grid.separator or decimal:
        return not grid.separator or decimal == "."
    sample = cells[:SAMPLED_CELLS]
    # With no comma among them, one number that is not like 1.234 settles it.
    if not sample.matching("[,，]").any() and sample.matching(r"^-?\d+\.(\d\d?|\d{4,})$").any():
        return True
    own = _marks(sample)
    if own:
        return "," not in own
    around = _marks_in(grid)
    return around == {"."} or not (around or grid.separator == ";")


def _decimal_mark(texts: list[str], cells: Cells, grid: Grid) -> str:
    ambiguous = [text for text in texts if _either_way(text, ",") or _either_way(text, ".")]
    if not ambiguous:
        return "."
    # A sheet's true numbers say nothing of how its text cells were typed.
    marks = _marks([*texts, *(cells[:SAMPLED_CELLS] if grid.separator else ())])
    if not marks and grid.separator:
        marks = {mark for mark in _marks_in(grid) if all(mark in text for text in ambiguous)}
    if len(marks) == 1:
        return marks.pop()
    mark = "," if "," in ambiguous[0] else "."
    remedy = setting("decimal", '"." or ","')
    raise Unreadable(
        "in '{number}', '{mark}' could mark decimals or thousands; {remedy}",
        number=ambiguous[0],
        mark=mark,
        remedy=remedy,
    )


def _number(text: str, decimal: str) -> float:
    if angle := re.fullmatch(r"(\d\d?)° ?([0-5]?\d)['′]", text):
        return int(angle[1]) + int(angle[2]) / 60
    for mark in (decimal, "." if decimal == "," else ","):
        group = rf"[{'.' if mark == ',' else ','}'’ ]"
        whole = rf"(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[0-9]*)"
        if re.fullmatch(rf"[-+]?(?=\{mark}?[0-9]){whole}(?:\{mark}[0-9]*)?(?:[eE][-+]?[0-9]+)?", text):
            return float(re.sub(group, "", text).replace(",", "."))
    return np.nan
