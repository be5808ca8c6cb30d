"""Colours, dashes and markers. Series differ in all three, so that colour is never needed."""

import re
from typing import NamedTuple

# The palette of Okabe and Ito, which the colour-blind can tell apart.
INK, MUTED, GREY, PALE = "#1c2530", "#4a5664", "#7b8794", "#c5ccd4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"

# SVG paths, relative to the point that they mark.
MARKERS = {
    "o": "m-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0",
    "s": "m-2.3-2.3h4.6v4.6h-4.6z",
    "^": "m-3 2.3h6l-3-5.3z",
    "v": "m-3-2.3h6l-3 5.3z",
    "D": "m-3 0l3-3 3 3-3 3z",
    "+": "m-3.5 0h7m-3.5-3.5v7",
    "x": "m-2.8-2.8l5.6 5.6m0-5.6l-5.6 5.6",
    ".": "m-.5 0a.5 .5 0 1 0 1 0a.5 .5 0 1 0-1 0",
    "|": "m0-3.5v7",
}


class Pen(NamedTuple):
    colour: str
    dashes: tuple[float, ...] = ()
    """Lengths of dash and gap, in widths."""
    marker: str = ""
    width: float = 1.6
    size: float = 1.0
    """Of its marker."""

    @property
    def stroke(self) -> str:
        """SVG attributes for a line."""
        dashes = " ".join(f"{dash * self.width:.1f}" for dash in self.dashes) or "none"
        return f'fill="none" stroke="{self.colour}" stroke-width="{self.width}" stroke-dasharray="{dashes}"'

    @property
    def fill(self) -> str:
        """SVG attributes for a marker."""
        return f'fill="{self.colour}" stroke="{self.colour}" stroke-width="1.2"'

    def marker_at(self, x: float, y: float) -> str:
        return f'<path {self.fill} d="M{x:.1f} {y:.1f}{self.outline}"/>'

    @property
    def outline(self) -> str:
        outline = MARKERS[self.marker or "o"]
        if self.size == 1:
            return outline
        # An arc's rotation and flags are no lengths.
        return re.sub(
            r"( 0 1 0)|\d*\.?\d+", lambda found: found[1] or f"{self.size * float(found[0]):.2f}", outline
        )


SERIES = (
    Pen(BLUE, (), "o"),
    Pen(ORANGE, (5, 1.5), "s"),
    Pen(GREEN, (1, 1.2), "^"),
    Pen(PURPLE, (5, 1.5, 1, 1.5), "D"),
    Pen(INK, (2.5, 1.5), "v"),
    Pen(SKY, (9, 2), "+"),
)
LIMIT = Pen("#a61c00", (10, 2, 1.5, 2, 1.5, 2), width=1.3)
MEASURED = Pen(INK, (), "o", 2.0)
FORECAST = Pen(BLUE, (4, 1.5), "s")
INTERVAL = Pen("#b9dcf2")


class Look(NamedTuple):
    """How a status or other tone is shown. Its shape is the same on the page, the plan and the PDFs."""

    pen: Pen
    fill: str
    sign: str
    """The pen's marker as a character."""


LOOKS = {
    "red": Look(Pen("#a61c00", (), "s"), "#fde6e0", "■"),
    "orange": Look(Pen(RED, (), "v"), "#fee6cb", "▼"),
    "amber": Look(Pen("#d99a00", (3, 1), "^"), "#fdf5d3", "▲"),
    "unknown": Look(Pen("#5b6570", (1, 1), "D"), "#eceef1", "◆"),
    "green": Look(Pen("#1a7f37", (8, 0.6), "o"), "#dff3e3", "●"),
}
