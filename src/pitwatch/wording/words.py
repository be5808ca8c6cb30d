"""Sentences in one language."""

from dataclasses import dataclass
from typing import Any

from pitwatch.wording.terms import SYMBOLS, TERMS
from pitwatch.wording.text import Text, sentences


@dataclass(frozen=True)
class Words:
    """The edge at which a `Text` is put into the reader's language."""

    language: str

    def say(self, message: str | Text, /, **values: Any) -> str:
        return (message if isinstance(message, Text) else Text(message, **values)).in_language(self.language)

    def term(self, key: str) -> str:
        """The reader's word for a value in a table. One with no entry shows as it is."""
        return self.say(TERMS[key]) if key in TERMS else key

    def symbol(self, parameter: str) -> str:
        return SYMBOLS.get(parameter) or self.term(parameter)

    def header(self, titles: str, /, **values: Any) -> list[str]:
        """Column titles, split at each bar."""
        return self.say(titles, **values).split("|")

    def sentences(self, *parts: str | Text) -> str:
        return self.say(sentences(*parts))

    def about(self, subject: str, sentence: str) -> str:
        return self.say("{subject}: {sentence}", subject=subject, sentence=sentence) if subject else sentence

    def on_wall(self, instrument: str, wall: str | None) -> str:
        """Names both. A wall is often named after its inclinometer, and then needs no second mention."""
        return instrument + (self.say(" ({wall})", wall=wall) if wall and wall != instrument else "")

    def counted(self, one: str, several: str, count: int) -> str:
        return self.say(one, count=count) if count == 1 else self.say(several, count=count)

    def only(self, drawn: int, count: int, what: str) -> str:
        """Says how many of them a figure shows, unless it shows them all."""
        told = self.say("Drawn: {drawn:,} of {count:,} {what}.", drawn=drawn, count=count, what=what)
        return told if drawn < count else ""

    def yes_no(self, is_so: object) -> str:
        return self.say("Yes") if is_so else self.say("No")
