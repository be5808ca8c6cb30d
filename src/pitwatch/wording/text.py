"""A sentence that can be given in either language. Imports no pandas."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from babel.messages.pofile import read_po


@dataclass(init=False)
class Text:
    """An English format string and its values. A value may be another Text, or a list."""

    message: str
    values: dict[str, Any]

    def __init__(self, message: str, /, **values: Any) -> None:
        self.message, self.values = message, values

    def in_language(self, language: str) -> str:
        def worded(value: Any) -> Any:
            if isinstance(value, list):
                return joined(Text("{first}, {second}"), map(worded, value), language)
            return value.in_language(language) if isinstance(value, Text) else value

        values = {name: worded(value) for name, value in self.values.items()}
        return translated(self.message, language).format(**values)

    @property
    def en(self) -> str:
        return self.in_language("en")

    @property
    def zh(self) -> str:
        return self.in_language("zh")


def translated(message: str, language: str) -> str:
    return message if language == "en" else _catalogue(language).get(message) or message


def joined(pair: Text, parts: Iterable[str], language: str) -> str:
    """Puts between the parts what the language puts between `pair`'s first and second."""
    return translated(pair.message, language).format(first="", second="").join(filter(None, parts))


@cache
def _catalogue(language: str) -> dict[str, str]:
    """Chinese has one form for any count, which stands under both of the English ones."""
    with (files(__package__) / f"{language}.po").open("rb") as file:
        messages = read_po(file)
    singular = {each.id: each.string for each in messages if not each.pluralizable}
    plural = {
        form: each.string[0] for each in messages if each.pluralizable and each.string for form in each.id
    }
    return {str(message): str(words) for message, words in (singular | plural).items()}


class Said(str):
    """An English message that carries its Chinese, for code that passes messages about as strings."""

    zh: str

    def __str__(self) -> str:
        return self


def said(message: str, /, **values: Any) -> Said:
    """A value may be another such message, or an error that holds one."""
    values = {name: str(value) if isinstance(value, Exception) else value for name, value in values.items()}
    both = Said(message.format(**values))
    both.zh = translated(message, "zh").format(
        **{name: getattr(value, "zh", value) for name, value in values.items()}
    )
    return both
