"""What happened on site."""

import datetime
from typing import Self

from pydantic import Field, model_validator

from pitwatch.schemas.project.base import Name, Settings

CHECKED = "checked"


class DiaryEntry(Settings):
    """An event that may explain a change of rate. It never hides a breach of a limit."""

    date: datetime.date
    """The day on which it began."""
    until: datetime.date | None = None
    """Its last day. Default: the same day."""
    walls: list[Name] = Field([])
    """The walls that it affects, with all their instruments."""
    instruments: list[Name] = Field([])
    """The instruments that it affects. With neither these nor walls, it affects the whole site."""
    kind: Name = "note"
    """A short label, such as `excavation`, `stockpile`, `pumps off` or `probe change`. `checked` records that
    the named instruments' scale and sign have been verified."""
    note: str = ""
    """What happened, in your own words."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.last_day < self.date:
            raise ValueError("until is before date; swap them")
        return self

    @property
    def last_day(self) -> datetime.date:
        return self.until or self.date

    def affects(self, instrument: str, walls: list[str]) -> bool:
        is_named = instrument in self.instruments or any(wall in self.walls for wall in walls)
        return is_named or not (self.walls or self.instruments)
