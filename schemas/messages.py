"""What the pipeline tells its user besides results: findings about inputs, and notes about results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from pitwatch.wording.text import Text

Severity = Literal["error", "warning", "info"]

NAMES_IN_A_NOTE = 8


def first_names(names: Sequence[str]) -> str:
    """As many as a note has room for, then how many there are."""
    more = f", … ({len(names)})" if len(names) > NAMES_IN_A_NOTE else ""
    return ", ".join(names[:NAMES_IN_A_NOTE]) + more


@dataclass(frozen=True)
class Finding:
    """A problem in an input. The message gives the cause and the remedy.

    `row` counts from 1, as an editor or a spreadsheet shows it. For `project.yaml`, `column` is the key.
    """

    file: str
    text: Text | str = field(compare=False, repr=False)
    """A plain string is for a problem that only the command line shows, and is not translated."""
    severity: Severity = "error"
    row: int | None = None
    column: str | None = None
    message: str = field(init=False)
    """The text in English, by which two findings are compared."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", str(self.text))

    @property
    def message_zh(self) -> str | None:
        return getattr(self.text, "zh", None)

    def as_row(self) -> dict[str, Any]:
        """Its row of the `findings` table, which is also how the cache keeps it."""
        place = {"file": self.file, "row": int(self.row) if self.row else None, "column": self.column}
        return place | {"severity": self.severity, "message": self.message, "message_zh": self.message_zh}

    @classmethod
    def from_row(cls, row: Mapping[str, Any]) -> "Finding":
        text = Text.verbatim(row["message"], row["message_zh"]) if row["message_zh"] else row["message"]
        return cls(row["file"], text, row["severity"], row["row"], row["column"])

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", self.column or ""]
        return f"{', '.join(part for part in place if part)}: {self.message}"


class InputError(ValueError):
    """The inputs cannot be used as they are. Carries every problem that was found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    @classmethod
    def about(cls, subject: object, text: Text | str, column: str | None = None) -> "InputError":
        """The error for a single problem with a file, a folder or an argument."""
        return cls([Finding(str(subject), text, column=column)])

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in self.findings)
