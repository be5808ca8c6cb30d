"""The templates, which escape everything that is put into them."""

import re
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from pitwatch.report.pens import LOOKS

# Not allowed in HTML, or able to reorder the text around them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def _with_code(text: str) -> Markup:
    """Sets `a key` as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pitwatch.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "code": _with_code}
    return environment


def rendered(template: str, **values: object) -> str:
    return printable(_environment().get_template(template).render(values, looks=LOOKS))


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)
