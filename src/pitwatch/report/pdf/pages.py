"""A4 pages in mm. Marks are kept until the end, so that contents and page counts can be filled in."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from fpdf import FPDF

from pitwatch.report.pdf.fonts import Font
from pitwatch.report.pens import GREY, INK

LEFT_MM, WIDTH_MM, TOP_MM, BOTTOM_MM = 14.0, 182.0, 14.0, 280.0
MM_PER_POINT = 25.4 / 72
BODY_PT, SMALL_PT = 8.5, 7.2
# A Latin word, or one Chinese character, with the punctuation that may not start a line.
WORD = re.compile(r"(?:[^\s\u2e80-\uffef]+|\S)[\u3001\u3002\uff0c\uff1a\uff1b\uff09\u201d]*\s*|\s+")

Mark = Callable[[FPDF], object]


def line_mm(size_pt: float) -> float:
    return 1.35 * size_pt * MM_PER_POINT


class Pages:
    def __init__(self, font: Font) -> None:
        self._font, self.pdf = font, FPDF()
        # Else fpdf2 puts the page count wherever a user's text has '{nb}'.
        self.pdf.alias_nb_pages("")
        self.pdf.set_auto_page_break(False)
        self._family = "text" if font.regular else "helvetica"
        for style, file in (("", font.regular), ("B", font.bold or font.regular)) if font.regular else ():
            self.pdf.add_font(self._family, style, file, collection_font_number=font.face)
        self._letter_mm = cache(self._measured_mm)
        self.clear()

    def clear(self) -> None:
        self._pages: list[list[Mark]] = []
        self.turn()

    def __len__(self) -> int:
        return len(self._pages)

    def turn(self) -> None:
        self._pages.append([])
        self.go_to(len(self._pages))

    def go_to(self, number: int) -> None:
        self.number, self.y_mm = number, TOP_MM

    def room(self, height_mm: float) -> bool:
        """Turns the page unless that fits on it, and says whether it did."""
        if is_full := self.y_mm + height_mm > BOTTOM_MM and self.y_mm > TOP_MM:
            self.turn() if self.number == len(self) else self.go_to(self.number + 1)
        return is_full

    def add(self, mark: Mark) -> None:
        self._pages[self.number - 1].append(mark)

    def width_mm(self, text: str, size_pt: float, bold: bool = False) -> float:
        return size_pt * sum(self._letter_mm(letter, bold) for letter in text)

    def wrapped(self, text: str, width_mm: float, size_pt: float, bold: bool = False) -> list[str]:
        return [
            line.rstrip() for part in text.split("\n") for line in self._lines(part, width_mm, size_pt, bold)
        ]

    def write(
        self,
        x_mm: float,
        top_mm: float,
        lines: Sequence[str],
        size_pt: float,
        *,
        bold: bool = False,
        colour: str = INK,
    ) -> None:
        def mark(pdf: FPDF) -> None:
            pdf.set_font(self._family, "B" * bold, size_pt)
            pdf.set_text_color(colour)
            for number, line in enumerate(lines):
                pdf.text(x_mm, top_mm + (number + 0.76) * line_mm(size_pt), self._font.printable(line))

        self.add(mark)

    def write_now(self, x_mm: float, base_mm: float, text: str, size_pt: float) -> None:
        """Writes at once, and so may be called only from within a mark."""
        self.pdf.set_font(self._family, "", size_pt)
        self.pdf.set_text_color(INK)
        self.pdf.text(x_mm, base_mm, self._font.printable(text))

    def box(self, x_mm: float, y_mm: float, width_mm: float, height_mm: float, colour: str) -> None:
        def mark(pdf: FPDF) -> None:
            pdf.set_fill_color(colour)
            pdf.rect(x_mm, y_mm, width_mm, height_mm, "F")

        self.add(mark)

    def rule(self, colour: str, thickness_mm: float = 0.15) -> None:
        self.box(LEFT_MM, self.y_mm, WIDTH_MM, thickness_mm, colour)

    def bytes(self, footer: Sequence[str]) -> bytes:
        for number, marks in enumerate(self._pages, 1):
            self.go_to(number)
            count = f"{number} / {len(self)}"
            self.write(LEFT_MM, BOTTOM_MM + 3, footer, 6.5, colour=GREY)
            self.write(LEFT_MM + WIDTH_MM - self.width_mm(count, SMALL_PT), BOTTOM_MM + 3, [count], SMALL_PT)
            self.pdf.add_page()
            for mark in marks:
                mark(self.pdf)
        return bytes(self.pdf.output())

    def _measured_mm(self, letter: str, bold: bool) -> float:
        family, style, size_pt = self.pdf.font_family, self.pdf.font_style, self.pdf.font_size_pt
        self.pdf.set_font(self._family, "B" * bold, 10)
        width_mm = self.pdf.get_string_width(self._font.printable(letter)) / 10
        self.pdf.set_font(family or self._family, style, size_pt)
        return width_mm

    def _lines(self, text: str, width_mm: float, size_pt: float, bold: bool) -> Iterator[str]:
        line, used_mm = "", 0.0
        for word in WORD.findall(text):
            is_too_long = self.width_mm(word.rstrip(), size_pt, bold) > width_mm + 0.01
            for piece in word if is_too_long else [word]:
                if line and used_mm + self.width_mm(piece.rstrip(), size_pt, bold) > width_mm + 0.01:
                    yield line
                    line, used_mm = "", 0.0
                line, used_mm = line + piece, used_mm + self.width_mm(piece, size_pt, bold)
        yield line
