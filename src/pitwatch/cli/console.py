"""What the commands print. Users' text is never read as markup."""

import sys
from collections.abc import Iterable, Sequence

from pitwatch.flows.options import Observer
from pitwatch.schemas.manifest import StageRecord
from pitwatch.schemas.messages import Finding

MOST_FINDINGS_SHOWN = 10
_CONTROL_CHARACTERS = dict.fromkeys([*range(9), *range(11, 32), *range(127, 160)], "?")


def say(text: str = "") -> None:
    print(text.translate(_CONTROL_CHARACTERS), flush=True)


def complain(text: str) -> None:
    # One write, so that the lines of two threads do not mix.
    print(f"{text.translate(_CONTROL_CHARACTERS)}\n", end="", file=sys.stderr, flush=True)


def say_columns(rows: Iterable[Sequence[object]]) -> None:
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def complain_set_aside(findings: Sequence[Finding]) -> None:
    for finding in findings[:MOST_FINDINGS_SHOWN]:
        complain(f"Set aside: {finding}")
    if len(findings) > MOST_FINDINGS_SHOWN:
        complain(f"... and {len(findings) - MOST_FINDINGS_SHOWN} more; `pitwatch check` lists them all.")


class Progress(Observer):
    """A line for each stage as it ends."""

    def progress(self, message: str) -> None:
        complain(f"  {message}")

    def warn(self, message: str) -> None:
        complain(message)

    def finished(self, record: StageRecord) -> None:
        if record.error:
            complain(f"  {record.name:<18} {record.status}: {record.error}")
        elif record.status != "skipped":
            complain(f"  {record.name:<18} {record.status:<8} {record.seconds:5.1f} s")
