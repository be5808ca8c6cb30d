"""How a reader says what is wrong, without knowing which file or sheet it is in."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import reduce

from pitwatch.schemas.messages import Finding, Severity
from pitwatch.wording.text import said

LISTED_IN_FULL = 20
NAMES_IN_A_MESSAGE = 8


class Unreadable(Exception):
    """A whole file or sheet cannot be used. The message gives the cause and the remedy."""

    def __init__(self, message: str, row: int | None = None, column: str | None = None) -> None:
        super().__init__(message)
        self.row, self.column = row, column


class Unrecognised(Unreadable):
    """A sheet holds no table of the wanted kind, which is normal for a workbook's cover or notes."""


@dataclass
class Use:
    """A row of `files_read`: what some cells became. With no column they were left out."""

    sheet: str
    cells: str
    column: str | None = None
    first_row: int | None = None
    last_row: int | None = None
    remark: str = ""
    table: str | None = None
    unit: str | None = None
    factor: float | None = None

    def row(self, file: str) -> dict[str, object]:
        texts = {"cells": self.cells, "remark": self.remark}
        return (
            vars(self)
            | {"file": file}
            | {f"{key}_zh": getattr(text, "zh", text) for key, text in texts.items()}
        )


@dataclass
class Log:
    """The findings of one file."""

    file: str
    sheet: str = ""
    findings: list[Finding] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    has_evidence: bool = False
    """Whether anything besides its folder says that the block holds the table's quantity."""
    heave: set[bool] = field(default_factory=set)
    """For each text that says so, whether it speaks of heave alone."""
    has_sign: bool = False
    """Whether the block says which way it counts."""
    assumed: set[str] = field(default_factory=set)
    """The columns for which it gives no unit."""

    def add(
        self,
        severity: Severity,
        message: str,
        row: int | None = None,
        column: str | None = None,
        *,
        is_general: bool = False,
    ) -> None:
        """What `is_general` holds for every sheet alike, and so is said once for the file."""
        placed = (
            said("sheet '{sheet}': {message}", sheet=self.sheet, message=message)
            if self.sheet and not is_general
            else message
        )
        self.findings.append(Finding(self.file, placed, severity, int(row) if row else None, column))

    def add_rows(
        self, severity: Severity, rows: Sequence[int], messages: Iterable[str], column: str | None
    ) -> None:
        """A finding for each of the first rows, and a count of the rest. `messages` is read only that far."""
        for row, message in zip(rows[:LISTED_IN_FULL], messages, strict=False):
            self.add(severity, message, row, column)
        if (more := len(rows) - LISTED_IN_FULL) > 0:
            self.add(
                severity,
                said("{more} more like those, up to row {rows}", more=more, rows=max(rows)),
                rows[LISTED_IN_FULL],
                column,
            )

    def of_sheet(self, sheet: str) -> "Log":
        return Log(self.file, sheet)


def setting(key: str, value: str) -> str:
    """Names a key of a file rule, which is also a flag of `pitwatch read`."""
    return said(
        "set `{key}: {value}` under `files` in project.yaml (--{flag} on `read`)",
        key=key,
        value=value,
        flag=key.replace("_", "-"),
    )


def quoted(name: str) -> str:
    """A name as it must be written in a setting, where a comma or a bare number means something else."""
    is_plain = re.fullmatch(r"(?!(?i:yes|no|on|off|true|false|null)$)[^\W\d][\w ()/.+-]*(?<! )", name)
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def sheets_setting(names: Iterable[str]) -> str:
    return setting("sheet", f"[{', '.join(quoted(name.strip()) for name in names)}]")


def listed(names: Iterable[object]) -> str:
    names = list(dict.fromkeys(names))
    first, *others = [
        name if isinstance(name, str) else str(name) for name in names[:NAMES_IN_A_MESSAGE]
    ] or [""]
    shown = reduce(lambda shown, name: said("{first}, {second}", first=shown, second=name), others, first)
    more = len(names) - NAMES_IN_A_MESSAGE
    return said("{shown} and {more} more", shown=shown, more=more) if more > 0 else shown


def suggestion(name: str, known: Iterable[str]) -> str:
    """A question that names the nearest known name, or nothing."""
    by_folded = {other.casefold(): other for other in known}
    folded = name.casefold()
    near = [other for other in by_folded if other.startswith(folded + "_")]
    near = near or get_close_matches(folded, by_folded, n=1, cutoff=0.6)
    return said("did you mean '{name}'?", name=by_folded[near[0]]) if near else ""


def sign_key(table: str, is_away: bool, sign: int) -> tuple[str, str]:
    """The key and value that set a table's sign. `sign` is only for that of the file's own folder."""
    return ("signs", f"{{{table}: {sign}}}") if is_away else ("sign", str(sign))
