"""The pieces that sections are made of. All text is plain, and the templates escape it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress, islice
from typing import Literal, NamedTuple

from markupsafe import Markup

from pitwatch.report.pens import Pen
from pitwatch.wording.formats import MISSING

Tone = Literal["plain", "good", "watch", "unknown", "bad", "grade-1", "grade-2", "grade-3", "grade-4"]
MOST_ROWS = 150
_NUMERIC = re.compile(r"[-−–<>≥+]?[\d.,∞]*(e-\d+|%)?( \(.*\)| … .*)?")


class Mark(NamedTuple):
    """A cell that stands out. Each tone has a sign as well as a colour."""

    text: str
    tone: Tone


class Key(NamedTuple):
    """One entry of a figure's legend."""

    label: str
    pen: Pen
    shape: Literal["line", "area", "points"]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Bullets:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Figure:
    title: str
    svg: Markup
    keys: Sequence[Key]
    caption: str


class Table:
    """Shows `MOST_ROWS` rows at most, and says if there are more. Empty columns and tables are left out."""

    def __init__(
        self,
        title: str,
        header: Sequence[str],
        rows: Iterable[Sequence[str | Mark]],
        caption: str = "",
        *,
        folded: bool = False,
    ) -> None:
        self.title, self.caption, self.folded = title, caption, folded
        taken = [
            [cell if isinstance(cell, Mark) else Mark(cell, "plain") for cell in row]
            for row in islice(rows, MOST_ROWS + 1)
        ]
        self.is_cut = len(taken) > MOST_ROWS
        filled = [
            any(row[column].text not in (MISSING, "") for row in taken) for column in range(len(header))
        ]
        self.header = list(compress(header, filled))
        self.rows = [list(compress(row, filled)) for row in taken[:MOST_ROWS]]
        self.numeric = [
            index > 0 and all(_NUMERIC.fullmatch(cell.text) for cell in column)
            for index, column in enumerate(zip(*self.rows, strict=True))
        ]


@dataclass(frozen=True)
class Line:
    status: Mark
    name: str
    link: str | None
    cells: Sequence[Mark]
    spark: tuple[list[float], float | None]
    """A small history and its limit, from 0 to 1."""
    remarks: list[str]


@dataclass(frozen=True)
class Overview:
    """The first screen's table."""

    header: Sequence[str]
    lines: Sequence[Line]


@dataclass(frozen=True)
class Drawn:
    """Blocks that are already HTML."""

    html: Markup


Block = Heading | Paragraph | Bullets | Figure | Table | Drawn


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    blocks: Sequence[Block]


def marked(text: str, is_bad: object, tone: Tone = "bad") -> Mark:
    return Mark(text, tone if is_bad else "plain")


def grade_tone(grade: int) -> Tone:
    tones: tuple[Tone, ...] = ("grade-1", "grade-2", "grade-3", "grade-4")
    return tones[grade - 1]
