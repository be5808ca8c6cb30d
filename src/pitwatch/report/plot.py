"""One panel as inline SVG.

Text stays text, so the browser's own fonts draw Chinese. Legends are HTML, so they wrap on a phone.
A plotting library would add several seconds to every day's update.
"""

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np
from markupsafe import Markup, escape

from pitwatch.report.axis import Axis
from pitwatch.report.blocks import Figure, Key
from pitwatch.report.pens import GREY, INTERVAL, LIMIT, Pen

WIDTH_PX, TALL_PX = 360, 360
TOP_PX, RIGHT_PX, LINE_PX = 16, 14, 18
GRID = Pen("#e8ebef", width=0.8)


def shortened(name: str, most: int) -> str:
    """At most that many narrow characters; a Chinese one counts as two."""
    name = " ".join(name.split())
    widths = np.cumsum([_width(letter) for letter in name])
    return name if not name or widths[-1] <= most else name[: np.searchsorted(widths, most)] + "…"


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def as_days(times: Any) -> Any:
    return (np.asarray(times, "datetime64[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "D")


class Plot:
    """A panel and its legend. Later marks cover earlier ones, and a missing value breaks a line."""

    def __init__(
        self, x_title: str, y_title: str, *, height: float = 240, width: float = WIDTH_PX, left: float = 56
    ) -> None:
        self.x, self.y = Axis(x_title), Axis(y_title)
        self.has_grid = True
        self._width, self._height, self._left = width, height, left
        self._size = width - left - RIGHT_PX, height - TOP_PX - LINE_PX * (2.2 if x_title else 1.2)
        self._keys: dict[str, Key] = {}
        # Drawn last of all, when the axes know their ranges.
        self._marks: list[Callable[[], str]] = []
        self._texts: list[Callable[[], str]] = []
        self._labels: list[tuple[float, float, float]] = []
        self._kept_clear = np.empty((0, 2))

    def key(self, label: str, pen: Pen, shape: Literal["line", "area", "points"] = "line") -> None:
        if label:
            self._keys.setdefault(label, Key(label, pen, shape))

    def line(self, x: Any, y: Any, pen: Pen, label: str = "", *, marked: bool = False) -> None:
        x, y = self.x.take(x), self.y.take(y)
        known = np.isfinite(x + y)
        if known.any():
            self._marks.append(lambda: f'<path {pen.stroke} d="{self._path(x, y)}"/>')
            self.key(label, pen if marked else pen._replace(marker=""))
            # A line through one point would not show.
            alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
            self.points(x[alone | marked], y[alone | marked], pen)

    def points(self, x: Any, y: Any, pen: Pen, label: str = "") -> None:
        x, y = self.x.take(x), self.y.take(y)

        def mark() -> str:
            places = dict.fromkeys(filter(None, self._places(x, y)))
            return f'<path {pen.fill} d="{"".join(f"M{place}{pen.outline}" for place in places)}"/>'

        if np.isfinite(x + y).any():
            self._marks.append(mark)
            self.key(label, pen, "points")

    def segments(self, x0: Any, y0: Any, x1: Any, y1: Any, pen: Pen, label: str = "") -> None:
        """A straight stroke between each pair of points. A wide one is a bar."""
        gaps = np.full(len(x0), np.nan)
        x, y = self.x.take(np.c_[x0, x1, gaps].ravel()), self.y.take(np.c_[y0, y1, gaps].ravel())
        if np.isfinite(x + y).any():
            self._marks.append(lambda: f'<path {pen.stroke} d="{self._path(x, y)}"/>')
            self.key(label, pen._replace(marker=""), "area" if pen.width > 4 else "line")

    def area(self, x: Any, y: Any, colour: str, label: str = "") -> None:
        """A filled polygon, or several with a missing value between each and the next."""
        x, y = self.x.take(x), self.y.take(y)
        self._marks.append(lambda: f'<path fill="{colour}" d="{self._path(x, y)}"/>')
        self.key(label, Pen(colour), "area")

    def interval(self, at: Any, low: Any, high: Any, label: str, *, upright: bool = False) -> None:
        """Shades from `low` to `high` along the x axis, or down the y axis if `upright`."""
        along, across = np.r_[at, np.asarray(at)[::-1]], np.r_[low, np.asarray(high)[::-1]]
        self.area(*((across, along) if upright else (along, across)), INTERVAL.colour, label)

    def level(self, value: float, label: str, pen: Pen = LIMIT, *, upright: bool = False) -> None:
        """Draws a line right across the panel."""
        (self.x if upright else self.y).take([value])
        self._marks.append(lambda: self._rule(value, pen, upright))
        self.key(label, pen)

    def span(self, start: float, end: float, colour: str, label: str) -> None:
        """Shades the panel's whole height between two values of x, behind every other mark."""
        x = self.x.take([start, end, end, start])
        self._marks.insert(
            0, lambda: f'<path fill="{colour}" d="{self._path(x, np.repeat(self.y.ends, 2))}"/>'
        )
        self.key(label, Pen(colour), "area")

    def flag(self, x: float, words: str, row: int) -> None:
        """Names an upright line, in that row from the top and on the side that has more room."""

        def mark() -> str:
            across = self._pixels(x, 0)[0]
            gap, anchor = (3, "start") if across < self._size[0] / 2 else (-3, "end")
            # The first row is below where a limit's line usually runs.
            return _text(across + gap, 36 + 12 * row, words, anchor)

        self._texts.append(mark)

    def text(
        self, x: float, y: float | None, words: str, *, anchor: str = "middle", raised: bool = False
    ) -> None:
        """`anchor` is start, middle or end. With no y, the words stand above the panel."""

        def mark() -> str:
            across, down = self._pixels(x, self.y.ends[1] if y is None else y)
            return _text(across, down + (-4 if raised or y is None else 4), words, anchor)

        self._texts.append(mark)

    def tick(self, x: float, words: str, pen: Pen, label: str, *, row: int = 0) -> None:
        """An event on the foot of the panel."""
        self.x.take([x])
        self.key(label, pen, "points")

        def mark() -> str:
            across, down = self._pixels(x, self.y.ends[0])
            return pen.marker_at(across, down - 4) + _text(across, down - 10 - 11 * row, words, "middle")

        self._texts.append(mark)

    def keep_clear(self, corners: Any) -> None:
        """Keeps labels off the line through these points."""
        self._kept_clear = np.vstack([self._kept_clear, *np.linspace(corners[:-1], corners[1:], 40)])

    def label(self, x: float, y: float, words: str, size: float) -> None:
        """Writes beside a marker of that size, on the side where it hides least."""

        def mark() -> str:
            (across, down), gap, half = self._pixels(x, y), 3 * size + 2, 3.2 * _width(words)
            sides = (
                (gap + half, -4),
                (gap + half, 12),
                (-gap - half, -4),
                (-gap - half, 12),
                (0, -gap - 2),
                (0, gap + 11),
            )
            places = [(across + right, down + lower) for right, lower in sides]

            lines_x, lines_y = self._pixels(self._kept_clear[:, 0], self._kept_clear[:, 1])

            def clashes(place: tuple[float, float]) -> int:
                covered = sum(
                    abs(place[0] - left) < half + other and abs(place[1] - top) < 11
                    for left, top, other in self._labels
                )
                covered += ((abs(lines_x - place[0]) < half) & (abs(lines_y + 4 - place[1]) < 7)).any()
                return covered + 9 * (not half <= place[0] <= self._size[0] + RIGHT_PX - half)

            self._labels.append((*min(places, key=clashes), half))
            return _text(*self._labels[-1][:2], words, "middle")

        self._texts.append(mark)

    @contextmanager
    def linked(self, link: str, title: str) -> Iterator[None]:
        """Makes a link of all that is drawn within the block."""
        self._marks.append(lambda: f'<a href="{escape(link)}"><title>{escape(title)}</title>')
        yield
        self._marks.append(lambda: "</a>")

    def depth_down(self, bottom_m: float | None = None) -> None:
        """Runs the y axis from the ground down to that depth, or to the deepest that is drawn."""
        self.y.between(bottom_m or max(1.0, self.y.greatest), 0)

    def same_scale(self) -> None:
        """Widens one axis so that a circle looks round. Call it after drawing."""
        spans = [(axis, *axis.ends, px) for axis, px in zip((self.x, self.y), self._size, strict=True)]
        per_px = max(abs(end - start) / px for _, start, end, px in spans)
        for axis, start, end, px in spans:
            middle, half = (start + end) / 2, np.sign(end - start) * per_px * px / 2
            axis.between(middle - half, middle + half)

    def stages_across(self, names: Sequence[str]) -> dict[str, int]:
        """Names the stages along the x axis, or as many as fit, and returns the place of each."""
        shown = range(len(names) - 1, -1, -(1 + (len(names) - 1) // 8))
        labels = [shortened(names[place], 42 // len(shown)) for place in shown]
        if len(set(labels)) < len(labels):
            labels = [str(place + 1) for place in shown]
        self.x.named = dict(zip(shown, labels, strict=True))
        self.x.between(-0.6, len(names) - 0.4)
        return {name: place for place, name in enumerate(names)}

    def named_rows(self, names: Sequence[str], most: int = 22) -> None:
        self.y.named = {place: shortened(name, most) for place, name in enumerate(names)}
        self.y.between(len(names) - 0.4, -0.6)

    def figure(self, title: str, caption: str) -> Figure:
        width, height = self._size
        # An inner svg clips what lies outside it; the slack keeps a mark on the edge whole.
        window = f'x="-3" y="-3" width="{width + 6}" height="{height + 6:.1f}"'
        parts = (
            f'<svg class="plot" role="img" aria-label="{escape(title)}" '
            f'viewBox="0 0 {self._width} {self._height}">',
            f'<g transform="translate({self._left} {TOP_PX})">',
            *self._frame(),
            f'<svg {window} viewBox="-3 -3 {width + 6} {height + 6:.1f}">',
            *(mark() for mark in self._marks),
            "</svg>",
            *(text() for text in self._texts),
            "</g></svg>",
        )
        return Figure(title, Markup("".join(parts)), list(self._keys.values()), caption)

    def _pixels(self, x: Any, y: Any) -> tuple[Any, Any]:
        return self._size[0] * self.x.share(x), self._size[1] * (1 - self.y.share(y))

    def _places(self, x: Any, y: Any) -> list[str]:
        """Empty for a missing value."""
        across, down = self._pixels(x, y)
        rows = zip(across.tolist(), down.tolist(), np.isfinite(x + y).tolist(), strict=True)
        return [f"{left:.1f} {top:.1f}" if is_known else "" for left, top, is_known in rows]

    def _path(self, x: Any, y: Any) -> str:
        places = self._places(x, y)
        steps = zip(["", *places], places, strict=False)
        return "".join(("L" if last else "M") + place for last, place in steps if place and place != last)

    def _rule(self, value: float, pen: Pen, upright: bool) -> str:
        across, down = self._pixels(value, value)
        path = f"M{across:.1f} 0v{self._size[1]:.1f}" if upright else f"M0 {down:.1f}h{self._size[0]}"
        return f'<path {pen.stroke} d="{path}"/>'

    def _frame(self) -> Iterator[str]:
        width, height = self._size
        for value, label in self.x.ticks().items():
            yield self._rule(value, GRID, upright=True) * self.has_grid
            # A long label at the end of the axis moves in to stay on the page.
            across = min(self._pixels(value, 0)[0], width + RIGHT_PX - 3.3 * len(label))
            yield _text(across, height + 15, label, "middle")
        for value, label in self.y.ticks().items():
            yield self._rule(value, GRID, upright=False) * self.has_grid
            yield _text(-5, self._pixels(0, value)[1] + 4, label, "end")
        yield f'<path {Pen(GREY, width=0.8).stroke} d="M0 0V{height:.1f}H{width}"/>'
        yield _text(width / 2, height + 15 + LINE_PX, self.x.title, "middle")
        yield f'<g transform="rotate(-90)">{_text(-height / 2, 11 - self._left, self.y.title, "middle")}</g>'


def _text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'
