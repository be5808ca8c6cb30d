"""The one type of message: a sentence with its values, which is put into a language only when it is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from pitwatch.wording import formats

FORMATS: dict[str, Callable[[Any], str]] = {
    "day": formats.day,
    "days": formats.days,
    "fixed": formats.fixed,
    "given": formats.given,
    "listed": formats.listed,
    "probability": formats.probability,
}
"""The formats that a placeholder may name besides Python's own, as in `{pf:probability}`."""
_AS_IT_IS = "{text}"


@dataclass(init=False)
class Text:
    """An English format string and its values.

    A value may be another Text, an error that holds one, or a list, which is joined with commas.
    """

    message: str
    values: dict[str, Any]

    def __init__(self, message: str, /, **values: Any) -> None:
        self.message, self.values = message, values

    @classmethod
    def verbatim(cls, en: str, zh: str | None = None) -> "Text":
        """A user's own words, or a message that was stored in a table. It is never translated."""
        return cls(_AS_IT_IS, text={"en": en, "zh": zh or en})

    def in_language(self, language: str) -> str:
        return _Formatter(language).vformat(translated(self.message, language), (), self.values)

    def columns(self, english: str, chinese: str | None = None) -> dict[str, str]:
        """The message in both languages, as two columns of a table. By default the second ends in `_zh`."""
        return {english: self.en, chinese or f"{english}_zh": self.zh}

    @property
    def en(self) -> str:
        return self.in_language("en")

    @property
    def zh(self) -> str:
        return self.in_language("zh")

    def __str__(self) -> str:
        return self.en

    def __hash__(self) -> int:
        return hash(self.message)


def sentences(*parts: Text | str | list[Any] | None) -> Text:
    """Joins whole sentences into one message, and leaves out any part that is empty."""
    return Text(_AS_IT_IS, text=parts)


def about(subject: Text | str, sentence: Text) -> Text:
    """Puts the subject's name, if there is one, before a sentence."""
    return Text("{subject}: {sentence}", subject=subject, sentence=sentence) if subject else sentence


@dataclass
class _Formatter(Formatter):
    language: str

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in FORMATS:
            return FORMATS[format_spec](value)
        match value:
            case Text():
                return value.in_language(self.language)
            case Exception(args=(Text() as message, *_)):
                return message.in_language(self.language)
            case list():
                return self._joined(Text("{first}, {second}"), value)
            case tuple():
                return self._joined(Text("{first} {second}"), value)
            case {"en": _}:
                return value[self.language]
        return format(value, format_spec)

    def _joined(self, pair: Text, parts: list[Any] | tuple[Any, ...]) -> str:
        between = translated(pair.message, self.language).format(first="", second="")
        worded = (self.format_field(part, "") for part in parts if part is not None)
        return between.join(filter(None, worded))


def translated(message: str, language: str) -> str:
    return message if language == "en" else _catalogue(language).get(message) or message


@cache
def _catalogue(language: str) -> dict[str, str]:
    """Reads the translations. Chinese has one form for any count, which serves both English forms."""
    from babel.messages.pofile import read_po

    with (files(__package__) / f"{language}.po").open("rb") as file:
        messages = read_po(file)
    singular = {each.id: each.string for each in messages if not each.pluralizable}
    plural = {
        form: each.string[0] for each in messages if each.pluralizable and each.string for form in each.id
    }
    return {str(message): str(words) for message, words in (singular | plural).items()}
