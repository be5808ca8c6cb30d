"""What the pipeline tells its user besides results: findings about inputs, and notes about results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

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
    message: str
    severity: Severity = "error"
    row: int | None = None
    column: str | None = None
    message_zh: str | None = field(default=None, compare=False, repr=False)
    """By default, what the message itself carries."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "message_zh", self.message_zh or getattr(self.message, "zh", None))
        object.__setattr__(self, "message", str.__str__(self.message))

    def __str__(self) -> str:
        place = [self.file, f"row {self.row}" if self.row else "", self.column or ""]
        return f"{', '.join(part for part in place if part)}: {self.message}"


class InputError(ValueError):
    """The inputs cannot be used as they are. Carries every problem that was found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(str(finding) for finding in self.findings)
