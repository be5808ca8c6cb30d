"""Draws a figure from the SVG that `Plot` writes: groups, one clipping window, paths and text."""

import re
from collections.abc import Iterator
from functools import partial
from xml.etree import ElementTree

from fpdf import FPDF
from fpdf.drawing import PaintedPath, Transform
from fpdf.svg import svg_path_converter

from pitwatch.report.blocks import Figure, Key
from pitwatch.report.pdf.pages import MM_PER_POINT, SMALL_PT, Pages, line_mm
from pitwatch.report.pens import MUTED
from pitwatch.report.templating import printable

TEXT_PX, SWATCH_MM, KEY_PT = 11.5, 6.5, 6.5
ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Placed:
    """A figure with its title, legend and caption, measured for a width."""

    def __init__(self, pages: Pages, figure: Figure, width_mm: float) -> None:
        self._pages, self._svg = pages, ElementTree.fromstring(printable(figure.svg))
        *_, width_px, height_px = map(float, self._svg.attrib["viewBox"].split())
        self._scale, self._plot_mm = width_mm / width_px, width_mm * height_px / width_px
        self._title = pages.wrapped(figure.title, width_mm, SMALL_PT + 0.5, True)
        self._caption = pages.wrapped(figure.caption.replace("`", ""), width_mm, KEY_PT)
        self._keys = list(self._placed_keys(figure, width_mm))
        self._key_lines = max((row + len(lines) for _, row, _, lines in self._keys), default=0)
        self.height_mm = (
            len(self._title) * line_mm(SMALL_PT + 0.5)
            + self._plot_mm
            + (self._key_lines + len(self._caption) + 1) * line_mm(KEY_PT)
        )

    def draw(self, x_mm: float, y_mm: float) -> None:
        pages, top_mm = self._pages, y_mm + len(self._title) * line_mm(SMALL_PT + 0.5)
        pages.write(x_mm, y_mm, self._title, SMALL_PT + 0.5, bold=True)
        pages.add(lambda pdf: self._children(pdf, self._svg, x_mm, top_mm))
        for across_mm, row, key, lines in self._keys:
            at_mm = top_mm + self._plot_mm + row * line_mm(KEY_PT)
            draw_paths(pages, key.swatch, x_mm + across_mm, at_mm + 0.3, 0.21)
            pages.write(x_mm + across_mm + SWATCH_MM, at_mm, lines, KEY_PT)
        below_keys_mm = top_mm + self._plot_mm + self._key_lines * line_mm(KEY_PT)
        pages.write(x_mm, below_keys_mm, self._caption, KEY_PT, colour=MUTED)

    def _placed_keys(self, figure: Figure, width_mm: float) -> Iterator[tuple[float, int, Key, list[str]]]:
        across_mm, row = 0.0, 0
        for key in figure.keys:
            own_mm = SWATCH_MM + self._pages.width_mm(key.label, KEY_PT)
            if across_mm and across_mm + own_mm > width_mm:
                across_mm, row = 0.0, row + 1
            lines = self._pages.wrapped(key.label, width_mm - SWATCH_MM, KEY_PT)
            yield across_mm, row, key, lines
            across_mm, row = across_mm + own_mm + 2, row + len(lines) - 1

    def _children(self, pdf: FPDF, parent: ElementTree.Element, x_mm: float, y_mm: float) -> None:
        for element in parent:
            moved = [
                float(each) * self._scale for each in re.findall(r"-?[\d.]+", element.get("transform", ""))
            ]
            if element.tag == "path":
                _path(pdf, element.attrib, x_mm, y_mm, self._scale)
            elif element.tag == "text":
                self._text(element, x_mm, y_mm)
            elif element.tag == "svg":
                left, top, width, height = (
                    float(element.attrib[key]) * self._scale for key in ("x", "y", "width", "height")
                )
                with pdf.rect_clip(x_mm + left, y_mm + top, width, height):
                    self._children(pdf, element, x_mm, y_mm)
            elif element.get("transform", "").startswith("rotate"):
                with pdf.rotation(90, x_mm, y_mm):
                    self._children(pdf, element, x_mm, y_mm)
            else:
                self._children(pdf, element, *((x_mm + moved[0], y_mm + moved[1]) if moved else (x_mm, y_mm)))

    def _text(self, element: ElementTree.Element, x_mm: float, y_mm: float) -> None:
        size_pt, words = TEXT_PX * self._scale / MM_PER_POINT, element.text or ""
        back_mm = ANCHORS[element.attrib["text-anchor"]] * self._pages.width_mm(words, size_pt)
        across_mm, down_mm = (float(element.attrib[key]) * self._scale for key in "xy")
        self._pages.write_now(x_mm + across_mm - back_mm, y_mm + down_mm, words, size_pt)


def draw_paths(pages: Pages, paths: str, x_mm: float, y_mm: float, mm_per_px: float) -> None:
    for each in ElementTree.fromstring(f"<g>{paths}</g>"):
        pages.add(partial(_path, attributes=each.attrib, x_mm=x_mm, y_mm=y_mm, mm_per_px=mm_per_px))


def _path(pdf: FPDF, attributes: dict[str, str], x_mm: float, y_mm: float, mm_per_px: float) -> None:
    if not attributes["d"]:
        return
    path = PaintedPath()
    fill, stroke = (
        {"none": None, "white": "#ffffff"}.get(each, each)
        for each in (attributes.get(key, "none") for key in ("fill", "stroke"))
    )
    path.style.fill_color, path.style.stroke_color, path.style.auto_close = fill, stroke, False
    path.style.stroke_width, path.style.stroke_join_style = float(attributes.get("stroke-width", 1)), "round"
    path.style.stroke_dash_pattern = [
        float(each) for each in attributes.get("stroke-dasharray", "none").split() if each != "none"
    ]
    path.style.stroke_dash_phase, path.style.stroke_cap_style = 0, "butt"
    path.transform = Transform.scaling(mm_per_px).translate(x_mm, y_mm)
    svg_path_converter(path, attributes["d"])
    with pdf.drawing_context() as drawing:
        drawing.add_item(path, False)
