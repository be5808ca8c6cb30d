"""Looks through an xlsx archive for what the reader does not tell, or would exhaust the memory on."""

import html
import io
import re
import zipfile
from dataclasses import dataclass, field

from pitwatch.intake.containers.grid import check_rectangle
from pitwatch.intake.problems import Log, Unreadable

MOST_UNPACKED_BYTES = 200_000_000
# As lenient as the reader, which takes small letters, and cells with no address at all.
ADDRESS = rb"""[^<>]*?\br\s*=\s*["']([A-Za-z]{0,12})0*(\d{0,12})"""
FILLED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?:" + ADDRESS + rb")?[^<>]*(?<!/)>")
ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])(?:" + ADDRESS + rb")?")
NO_RESULT = re.compile(rb'<c [^<>]*t="e"|<c (?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)<v>([^<]+)</v>')


@dataclass
class Quirks:
    counts_from_1904: bool = False
    uncalculated: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    """By sheet, the rows and columns, from 0, of formulas whose stored result is only a placeholder."""


def quirks_of(data: bytes, log: Log) -> Quirks:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = f"{MOST_UNPACKED_BYTES // 10**6} MB"
            raise Unreadable(
                "it unpacks to over the limit of {limit}; split it, or save it as CSV", limit=limit
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise Unreadable("it is an archive but not an xlsx workbook; unpack it, or save it as xlsx")
        book, formulas = archive.read("xl/workbook.xml").decode(errors="replace"), {}
        for name in archive.namelist():
            check_rectangle(*_extent(content := archive.read(name)))
            if name.startswith("xl/worksheets/") and (b"<f" in content or b't="e"' in content):
                formulas[name.rpartition("/")[2]] = FORMULA.findall(content)
                if count := len(NO_RESULT.findall(content)):
                    log.warning(
                        "{count} cells hold an error such as #DIV/0!, or a formula that was never "
                        "calculated, and count as empty; correct them and save it again",
                        count=count,
                    )
        quirks = Quirks(bool(re.search(r'date1904="(1|true)"', book)))
        # A program that writes formulas without Excel stores zeros, and asks Excel to calculate on opening.
        results = {result for own in formulas.values() for *_, result in own}
        if results == {b"0"} and re.search(r'fullCalcOnLoad="(1|true)"', book):
            parts = _attributes(
                "Relationship", "Id", "Target", archive.read("xl/_rels/workbook.xml.rels").decode()
            )
            for sheet, part in _attributes("sheet", "name", "r:id", book).items():
                own = formulas.get(parts[part].rpartition("/")[2], [])
                quirks.uncalculated[sheet] = [
                    (int(row) - 1, _column_number(letters) - 1) for letters, row, _ in own
                ]
    return quirks


def _extent(part: bytes) -> tuple[int, int, int]:
    """The last row and column that hold anything, and the count of filled cells."""
    rows, letters, filled = 0, {b""}, 0
    for cell in FILLED_CELL.finditer(part):
        letters.add(cell[1])
        rows, filled = max(rows, int(cell[2] or 0)), filled + 1
    if None in letters:
        return (*_extent_by_counting(part), filled)
    return rows, max(map(_column_number, letters)), filled


def _extent_by_counting(part: bytes) -> tuple[int, int]:
    """A row or cell with no address follows the one before it."""
    row = column = rows = columns = 0
    for tag, letters, digits in (each.groups() for each in ROW_OR_CELL.finditer(part)):
        if tag == b"row":
            row, column = int(digits or row + 1), 0
        else:
            column = _column_number(letters) if letters else column + 1
            rows, columns = max(rows, int(digits or row)), max(columns, column)
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**at for at, code in enumerate(letters.upper()[::-1]))


def _attributes(tag: str, key: str, value: str, xml: str) -> dict[str, str]:
    tags = (dict(re.findall(r'([\w:]+)="([^"]*)"', each)) for each in re.findall(rf"<{tag} [^<>]*>", xml))
    return {html.unescape(each[key]): each[value] for each in tags}
