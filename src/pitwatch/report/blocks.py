"""The pieces that sections are made of. All text is plain, and the templates escape it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from markupsafe import Markup

from pitwatch.report.pens import Pen
from pitwatch.schemas.reasons import LIKELY, POSSIBLE
from pitwatch.schemas.summary import Status

Tone = Status | Literal["plain", "orange"]
GRADE_TONES: dict[int, Tone] = {1: "green", 2: "amber", 3: "orange", 4: "red"}
MOST_ROWS = 150
_NUMERIC = re.compile(r"[-−–<>≥+]?[\d.,∞]*(e-\d+|%)?( \(.*\)| … .*)?")


class Mark(NamedTuple):
    """A cell that stands out. Each tone has a shape as well as a colour."""

    text: str
    tone: Tone = "plain"


class Key(NamedTuple):
    """One entry of a figure's legend."""

    label: str
    pen: Pen
    shape: Literal["line", "area", "points"]

    @property
    def swatch(self) -> Markup:
        """SVG paths that show it, in a box of 26 by 12."""
        pen = self.pen
        area, line = f'<path d="M2 1h22v10H2z" fill="{pen.colour}"/>', f'<path d="M0 6h26" {pen.stroke}/>'
        marker = pen.marker_at(13, 6) if self.shape == "points" or pen.marker else ""
        return Markup({"area": area, "line": line, "points": ""}[self.shape] + marker)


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


@dataclass(frozen=True)
class Table:
    """A table of `MOST_ROWS` rows at most, as `Columns` makes it. One with no rows is left out."""

    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Mark]]
    folded: bool
    is_cut: bool

    @cached_property
    def numeric(self) -> list[bool]:
        """Whether each column holds only numbers, and so is aligned to the right."""
        return [
            index > 0 and all(_NUMERIC.fullmatch(cell.text) for cell in column)
            for index, column in enumerate(zip(*self.rows, strict=True))
        ]


@dataclass(frozen=True)
class Line:
    status: Mark
    name: str
    link: str | None
    cells: Sequence[Mark]
    spark: Markup
    """SVG paths of a small history and its limit, in a box of 90 by 20."""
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


def marked(text: str, is_bad: object, tone: Tone = "red") -> Mark:
    return Mark(text, tone if is_bad else "plain")


def probability_tone(probability: float) -> Tone:
    return "red" if probability >= LIKELY else "amber" if probability >= POSSIBLE else "plain"
