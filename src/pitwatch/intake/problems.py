"""How a reader says what is wrong, without knowing which file or sheet it is in."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import repeat
from typing import Any, Self

from pitwatch.schemas.messages import Finding, Severity
from pitwatch.wording.text import Text, sentences

LISTED_IN_FULL = 20
NAMES_IN_A_MESSAGE = 8


class Unreadable(Exception):
    """A whole file or sheet cannot be used. The message gives the cause and the remedy."""

    row: int | None = None
    column: str | None = None

    def __init__(self, message: str | Text, /, **values: Any) -> None:
        self.text = message if isinstance(message, Text) else Text(message, **values)
        super().__init__(self.text)

    def at(self, row: int | None = None, column: str | None = None) -> Self:
        self.row, self.column = row, column
        return self


class Unrecognised(Unreadable):
    """A sheet holds no table of the wanted kind, which is normal for a workbook's cover or notes."""


@dataclass
class Use:
    """A row of `files_read`: what some cells became. With no column they were left out."""

    sheet: str
    cells: Text | str
    column: str | None = None
    first_row: int | None = None
    last_row: int | None = None
    remark: Text | str = ""
    table: str | None = None
    unit: str | None = None
    factor: float | None = None

    def row(self, file: str) -> dict[str, object]:
        cells, remark = (sentences(each) for each in (self.cells, self.remark))
        return vars(self) | {"file": file} | cells.columns("cells") | remark.columns("remark")


@dataclass
class Log:
    """Collects the findings of one file, or of one of its blocks."""

    file: str
    findings: list[Finding] = field(default_factory=list)
    sheet: str = ""
    row: int | None = None
    column: str | None = None
    uses: list[Use] = field(default_factory=list)
    has_evidence: bool = False
    """Whether anything besides its folder says that the block holds the table's quantity."""
    heave: set[bool] = field(default_factory=set)
    """For each text that says so, whether it speaks of heave alone."""
    has_sign: bool = False
    """Whether the block says which way it counts."""
    assumed: set[str] = field(default_factory=set)
    """The columns for which it gives no unit."""

    def at(self, row: int | None = None, column: str | None = None) -> "Log":
        """A view of this log whose findings name that row and column."""
        return replace(self, row=int(row) if row else None, column=column)

    def for_any_sheet(self) -> "Log":
        """A view whose findings name no sheet, so that the same one on many sheets is reported once."""
        return replace(self, sheet="")

    def add(self, severity: Severity, text: Text | str) -> None:
        if self.sheet:
            text = Text("sheet '{sheet}': {message}", sheet=self.sheet, message=text)
        self.findings.append(Finding(self.file, text, severity, self.row, self.column))

    def error(self, message: str, /, **values: Any) -> None:
        self.add("error", Text(message, **values))

    def warning(self, message: str, /, **values: Any) -> None:
        self.add("warning", Text(message, **values))

    def info(self, message: str, /, **values: Any) -> None:
        self.add("info", Text(message, **values))

    def add_rows(
        self, severity: Severity, rows: Iterable[int], texts: Text | Iterable[Text], column: str | None = None
    ) -> None:
        """Adds a finding for each of the first rows, and a count of the rest. One text may serve them all."""
        rows, texts = list(rows), repeat(texts) if isinstance(texts, Text) else texts
        for row, text in zip(rows[:LISTED_IN_FULL], texts, strict=False):
            self.at(row, column).add(severity, text)
        if rest := rows[LISTED_IN_FULL:]:
            count = Text("{more} more like those, up to row {rows}", more=len(rest), rows=max(rows))
            self.at(rest[0], column).add(severity, count)

    def of_sheet(self, sheet: str) -> "Log":
        """A new, empty log for one block of this file."""
        return Log(self.file, sheet=sheet)


def setting(key: str, value: str) -> Text:
    """Names a key of a file rule, which is also a flag of `pitwatch read`."""
    return Text(
        "set `{key}: {value}` under `files` in project.yaml (--{flag} on `read`)",
        key=key,
        value=value,
        flag=key.replace("_", "-"),
    )


def quoted(name: str) -> str:
    """A name as it must be written in a setting, where a comma or a bare number means something else."""
    is_plain = re.fullmatch(r"(?!(?i:yes|no|on|off|true|false|null)$)[^\W\d][\w ()/.+-]*(?<! )", name)
    return name if is_plain else json.dumps(name, ensure_ascii=False)


def sheets_setting(names: Iterable[str]) -> Text:
    return setting("sheet", f"[{', '.join(quoted(name.strip()) for name in names)}]")


def listed(names: Iterable[object]) -> Text:
    """The first few distinct names, and a count of the rest."""
    names = list(dict.fromkeys(names))
    shown, more = names[:NAMES_IN_A_MESSAGE], len(names) - NAMES_IN_A_MESSAGE
    return Text("{shown} and {more} more", shown=shown, more=more) if more > 0 else sentences(shown)


def suggestion(name: str, known: Iterable[str]) -> Text | None:
    """A question that names the nearest known name, or nothing."""
    by_folded = {other.casefold(): other for other in known}
    folded = name.casefold()
    near = [other for other in by_folded if other.startswith(folded + "_")]
    near = near or get_close_matches(folded, by_folded, n=1, cutoff=0.6)
    return Text("did you mean '{name}'?", name=by_folded[near[0]]) if near else None


def sign_key(table: str, is_away: bool, sign: int) -> tuple[str, str]:
    """The key and value that set a table's sign. `sign` is only for that of the file's own folder."""
    return ("signs", f"{{{table}: {sign}}}") if is_away else ("sign", str(sign))
