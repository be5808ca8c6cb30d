"""The stages of an excavation, and what loads and holds the wall in each."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from pitwatch.schemas.project.base import Depth, Name, Positive, Settings
from pitwatch.schemas.project.levels import Levelled
from pitwatch.schemas.project.supports import Support


class StripLoad(Levelled):
    """A load behind the wall and parallel to it, such as a crane's track or a footing."""

    distance_m: float = Field(ge=0, le=500)
    """From the wall to its near edge."""
    width_m: float = Field(gt=0, le=1000)
    """Its width."""
    pressure_kpa: float = Field(gt=0, le=5000)
    """Its pressure, above any surcharge."""
    depth_m: Depth = 0.0
    """Depth of its underside."""


class Berm(Settings):
    """Ground left standing on the excavation level, against the wall."""

    height_m: Positive
    """Its height."""
    top_width_m: float = Field(ge=0, le=200)
    """Its width at the top."""
    slope: float = Field(ge=0, le=20)
    """Its face's run for each metre of height."""


class Backfill(Levelled):
    """Soil placed on the excavation level, across the whole pit."""

    soil: Name
    """A name under `soils`."""
    top_m: Depth
    """Depth of its surface."""


class TreatedGround(Levelled):
    """Grouted or mixed ground, across the whole pit."""

    soil: Name
    """A name under `soils`, with the values of the treated mass."""
    top_m: Depth
    """Depth of its top."""
    bottom_m: Positive
    """Depth of its bottom."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.bottom_m <= self.top_m:
            raise ValueError("its bottom must be deeper than its top; swap them")
        return self


class DigStage(Levelled):
    """One excavation stage. `install` and `remove` happen before `dig_to_m`."""

    name: Name
    """Its name in tables and the report."""
    dig_to_m: Positive
    """Depth of the pit at its end, under any berm or backfill."""
    install: list[Name] = Field([])
    """Supports put in."""
    remove: list[Name] = Field([])
    """Supports taken out."""
    pit_water_depth_m: Depth | None = None
    """Water level inside the pit, in this stage; above the floor for excavation under water. Default: the
    deeper of the outside level and the excavation level."""
    berm: Berm | None = None
    """A berm that stands at the end of this stage. Repeat it in each stage that keeps it."""
    backfill: Backfill | None = None
    """Fill that lies in the pit at the end of this stage. Repeat it in each stage that keeps it."""
    water_depth_m: Depth | None = None
    """Water level behind the wall, from this stage on."""
    surcharge_kpa: float | None = Field(None, ge=0, le=2000)
    """Uniform load on the ground behind, from this stage on."""
    strip_loads: list[StripLoad] | None = None
    """Strip loads from this stage on, besides the wall's own. They replace an earlier stage's; `[]` ends
    those."""
    treated: list[TreatedGround] = Field([])
    """Ground in the pit that is treated before this stage is excavated, and stays so."""
    drained: list[Name] = Field([])
    """Undrained soils that take their c and phi, and their pore pressure, from this stage on."""
    reached: date | None = None
    """The day on which the level was reached. Without it the stage is still to come."""
    left: date | None = None
    """The last day at this level."""
    planned_end: date | None = None
    """The day on which a stage still to come is planned to end. Without it the forecast spans likely
    lengths."""


def sequence_problems(stages: Sequence[DigStage], supports: Sequence[Support], toe_m: float) -> Iterator[str]:
    depths_m = {support.name: support.depth_m for support in supports}
    standing: set[str] = set()
    used: set[str] = set()
    dug_m = at_wall_m = 0.0
    for stage in stages:
        where = f"stage '{stage.name}'"
        for name in stage.remove:
            if name not in standing:
                yield f"{where} removes '{name}', which is not in place; install it in an earlier stage"
            standing.discard(name)
        for name in stage.install:
            if name not in depths_m:
                yield f"{where} installs '{name}', which is unknown; add it to supports"
            elif name in used:
                yield f"{where} installs '{name}' a second time; give the new support its own name"
            elif depths_m[name] > dug_m:
                yield (
                    f"{where} installs '{name}' at {depths_m[name]:g} m, below the excavation level "
                    f"({dug_m:g} m); supports go in before the stage is excavated, so install it later"
                )
            standing.add(name)
            used.add(name)
        if stage.dig_to_m < dug_m:
            yield (
                f"{where} goes to {stage.dig_to_m:g} m, above the stage before; list stages in order, or "
                "keep dig_to_m and give `backfill`"
            )
        if stage.dig_to_m >= toe_m:
            yield f"{where} goes to {stage.dig_to_m:g} m, at or below the toe; check length_m"
        berm_top_m = stage.dig_to_m - (stage.berm.height_m if stage.berm else 0.0)
        if stage.berm and berm_top_m < at_wall_m - 1e-6:
            yield f"{where} has a berm up to {berm_top_m:g} m, where the ground is gone; lower its height_m"
        if stage.berm and stage.backfill:
            yield f"{where} has both a berm and backfill, which is not modelled; keep one"
        if stage.backfill and stage.backfill.top_m >= stage.dig_to_m:
            yield f"{where} has backfill whose top is not above the excavation level; check its top_m"
        dug_m, at_wall_m = max(dug_m, stage.dig_to_m), berm_top_m


def date_problems(stages: Sequence[DigStage]) -> Iterator[str]:
    latest = None
    for stage in stages:
        if stage.left and not stage.reached:
            yield f"stage '{stage.name}' has left but no reached; add reached"
        for day in filter(None, (stage.reached, stage.left)):
            if latest and day < latest:
                yield f"stage '{stage.name}' has {day}, before {latest}; dates must run forward"
            latest = day
    planned = [stage for stage in stages if stage.planned_end and not stage.reached]
    for before, stage in pairwise(planned):
        if (stage.planned_end or date.max) < (before.planned_end or date.min):
            yield f"stage '{stage.name}' is planned to end before '{before.name}'; dates must run forward"


class Scenario(Settings):
    """Another way to go on, forecast beside the plan."""

    name: Name
    """Its name in tables and the report."""
    supports: list[Support] = Field([])
    """Added, or in place of those of the same name that are still to go in. One that no stage installs goes
    in as soon as the excavation is below it."""
    stages: list[DigStage] | None = None
    """In place of the stages still to come. Those that have been reached since are ignored."""
