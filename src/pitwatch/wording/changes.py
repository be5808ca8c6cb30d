"""A row of `remedies`, in words."""

from typing import Any

from pitwatch.wording.text import Text


def change_in_words(row: Any) -> Text:
    values = {"subject": row.subject, "amount": row.amount}
    return {
        "preload": Text("{amount:g} kN/m more preload in {subject}", **values),
        "stiffer": Text("{subject} made {amount:g} times as stiff", **values),
        "extra_support": Text("one more support like {subject}, at a depth of {amount:g} m", **values),
        "shallower": Text("{subject} excavated only to {amount:g} m", **values),
    }[row.change]
