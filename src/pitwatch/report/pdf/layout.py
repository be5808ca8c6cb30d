"""Sets the report's blocks down the pages."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from pitwatch.report.blocks import Block, Bullets, Figure, Heading, Mark, Overview, Paragraph, Table, Tone
from pitwatch.report.pdf.figures import Placed, draw_paths
from pitwatch.report.pdf.pages import BODY_PT, BOTTOM_MM, LEFT_MM, SMALL_PT, WIDTH_MM, WORD, Pages, line_mm
from pitwatch.report.pens import GREY, INK, LOOKS, MUTED, PALE
from pitwatch.wording.words import Words

FIGURES_ACROSS, GAP_MM, PAD_MM, SIGN_MM, SPARK_MM = 3, 4.0, 1.0, 2.8, 20.0
MOST_CELL_LINES, REMARK_PT = 40, 6.8


def set_blocks(pages: Pages, blocks: Sequence[Block], words: Words) -> None:
    for is_figure, run in groupby(blocks, lambda block: isinstance(block, Figure)):
        if is_figure:
            set_figures(pages, [block for block in run if isinstance(block, Figure)], FIGURES_ACROSS)
            continue
        for block in run:
            if isinstance(block, Heading):
                set_heading(pages, block.text, 10.5)
            elif isinstance(block, Paragraph):
                set_text(pages, block.text, block.tone)
            elif isinstance(block, Bullets):
                set_heading(pages, block.title, BODY_PT)
                for line in block.lines:
                    set_text(pages, f"- {line}")
            elif isinstance(block, Table):
                _set_table(pages, block, words)


def set_heading(pages: Pages, text: str, size_pt: float, *, needs_mm: float = 18) -> None:
    lines = pages.wrapped(text, WIDTH_MM, size_pt, True)
    if not pages.room(len(lines) * line_mm(size_pt) + needs_mm):
        pages.y_mm += size_pt / 4
    pages.write(LEFT_MM, pages.y_mm, lines, size_pt, bold=True)
    pages.y_mm += len(lines) * line_mm(size_pt) + 0.5
    if size_pt > BODY_PT:
        pages.rule(INK if size_pt > 11 else PALE, 0.3)
        pages.y_mm += 1.5


def set_text(
    pages: Pages, text: str, tone: Tone = "plain", size_pt: float = BODY_PT, *, is_first_bold: bool = False
) -> None:
    inset_mm, pad_mm = (6.0, 0.8) if tone in LOOKS else (0.0, 0.0)
    lines = [
        (line, is_first_bold and not number)
        for number, part in enumerate(text.replace("`", "").split("\n"))
        for line in pages.wrapped(part, WIDTH_MM - inset_mm - pad_mm, size_pt, is_first_bold and not number)
    ]
    pages.room(min(len(lines), 3) * line_mm(size_pt) + 2 * pad_mm)
    for number, (line, bold) in enumerate(lines):
        above_mm, below_mm = pad_mm * (number == 0), pad_mm * (number == len(lines) - 1)
        pages.room(height_mm := above_mm + line_mm(size_pt) + below_mm)
        if tone in LOOKS:
            pages.box(LEFT_MM, pages.y_mm, WIDTH_MM, height_mm + 0.05, LOOKS[tone].fill)
            pages.box(LEFT_MM, pages.y_mm, 1.2, height_mm + 0.05, LOOKS[tone].pen.colour)
            if not number:
                _sign(pages, tone, LEFT_MM + 2.4, pages.y_mm + above_mm + line_mm(size_pt) / 2)
        pages.write(LEFT_MM + inset_mm, pages.y_mm + above_mm, [line], size_pt, bold=bold)
        pages.y_mm += height_mm
    pages.y_mm += 1.0


def set_figures(pages: Pages, figures: Sequence[Figure], across: float) -> None:
    width_mm = (WIDTH_MM + GAP_MM) / across - GAP_MM
    for start in range(0, len(figures), int(across)):
        row = [Placed(pages, each, width_mm) for each in figures[start : start + int(across)]]
        pages.room(height_mm := max(each.height_mm for each in row) + 1)
        for number, each in enumerate(row):
            each.draw(LEFT_MM + number * (width_mm + GAP_MM), pages.y_mm + 1)
        pages.y_mm += height_mm


def set_overview(pages: Pages, overview: Overview, *, with_remarks: bool) -> None:
    rows = [[line.status, Mark(line.name), *line.cells, Mark("")] for line in overview.lines]
    grid = _Grid(pages, overview.header, rows, [False] * len(overview.header), SPARK_MM)
    for line, row in zip(overview.lines, rows, strict=True):
        text = " ".join(line.remarks).replace("`", "") if with_remarks else ""
        remarks = pages.wrapped(text, WIDTH_MM - grid.widths_mm[0] - PAD_MM, REMARK_PT)[:2] if text else []
        remarks_mm = len(remarks) * line_mm(REMARK_PT)
        top_mm = grid.set_row(row, remarks_mm)
        draw_paths(pages, line.spark, LEFT_MM + sum(grid.widths_mm[:-1]) + PAD_MM, top_mm + 0.5, 0.16)
        left_mm = LEFT_MM + grid.widths_mm[0] + PAD_MM
        pages.write(left_mm, pages.y_mm - remarks_mm - 0.5, remarks, REMARK_PT, colour=MUTED)
    pages.y_mm += 1.5


def set_signatures(pages: Pages, words: Words) -> None:
    roles, fields = words.header("Prepared by|Checked by|Approved by"), words.header("Name|Signature|Date")
    pages.room(28)
    pages.y_mm += 2
    for number, role in enumerate(roles):
        x_mm, width_mm = LEFT_MM + number * (WIDTH_MM + GAP_MM) / 3, (WIDTH_MM - 2 * GAP_MM) / 3
        pages.write(x_mm, pages.y_mm, [role], BODY_PT, bold=True)
        for row, name in enumerate(fields, 1):
            pages.write(x_mm, pages.y_mm + 7 * row - 1, [name], SMALL_PT, colour=GREY)
            pages.box(x_mm, pages.y_mm + 7 * row + 2.8, width_mm, 0.15, GREY)
    pages.y_mm += 26


def _sign(pages: Pages, tone: Tone, x_mm: float, middle_mm: float) -> None:
    draw_paths(pages, LOOKS[tone].pen.marker_at(0, 0), x_mm + 1.1, middle_mm, 0.32)


def _set_table(pages: Pages, table: Table, words: Words) -> None:
    set_heading(pages, table.title, BODY_PT)
    grid = _Grid(pages, table.header, table.rows, table.numeric)
    for row in table.rows:
        grid.set_row(row)
    pages.y_mm += 0.8
    cut = words.say(
        "Only the first {count} rows are shown; the Parquet tables hold them all.", count=len(table.rows)
    )
    if caption := words.sentences(cut * table.is_cut, table.caption):
        set_text(pages, caption, size_pt=REMARK_PT)


class _Grid:
    """Columns as wide as their text, or wrapped to fit. The header comes again on each page."""

    def __init__(
        self,
        pages: Pages,
        header: Sequence[str],
        rows: Sequence[Sequence[Mark]],
        numeric: Sequence[bool],
        last_mm: float = 0,
    ) -> None:
        self._pages, self._header, self._numeric = pages, [Mark(each) for each in header], numeric
        self._page = 0
        self._size_pt = SMALL_PT if len(header) < 11 else 6.2

        def width_mm(text: str, tone: Tone = "plain", bold: bool = False) -> float:
            text_mm = pages.width_mm(text.rstrip(), self._size_pt, bold or tone in LOOKS)
            return text_mm + 2 * PAD_MM + SIGN_MM * (tone in LOOKS) + 0.1

        titles_mm = [
            max((width_mm(word, bold=True) for word in WORD.findall(title)), default=0) for title in header
        ]
        cells_mm = [max((width_mm(*row[index]) for row in rows), default=0) for index in range(len(header))]
        cells_mm[-1] = max(cells_mm[-1], last_mm)
        least_mm = np.maximum(titles_mm, np.minimum(cells_mm, 32))
        wide_mm = np.maximum(least_mm, cells_mm)
        roomy_mm = np.maximum(wide_mm, [width_mm(title, bold=True) for title in header])
        low_mm, high_mm = next(
            pair
            for pair in ((wide_mm, roomy_mm), (least_mm, wide_mm), (0 * least_mm, least_mm))
            if pair[0].sum() <= WIDTH_MM
        )
        share = min(1.0, (WIDTH_MM - low_mm.sum()) / max(1e-9, (high_mm - low_mm).sum()))
        widths_mm = low_mm + share * (high_mm - low_mm)
        self.widths_mm = (widths_mm * (WIDTH_MM / widths_mm.sum() if last_mm else 1)).tolist()

    def set_row(self, row: Sequence[Mark], more_mm: float = 0.0) -> float:
        """Sets one row, and returns the height at which it starts."""
        pages, cells = self._pages, self._wrapped(row, False)
        height_mm = max(map(len, cells)) * line_mm(self._size_pt) + 1 + more_mm
        pages.room(height_mm + 10 * (self._page == 0))
        if self._page != pages.number:
            self._page, titles = pages.number, self._wrapped(self._header, True)
            self._set(self._header, titles, max(map(len, titles)) * line_mm(self._size_pt) + 1, True)
        return self._set(row, cells, min(height_mm, BOTTOM_MM - pages.y_mm), False)

    def _wrapped(self, row: Sequence[Mark], bold: bool) -> list[list[str]]:
        return [
            self._pages.wrapped(
                cell.text.replace("`", ""),
                width_mm - 2 * PAD_MM - SIGN_MM * (cell.tone in LOOKS),
                self._size_pt,
                bold or cell.tone in LOOKS,
            )[:MOST_CELL_LINES]
            for cell, width_mm in zip(row, self.widths_mm, strict=True)
        ]

    def _set(self, row: Sequence[Mark], cells: list[list[str]], height_mm: float, is_header: bool) -> float:
        pages, x_mm, top_mm, each_mm = self._pages, LEFT_MM, self._pages.y_mm, line_mm(self._size_pt)
        for cell, lines, width_mm, is_numeric in zip(row, cells, self.widths_mm, self._numeric, strict=True):
            sign_mm, is_bold = SIGN_MM * (cell.tone in LOOKS), is_header or cell.tone in LOOKS
            own_mm = sign_mm + max(pages.width_mm(line, self._size_pt, is_bold) for line in lines)
            left_mm = x_mm + (width_mm - PAD_MM - own_mm if is_numeric else PAD_MM)
            if sign_mm:
                pages.box(
                    left_mm - 0.5, top_mm + 0.5, own_mm + 1, len(lines) * each_mm, LOOKS[cell.tone].fill
                )
                _sign(pages, cell.tone, left_mm, top_mm + 0.5 + each_mm / 2)
            pages.write(left_mm + sign_mm, top_mm + 0.5, lines, self._size_pt, bold=is_bold)
            x_mm += width_mm
        pages.y_mm += height_mm
        pages.box(LEFT_MM, pages.y_mm, x_mm - LEFT_MM, 0.15, GREY if is_header else "#e1e5ea")
        return top_mm
