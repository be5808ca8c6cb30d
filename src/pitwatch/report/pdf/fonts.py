"""Finds, among this machine's fonts, one that has the document's letters."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fontTools.ttLib import TTFont, TTLibError

from pitwatch.schemas.messages import Finding, InputError

FONT_VARIABLE = "PITWATCH_FONT"
FOLDERS = (
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    "$HOME/.fonts",
    "$HOME/.local/share/fonts",
    "$HOME/Library/Fonts",
    "$WINDIR/Fonts",
    "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)
# Regular and bold, and the face within a collection. The Latin ones come first, being far smaller.
KNOWN = (
    ("liberationsans-regular.ttf", "liberationsans-bold.ttf", 0),
    ("arial.ttf", "arialbd.ttf", 0),
    ("dejavusans.ttf", "dejavusans-bold.ttf", 0),
    ("notosanscjk-regular.ttc", "notosanscjk-bold.ttc", 2),
    ("notosanscjksc-regular.otf", "notosanscjksc-bold.otf", 0),
    ("sourcehansanssc-regular.otf", "sourcehansanssc-bold.otf", 0),
    ("msyh.ttc", "msyhbd.ttc", 0),
    ("simhei.ttf", "", 0),
    ("hiragino sans gb.ttc", "", 0),
    ("arial unicode.ttf", "", 0),
    ("wqy-microhei.ttc", "", 0),
    ("wqy-zenhei.ttc", "", 0),
)
# For a font that lacks them, such as the PDF's own Helvetica.
PLAIN = {
    "−": "-",
    "–": "-",
    "…": "...",
    "∞": "inf",
    "≥": ">=",
    "≤": "<=",
    "’": "'",
    "′": "'",
    "φ": "phi",
    "β": "beta",
    "γ": "gamma",
    "ν": "nu",
    "η": "eta",
    "ρ": "rho",
    "σ": "sigma",
}


@dataclass(frozen=True)
class Font:
    letters: frozenset[str]
    regular: Path | None = None
    """None is Helvetica."""
    bold: Path | None = None
    face: int = 0

    def printable(self, text: str) -> str:
        return "".join(
            each if each in self.letters else PLAIN.get(each, "?") for each in text.replace("\n", " ")
        )


def font_for(text: str) -> Font:
    """A sign that no font has prints as '?', but a letter may be part of a name, and so is an error."""
    needed = {each for each in text if each.isalpha() and each not in PLAIN}
    for font in (*_installed(), Font(frozenset(map(chr, [*range(32, 127), *range(160, 256)])))):
        if needed <= font.letters:
            return font
    lacking = "".join(sorted(needed - font.letters)[-5:])
    message = (
        f"no font here has letters such as '{lacking}'; install Noto Sans CJK (fonts-noto-cjk on Debian and "
        f"Ubuntu), or set {FONT_VARIABLE} to a font file that has them"
    )
    raise InputError([Finding("pitwatch report --pdf", message)])


def _installed() -> Iterator[Font]:
    files = {
        path.name.lower(): path
        for folder in FOLDERS
        for path in sorted(Path(os.path.expandvars(folder)).rglob("*.*"))
    }
    chosen = [(Path(own), None, 0)] if (own := os.environ.get(FONT_VARIABLE)) else []
    for regular, bold, face in (
        *chosen,
        *((files[one], files.get(other), face) for one, other, face in KNOWN if one in files),
    ):
        with suppress(OSError, TTLibError), TTFont(regular, fontNumber=face, lazy=True) as font:
            yield Font(
                frozenset(map(chr, font.getBestCmap())) - set(map(chr, range(32))), regular, bold, face
            )
