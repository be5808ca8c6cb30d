"""How to read files that cannot be recognised alone."""

import codecs
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from pitwatch.schemas.instruments.kinds import KINDS
from pitwatch.schemas.project.base import Name, Positive, Settings

DateOrder = Literal["dmy", "mdy", "ymd"]
Readings: Any = Literal[tuple(KINDS)]
WaterDatum = Literal["elevation", "depth"]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class FileRule(Settings):
    """How to read the files that match. Where several rules match a file, the later one's keys win."""

    match: Name = "*"
    """A file name, a folder or a path within the project, in any case; `*` stands for anything."""
    ignore: bool = False
    """Leaves these files out."""
    table: Readings | None = None
    """Reads these monitoring files as that table's alone, whatever their folder and their titles say."""
    sheet: Annotated[list[Name], BeforeValidator(_listed)] = Field([])
    """The sheets to read; by default every visible one. One that would be left out is the folder's table."""
    encoding: Name | None = None
    """The code page of a text file that is not Unicode, such as `gb18030` or `cp1252`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,234."""
    date_order: DateOrder | None = None
    """The order of day, month and year, for dates such as 01/02/2026."""
    columns: dict[Name, Name] = Field({})
    """The file's headings, each with the table's column that it holds, or `ignore`."""
    units: dict[Name, Name] = Field({})
    """The table's columns, each with the unit that the file uses, such as `force_kn: t`."""
    sign: Literal[1, -1] = 1
    """-1 if the readings are positive away from the pit, upward, or for a strut in tension. An anchor's load
    counts as positive."""
    signs: dict[Readings, Literal[1, -1]] = Field({})
    """The same by table, for a file that holds several. `sign` is only for the table of its folder."""
    instrument: Name | None = None
    """The instrument's name, for a file that holds one. Default: from its title, sheet or file name."""
    measured_as: WaterDatum | None = None
    """Whether water levels are elevations or depths."""
    test: Name | None = None
    """The type of strength test, for a lab sheet that does not say."""
    axis: Literal["A", "B"] = "A"
    """The axis of a raw survey that points toward the pit."""
    instrument_constant: Positive | None = None
    """A raw survey's reading at a sine of 1, such as 25000."""
    baseline: date | None = None
    """The day of the raw survey that later ones are compared with. Default: the first."""
    rezeroed: dict[Name, Annotated[list[date], BeforeValidator(_listed)]] = Field({})
    """Instruments, each with the days on which it was re-zeroed or replaced, and counts from zero again."""
    tip_level_m: dict[Name, Annotated[float, Field(ge=-500, le=6000)]] = Field({})
    """Piezometers, each with the elevation of its tip."""
    tops: dict[Name, Name] = Field({})
    """Inclinometers, each with the point of `wall_tops` at its top, whose survey then corrects it for a
    moving foot."""
    priority: int | None = None
    """Where files disagree on a reading, the higher wins. Default: 1 if the name says corrected, else 0."""

    def for_table(self, table: str, home: str | None) -> "FileRule":
        """A sign or a name that is set for a folder's table says nothing of the others in its files."""
        keys = self.model_dump(
            exclude_unset=True, exclude=set() if home in (table, None) else {"sign", "instrument"}
        )
        return FileRule.model_validate(keys | ({"sign": self.signs[table]} if table in self.signs else {}))

    def rezeroed_days(self, instrument: str) -> list[date]:
        """The days from which that instrument counts from zero again. Its name may be in any case."""
        own = (days for name, days in self.rezeroed.items() if name.casefold() == instrument.casefold())
        return [day for days in own for day in days]

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name:
                "".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is not a known encoding; try gb18030 or cp1252") from None
        return name
