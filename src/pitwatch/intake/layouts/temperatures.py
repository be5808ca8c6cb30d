"""The temperatures beside support loads. One that cannot be used is left empty, and costs no reading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pitwatch.intake.problems import listed
from pitwatch.intake.sheets.headings import MAPPED, Heading
from pitwatch.intake.sheets.sheet import Sheet
from pitwatch.intake.sheets.vocabulary import squeezed
from pitwatch.intake.values.cells import Array, Cells
from pitwatch.intake.values.numbers import plain_text
from pitwatch.intake.values.units import is_imperial, split_unit
from pitwatch.schemas.instruments.kinds import SUPPORT_LOADS
from pitwatch.schemas.tables.inputs import TEMPERATURE_RANGE_C
from pitwatch.wording.text import Text

COLUMN = "temperature_c"
# With no unit, a usual value above this is likelier to be in degrees Fahrenheit.
MOST_USUAL_C = 45.0
# These three apply to plain text in lower case.
WORD = re.compile(r"temp(?:erature)?(?!orary)|温度|(?<=气)温")
DEGREES = re.compile(r"(?:[°º]|deg(?:rees?)?)[ ._]?([cf])(?![a-z])|(celsius|fahrenheit)")
LETTER = re.compile(r"[ _(\[/,]([cf])[)\]]?(?:[ _]avg)?$")
# These three apply to the rest of a label, squeezed.
FILLER = re.compile(r"^(?:avg|mean|t(?!.))|(?:avg|mean|(?<=\d)t)$|load|force|轴力")
AIR = re.compile("(?:air|ambient|outside|site)t?|大?气|环境")
OWN = re.compile("(?:sensor|gau?ge|cell|strut|prop|anchor|steel|thermistor|传感器|仪器|支撑|计)?")
VALUE = re.compile(r"([-+]?\d{1,3}(?:[.,]\d+)?) ?(?:°|deg)? ?([cf])?")


@dataclass(frozen=True)
class Temperatures:
    """A column or a row of temperatures."""

    index: int
    label: str
    owner: str
    """What the label says besides the quantity and its unit: the air, an instrument's name, or nothing."""
    scale: str | None
    """'c' or 'f', if the label says."""

    @classmethod
    def labelled(cls, index: int, label: str, unit: str | None = None) -> "Temperatures | None":
        text = plain_text(label).casefold()
        degrees = DEGREES.search(f"{text} {plain_text(unit or '').casefold()}")
        if not (degrees or WORD.search(text)):
            return None
        scale = degrees or LETTER.search(text) or LETTER.search(f" {unit}".casefold())
        if not scale and (unit or split_unit(label)[1]):
            # It is a load that was corrected for temperature, or a thermistor's resistance.
            return None
        rest = WORD.sub("", (DEGREES if degrees else LETTER).sub("", text))
        return cls(index, label, _key(rest), (scale[1] or scale[2])[0] if scale else None)

    def celsius(self, body: Sheet, cells: Cells) -> Array:
        codes, texts = cells.distinct()
        parts = [VALUE.fullmatch(plain_text(text).casefold()) for text in texts]
        values = np.array([float(part[1].replace(",", ".")) if part else np.nan for part in parts])[codes]
        scales = np.array([(part and part[2]) or self.scale or "" for part in parts], str)[codes]
        log, unstated = body.log.at(column=self.label), (scales == "") & np.isfinite(values)
        is_foreign = any(map(is_imperial, [*body.units, *body.rule.units.values()]))
        if unstated.any() and (is_foreign or np.median(values[unstated]) > MOST_USUAL_C):
            log.info(
                "these temperatures may be in °C or °F, so they are not used; add the unit to the heading"
            )
            values[unstated] = np.nan
        values = np.where(scales == "f", (values - 32) / 1.8, values).round(2)
        low, high = TEMPERATURE_RANGE_C
        if (is_absurd := (values < low) | (values > high)).any():
            log.info(
                "temperatures outside {low:g} to {high:g} °C are left empty ({count} in all)",
                low=low,
                high=high,
                count=int(is_absurd.sum()),
            )
        return np.where(is_absurd, np.nan, values)


def _key(text: str) -> str:
    return FILLER.sub("", squeezed(text))


def among_headings(body: Sheet, headings: Sequence[Heading]) -> list[Temperatures]:
    """The columns of temperatures, if the table is one of support loads."""
    free = [each for each in headings if each.rank != MAPPED and body.kind is SUPPORT_LOADS]
    return list(filter(None, (Temperatures.labelled(each.index, each.text, each.unit) for each in free)))


def chosen_for(body: Sheet, names: Sequence[str], found: Sequence[Temperatures]) -> list[Temperatures | None]:
    """For each instrument, its own temperatures, or else those of all. An empty name stands for any row's."""
    unnamed = [each for each in found if OWN.fullmatch(each.owner)]
    air = [each for each in found if AIR.fullmatch(each.owner)]
    # Among several instruments, a sensor that is not named could be any of them.
    shared = (air or [each for each in unnamed if not each.owner]) if len(names) > 1 else unnamed or air
    rivals = [[each for each in found if each.owner and each.owner == _key(name)] or shared for name in names]
    rivals = list(map(_in_one_scale, rivals))
    if unclear := [f"'{each.label}'" for own in rivals if len(own) > 1 for each in own]:
        body.log.info(
            "it is not clear which of {names} is a load cell's temperature, so none is used; name the load "
            "cell in each heading",
            names=listed(unclear),
        )
    return [own[0] if len(own) == 1 else None for own in rivals]


def _in_one_scale(rivals: list[Temperatures]) -> list[Temperatures]:
    """A temperature that is given in both scales counts once."""
    in_celsius = {each.owner for each in rivals if each.scale == "c"}
    return [each for each in rivals if each.scale != "f" or each.owner not in in_celsius]


def from_columns(body: Sheet, headings: Sequence[Heading], chosen: Sequence[Temperatures | None]) -> Array:
    """The temperatures of each instrument's rows, one instrument after another."""
    read: dict[Temperatures | None, Array] = {None: np.full(len(body.grid), np.nan)}
    for each in dict.fromkeys(filter(None, chosen)):
        heading = next(heading for heading in headings if heading.index == each.index)
        read[each] = each.celsius(body, body.cells(heading))
        body.record([heading], COLUMN)
        body.log.uses[-1].unit = {"c": "°C", "f": "°F", None: "°C (assumed)"}[each.scale]
    return np.concatenate([read[each] for each in chosen])


def from_rows(
    body: Sheet, labels: Sequence[Heading], names: Sequence[str], columns: Sequence[Heading]
) -> Array:
    """For a table with dates across: the temperatures of all the instruments, one date after another."""
    texts = (" ".join(filter(None, cells)) for cells in zip(*map(body.cells, labels), strict=True))
    found = list(filter(None, (Temperatures.labelled(at, text) for at, text in enumerate(texts))))
    chosen = chosen_for(body, names, found)
    read: dict[Temperatures | None, Array] = {None: np.full(len(columns), np.nan)}
    for each in dict.fromkeys(filter(None, chosen)):
        read[each] = each.celsius(body, Cells.of([body.cells(column).at(each.index) for column in columns]))
        body.record(Text("rows {names}", names=listed([body.grid.rows[each.index]])), COLUMN)
    return np.column_stack([read[each] for each in chosen]).ravel()
