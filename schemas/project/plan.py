"""Where things are, for the report's site plan."""

from typing import Annotated

from pydantic import Field

from pitwatch.schemas.project.base import Name, Settings

Point = Annotated[list[Annotated[float, Field(ge=-1e8, le=1e8)]], Field(min_length=2, max_length=2)]


class Plan(Settings):
    """Coordinates as `[east, north]` in m, on any grid. No calculation uses them."""

    walls: dict[Name, Annotated[list[Point], Field(min_length=2)]] = Field({})
    """Each wall's line, as two points or more."""
    buildings: dict[Name, Annotated[list[Point], Field(min_length=3)]] = Field({})
    """Each building's corners."""
    instruments: dict[Name, Point] = Field({})
    """Each instrument's place."""
    faces: dict[Name, Point] = Field({})
    """Each tunnel face's place."""
