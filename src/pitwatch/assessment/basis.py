"""What a green status rests on, and what was not checked."""

from collections.abc import Sequence

from pitwatch.schemas.expectations import Check, Expectation
from pitwatch.schemas.watch import Watch
from pitwatch.wording.text import Text, sentences


def basis_of(watches: Sequence[Watch], expectations: Sequence[Expectation], is_analysed: bool) -> Text:
    """`is_analysed` says whether a wall's or a face's calculations are part of the status."""
    read = {each.key: each.last_time for each in watches if each.in_use and each.last_time}
    parts = [Text("The design checks are satisfied.")] if is_analysed else []
    if read:
        parts.append(
            Text(
                "The readings of {names:listed} are within their limits, up to {day:day}.",
                names=[name for _, name in read],
                day=max(read.values()),
            )
        )
    else:
        parts.append(Text("No reading confirms this."))

    def names(check: Check, outcome: str) -> list[str]:
        return [
            each.instrument for each in expectations if (each.check, each.outcome) == (check.code, outcome)
        ]

    if met := [check.value for check in Check if names(check, "as_expected")]:
        parts.append(Text("They are also as expected: {checks}.", checks=met))
    unchecked = [
        Text("{check} ({names:listed})", check=check.value, names=own)
        for check in Check
        if (own := names(check, "not_checked"))
    ]
    return sentences(*parts, Text("Not checked: {checks}.", checks=unchecked) if unchecked else None)
