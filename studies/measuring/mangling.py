"""Damage for a text file."""

import re

PIECES = [
    "",
    " ",
    *'\n,;"\t\x00-0²度(:[',
    *("1e999", "-1e300", "NaN", "1,234", "2026-02-30", "01/02/03", "9999-12-31", "2026-09-14", "25:61"),
    *("Total", "Depth", "Date", "mm", "&a", "*a"),
]


def mangled(text, edits):
    tokens = re.findall(r"[\w.-]+|.", text, re.DOTALL)
    for place, length, piece in edits:
        start = place % (len(tokens) + 1)
        tokens[start : start + length] = [piece]
    return "".join(tokens).encode()
