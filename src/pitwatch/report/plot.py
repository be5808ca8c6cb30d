"""One panel, drawn by matplotlib as inline SVG.

Text stays text, so the browser's fonts draw Chinese. Legends are HTML, so they wrap on a phone. Margins are
fixed, because working them out is most of what a figure costs.
"""

import io
import itertools
import re
import threading
import unicodedata
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from markupsafe import Markup
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, MaxNLocator

from pitwatch.report.blocks import Figure, Key, Pen

# The palette of Okabe and Ito, which the colour-blind can tell apart.
INK, GREY, PALE = "#1c2530", "#7b8794", "#c5ccd4"
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
SERIES = (
    Pen(BLUE, (), "o"),
    Pen(ORANGE, (5, 1.5), "s"),
    Pen(GREEN, (1, 1.2), "^"),
    Pen(PURPLE, (5, 1.5, 1, 1.5), "D"),
    Pen(INK, (2.5, 1.5), "v"),
    Pen(SKY, (9, 2), "P"),
)
LIMIT = Pen(RED, (5, 3), width=1.3)
MEASURED = Pen(INK, (), "o", 2.0)
FORECAST = Pen(BLUE, (4, 1.5), "s")
BAND = Pen("#b9dcf2")
WIDTH_PT, TALL_PT = 360, 360

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "pitwatch",
    "text.parse_math": False,
    "font.size": 11,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-9, 9),
    "grid.color": "#e8ebef",
    **{f"{axis}tick.major.size": 0 for axis in "xy"},
    **{f"{axis}tick.labelcolor": "#4a5664" for axis in "xy"},
}
_lock = threading.Lock()


@contextmanager
def drawing() -> Iterator[None]:
    """Our style in place of the user's. matplotlib's settings are global, so one report draws at a time."""
    with _lock, matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # matplotlib only measures the text; the browser draws it.
        warnings.filterwarnings("ignore", message=r"Glyph \d+|Matplotlib currently does not support")
        yield


def with_own_ids(page: str) -> str:
    """Gives each SVG its own ids. Equal clip paths get equal ids, which one page cannot hold twice."""
    numbers = itertools.count(1)

    def renamed(svg: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#|href="#)(?=[a-z]+[0-9a-f]{10}[")])', rf"\1f{next(numbers)}", svg[0])

    return re.sub(r'<svg class="plot".*?</svg>', renamed, page, flags=re.DOTALL)


def shortened(name: str, most: int) -> str:
    """At most that many narrow characters; a Chinese one counts as two."""
    name = " ".join(name.split())
    widths = np.cumsum([1 + (unicodedata.east_asian_width(letter) in "WF") for letter in name])
    return name if not name or widths[-1] <= most else name[: np.searchsorted(widths, most)] + "…"


def as_days(times: Any) -> Any:
    return (np.asarray(times, "datetime64[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "D")


class Plot:
    """A panel and its legend. Sizes are in points, which are pixels on a phone."""

    def __init__(self, x_label: str, y_label: str, *, height: float = 240, left: float = 52) -> None:
        self.height = height
        self.keys: dict[str, Key] = {}
        self._canvas = Canvas((WIDTH_PT / 72, height / 72), frameon=False)
        width, inner = WIDTH_PT - left - 12, height - 50
        self.axes = self._canvas.add_axes((left / WIDTH_PT, 38 / height, width / WIDTH_PT, inner / height))
        for axis, label, place in (
            (self.axes.xaxis, x_label, (0.5, -23 / inner)),
            (self.axes.yaxis, y_label, ((13 - left) / width, 0.5)),
        ):
            axis.set_label_text(label)
            axis.set_label_coords(*place)
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], min_n_ticks=3))
        self.axes.grid(True)

    def key(self, label: str, pen: Pen, shape: Any = "line") -> None:
        if label:
            self.keys.setdefault(label, Key(label, pen, shape))

    def line(self, x: Any, y: Any, pen: Pen, label: str = "", *, marked: bool = False) -> None:
        x, y = np.asarray(x, float), np.asarray(y, float)
        if points := np.isfinite(x + y).sum():
            # A line through one point would not show.
            marker = (pen.marker or "o") if marked or points == 1 else ""
            self.axes.plot(x, y, marker=marker, markersize=4, **_stroke(pen))
            self.key(label, pen)

    def points(self, x: Any, y: Any, pen: Pen, label: str = "", size: float = 5.5) -> None:
        if len(x):
            style = {"color": pen.colour, "marker": pen.marker, "markersize": size, "zorder": 3}
            self.axes.plot(np.asarray(x), np.asarray(y), linestyle="", **style)
            self.key(label, pen, "points")

    def ranges(
        self, at: Any, low: Any, high: Any, pen: Pen, label: str = "", *, upright: bool = False
    ) -> None:
        """A bar from low to high at each place."""
        if len(at):
            draw = self.axes.vlines if upright else self.axes.hlines
            draw(np.asarray(at), np.asarray(low), np.asarray(high), colors=pen.colour, linewidth=pen.width)
            self.key(label, pen, "area" if pen.width > 4 else "line")

    def band_down(self, depths: Any, low: Any, high: Any, label: str) -> None:
        self.axes.fill_betweenx(
            np.asarray(depths), np.asarray(low), np.asarray(high), color=BAND.colour, lw=0
        )
        self.key(label, BAND, "area")

    def level(self, value: float, label: str, pen: Pen = LIMIT, *, upright: bool = False) -> None:
        (self.axes.axvline if upright else self.axes.axhline)(value, **_stroke(pen))
        self.key(label, pen)

    def depth_down(self, bottom_m: float) -> None:
        self.axes.set_ylim(bottom_m, 0)

    def dates_across(self) -> None:
        low, high = self.axes.get_xlim()
        if high - low < 3:
            self.axes.set_xlim(low - 1.5, high + 1.5)
        self.axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 3, 5, 7, 10]))
        self.label_ticks("x", lambda days: str(np.datetime64(int(days), "D")))

    def stages_across(self, names: Sequence[str]) -> dict[str, int]:
        """Names the stages along the x axis, or as many as fit, and returns the place of each."""
        step = 1 + (len(names) - 1) // 8
        shown = range(len(names) - 1, -1, -step)
        labels = [shortened(names[place], 52 // len(shown)) for place in shown]
        if len(set(labels)) < len(labels):
            labels = [str(place + 1) for place in shown]
        self.axes.set_xticks(shown, labels)
        self.axes.set_xlim(-0.6, len(names) - 0.4)
        return {name: place for place, name in enumerate(names)}

    def label_ticks(self, axis: str, label: Callable[[float], str]) -> None:
        getattr(self.axes, f"{axis}axis").set_major_formatter(FuncFormatter(lambda value, _: label(value)))

    def named_rows(self, names: Sequence[str], most: int = 22) -> None:
        self.axes.set_yticks(range(len(names)), [shortened(name, most) for name in names])
        self.axes.set_ylim(len(names) - 0.4, -0.6)
        self.axes.yaxis.grid(False)

    def figure(self, title: str, caption: str) -> Figure:
        written = io.StringIO()
        FigureCanvasSVG(self._canvas).print_svg(written)
        body = written.getvalue().partition('<g id="figure_1">')[2]
        body = re.sub(r'<g id="[^"]*"', "<g", body)
        body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d)\d+|\s+(?=\s)", r"\1", path[0]), body)
        opening = Markup('<svg class="plot" role="img" aria-label="{}" viewBox="0 0 {} {}"><g>')
        svg = opening.format(title, WIDTH_PT, self.height) + Markup(body)
        return Figure(title, svg, list(self.keys.values()), caption)


def _stroke(pen: Pen) -> dict[str, Any]:
    return {"color": pen.colour, "linewidth": pen.width, "linestyle": (0, pen.dashes) if pen.dashes else "-"}
