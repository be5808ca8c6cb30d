"""Whether a block or a column may be read as the table's quantity.

Its own heading, unit or item decides. If that says nothing, the nearest text around the block does. If that
says nothing either, the folder does, for bare names. Evidence for another quantity excludes it at any level.
"""

import re
from collections.abc import Iterator, Sequence

from pitwatch.intake.problems import Unreadable, Unrecognised
from pitwatch.intake.sheets.headings import MAPPED, Heading
from pitwatch.intake.sheets.quantities import HEAVE, OTHER, in_words
from pitwatch.intake.sheets.sheet import NOTE_ROWS, Sheet
from pitwatch.intake.sheets.titles import GENERIC, PERIOD
from pitwatch.intake.sheets.vocabulary import ITEM, squeezed
from pitwatch.intake.values.dates import is_date
from pitwatch.intake.values.numbers import is_number, plain_text
from pitwatch.intake.values.units import factor, is_elevation, split_unit, unit_key
from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.wording.text import Text

NOTE = re.compile(r"(?i)\W*(notes?|remarks?|说明|备注|注|工况)\b|\W*(说明|备注|注|工况)")
PLACE = re.compile(
    r"(?i)\d|^[a-z]{1,3}$|north|south|east|west|left|right|upper|lower|level|pit|zone|side|wall|strut|prop|anchor|well"
    "|section|area|[东南西北左右上中下区道层侧坑段排撑井]"
)
MOST_TITLE_CELLS = 8
WATER = ("water_levels", "piezometers")
SIGN = re.compile(
    r"(\+|positive|[为以取]正|正[值号数])"
    r"""|["“'‘(]-["”'’)]|(?:^|\s)-(?:ve\b|\s*(?:=|is|means|表示|为))|negative|[为以取]负|负[值号数]"""
)
# Any instrument may have these, so they say less than the name of its sheet. It applies to squeezed text.
MERE_DIRECTION = re.compile(
    "(?:cum(?:ulative)?|total|累[计积])?(?:horizontal|lateral|vertical|水平|[侧竖垂][向直])"
    "(?:movement|disp(?:lacement)?|位移|变形)?[量值]?(?:cum(?:ulative)?|total|累[计积].*)?"
)
RETITLE = Text("give it a title that says so")


class OtherQuantity(Unrecognised):
    """The block is a table, and nothing in it is of the wanted quantity."""


class OtherAxis(Unrecognised):
    """The block is an inclinometer's, along the wall. The message gives the remedy."""


class NotReadings(Unreadable):
    """The block is the table's, but the text around it suggests that its values are not the readings."""


def subject_of(sheet: Sheet, corner: str = "") -> tuple[str, frozenset[str]]:
    """The nearest text that says what the block holds, and what it says."""
    lines = [line for row in sheet.titles if (line := " ".join(_statements(row)))]
    # Titles are often copied from sheet to sheet unchanged, so a whole sheet's own name comes first.
    nearest = [*lines[::-1], sheet.grid.name] if sheet.is_one_of_several else [sheet.grid.name, *lines[::-1]]
    for text in (corner, *nearest, sheet.stem):
        found = sheet.quantities_in(text)
        # A file's name, or a line among an export's details, may mention anything.
        is_aside = text in lines[1:-1] or (
            text == sheet.stem and sheet.is_home and (sheet.grid.name or sheet.is_profile)
        )
        if found and (sheet.table in found or not is_aside):
            return text, found
    return "", frozenset()


def _statements(row: Sequence[str]) -> Iterator[str]:
    """Not the day's details, such as 'Water level: 3.2 m', nor notes."""
    if (
        any(map(is_number, row))
        or len(set(row)) > MOST_TITLE_CELLS
        or NOTE.match(next(filter(None, row), ""))
    ):
        return
    for cell in dict.fromkeys(filter(None, map(plain_text, row))):
        label, colon, rest = cell.partition(":")
        if not colon:
            yield "" if re.search(r"\d\.\d+ ?(m|kN|°)", cell) else cell
        elif re.fullmatch(ITEM.exact, squeezed(label)):
            yield rest
        elif len(label) > 24 or re.search("表$|报$", label):
            yield label


def is_vouched(sheet: Sheet, corner: str = "") -> bool:
    """Whether what does not name its own quantity is the table's."""
    text, found = subject_of(sheet, corner)
    if sheet.table in found:
        sheet.log.has_evidence = True
        # A file may be named for its table, whatever it holds.
        around = [corner, sheet.grid.name, *(each for row in sheet.titles for each in _statements(row))]
        named = map(sheet.quantities_in, [*around, text] if HEAVE in found else around)
        sheet.log.heave |= {HEAVE in each for each in named if sheet.table in each}
    return sheet.is_chosen or sheet.table in found or (sheet.is_home and not found)


def admits(sheet: Sheet, found: frozenset[str], vouched: bool) -> bool:
    """For a column or a row whose own label speaks of those quantities."""
    if sheet.table in found and OTHER not in found:
        sheet.log.has_evidence = True
        sheet.log.heave.add(HEAVE in found)
        return True
    return vouched and not found


def heading_says(sheet: Sheet, heading: Heading) -> frozenset[str]:
    if heading.rank == MAPPED:
        return frozenset([sheet.table] if sheet.is_home or sheet.home is None else [OTHER])
    found, unit = sheet.quantities_in(heading.text), heading.unit or ""
    if OTHER in found:
        return found
    is_vague = found and MERE_DIRECTION.fullmatch(squeezed(split_unit(plain_text(heading.text))[0]))
    if is_vague and not sheet.is_chosen and subject_of(sheet)[1] == {OTHER}:
        return frozenset([OTHER])
    if factor(unit, "force_kn") and len(unit) > 1:
        return found or frozenset(["support_loads"])
    # Levelling gives elevations too, and earth pressure cells give kPa.
    if found & set(WATER) or (
        sheet.home in WATER and (sheet.is_chosen or subject_of(sheet)[1] <= set(WATER))
    ):
        if factor(unit, "c_kpa") and found <= set(WATER):
            return frozenset(["piezometers"])
        if is_elevation(unit) and found <= set(WATER):
            return frozenset(["water_levels"])
        if unit_key(unit) == "mh2o":
            return frozenset(WATER)
    return found


def other_quantity(text: str, found: frozenset[str] = frozenset([OTHER])) -> OtherQuantity:
    return OtherQuantity("'{text}' says that it holds {found}", text=text[:60], found=in_words(found))


def refusal(sheet: Sheet, corner: str = "", headings: Sequence[Heading] = ()) -> OtherQuantity:
    labels = [(each.text, heading_says(sheet, each)) for each in headings]
    for text, found in (subject_of(sheet, corner), *labels):
        if found and sheet.table not in found:
            return other_quantity(text, found)
    return OtherQuantity("nothing says which quantity it holds")


def to_read(table: str | None, remedy: Text) -> Text:
    holds = KINDS[table].contents if table else "readings"
    return Text("; if it holds {value} all the same, {remedy}", value=holds, remedy=remedy)


def is_bare(name: str) -> bool:
    """Whether a sheet's name is only of a place, an instrument or a time, and so of no other quantity."""
    return (
        not name
        or bool(GENERIC.fullmatch(name) or PERIOD.fullmatch(name) or PLACE.search(name))
        or is_date(name)
    )


def stated_sign(sheet: Sheet) -> int | None:
    """From a note such as 'positive is away from the pit', above the table or under it."""
    if not sheet.kind.directions:
        return None
    rows = [*sheet.titles, *sheet.grid.head[:NOTE_ROWS], *sheet.foot]
    cells, agree = {plain_text(cell).casefold() for row in rows for cell in row if len(cell) > 5}, set()
    for clause in (clause for cell in cells for clause in re.split(r"[,;。]|\. ", cell)):
        meant = re.sub(r"^.*:|沉降[量值]|settlement(?= *\((?![+-]))", "", clause)
        # In '+ heave / - settlement', signs and directions pair off in their order.
        signs, ways = (
            list(dict.fromkeys(bool(found[1]) for found in re.finditer(words, text)))
            for words, text in ((SIGN, clause), (sheet.kind.directions, meant))
        )
        if signs and len(signs) == len(ways):
            agree.add(signs[0] == ways[0])
    return (1 if agree.pop() else -1) if len(agree) == 1 else None
