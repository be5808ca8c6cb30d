"""Offers a block of monitoring data to its folder's table, and to each other table that it speaks of."""

from collections.abc import Sequence

from pitwatch.intake.contents import Reading
from pitwatch.intake.layouts.choice import read_sheet
from pitwatch.intake.problems import Log
from pitwatch.intake.sheets.blocks import MOST_HEADER_ROWS, Block
from pitwatch.intake.sheets.evidence import WATER
from pitwatch.intake.sheets.quantities import quantities_in
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.values.numbers import STARTS_AS_A_VALUE
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.files import FileRule

MOST_LABEL_COLUMNS, MOST_LABELS = 8, 2000


def read_blocks(blocks: Sequence[Block], home: str | None, rule: FileRule, log: Log) -> list[list[Reading]]:
    """Reads one sheet's blocks. Naming it under `sheet` matters only if it would otherwise be left out."""
    tries = [_read_block(block, home, rule, log, False) for block in blocks]
    if rule.sheet and not any(each.is_claimed for block in tries for each in block):
        return [_read_block(block, home, rule, log, True) for block in blocks]
    return tries


def _read_block(block: Block, home: str | None, rule: FileRule, log: Log, is_insisted: bool) -> list[Reading]:
    named = set() if rule.table else _spoken_of(block, home, log.file)
    return [
        Reading.of(
            Sheet(
                table,
                block.grid,
                rule.for_table(table, home),
                log.of_sheet(block.grid.name),
                block.titles,
                is_one_of_several=block.is_one_of_several,
                home=home,
                foot=block.foot,
                is_insisted=is_insisted,
            ),
            read_sheet,
        )
        for table in sorted(KINDS, key=lambda table: table != home)
        if table == home or table in named
    ] or [Reading.unclaimed(log.of_sheet(block.grid.name))]


def _spoken_of(block: Block, home: str | None, path: str) -> set[str]:
    """A quick look, so that no table tries a block that could not be its own."""
    grid = block.grid
    texts = {
        cell
        for row in (*block.titles, *grid.head[:MOST_HEADER_ROWS])
        for cell in row
        if not cell[:1].isdigit() or len(cell) > 10
    }
    for column in grid.columns[:MOST_LABEL_COLUMNS]:
        if not column[-MOST_HEADER_ROWS:].matching(STARTS_AS_A_VALUE).all():
            texts.update(column.texts.unique()[:MOST_LABELS].to_pylist())
    found = set().union(*(quantities_in(text, home) for text in (*texts, grid.name, path.rpartition("/")[2])))
    by_unit = {"support_loads"} if any("kn" in text.casefold() for text in texts) else set()
    return found | by_unit | (set(WATER) if home in WATER or found & set(WATER) else set())
