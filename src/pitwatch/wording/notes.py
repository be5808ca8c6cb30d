"""What a calculation says about its own result: what it assumed, set aside or skipped, or cannot trust."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from pitwatch.wording.text import Text

NoteKind = Literal["assumed", "set_aside", "untrusted", "skipped"]


@dataclass(frozen=True)
class Note:
    kind: NoteKind
    message: Text
    subject: str | None = None
    """The soil or instrument that it is about. By default it is the wall or face that is being analysed."""
    remedy: Text | None = None
    """What would settle it. A note that has one keeps its subject from being green."""

    def on(self, subject: str) -> "Note":
        return replace(self, subject=subject)

    def until(self, remedy: Text) -> "Note":
        return replace(self, remedy=remedy)


def assumed(message: str, /, **values: Any) -> Note:
    return Note("assumed", Text(message, **values))


def set_aside(message: str, /, **values: Any) -> Note:
    return Note("set_aside", Text(message, **values))


def untrusted(message: str, /, **values: Any) -> Note:
    return Note("untrusted", Text(message, **values))


def skipped(message: str, /, **values: Any) -> Note:
    return Note("skipped", Text(message, **values))
