"""The whole project file."""

from collections.abc import Collection
from datetime import date
from pathlib import PureWindowsPath
from typing import Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator

from pitwatch.schemas.project.alarms import Alarms
from pitwatch.schemas.project.base import Name, Settings, repeated
from pitwatch.schemas.project.diary import DiaryEntry
from pitwatch.schemas.project.files import FileRule
from pitwatch.schemas.project.frost import FrostHeave
from pitwatch.schemas.project.levels import GROUND_LEVEL
from pitwatch.schemas.project.notify import Notify
from pitwatch.schemas.project.plan import Plan
from pitwatch.schemas.project.risk import Risk
from pitwatch.schemas.project.soils import Soil, SoilStatistics
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.schemas.project.walls import Wall

PROJECT_FILE = "project.yaml"
PROJECT_FORMAT = 1


class Project(Settings):
    """The top level of `project.yaml`."""

    format: Literal[1] = 1
    """Version of the file's format."""
    name: Name = "Untitled project"
    """The report's title."""
    language: Literal["en", "zh"] = "en"
    """The report's language."""
    seed: int = Field(0, ge=0)
    """Fixes every random sample."""
    ground_level_m: float | None = Field(None, ge=-1000, le=9000)
    """Elevation of the ground, for walls and faces that give their levels as elevations."""
    water_unit_weight_kn_m3: float = Field(10.0, ge=9, le=12)
    """Unit weight of water."""
    soils: dict[Name, Soil] = Field({})
    """Soils by name."""
    soil_names: dict[Name, Name] = Field({})
    """Renames soils as logs and lab sheets call them, to the names used here."""
    soil_statistics: SoilStatistics = SoilStatistics()
    """How lab results become soil values."""
    walls: list[Wall] = Field([])
    """Retaining walls."""
    walls_learn_together: bool = True
    """Walls in the same soils share what their finished stages show. Turn it off for walls of different
    pits."""
    tunnel_faces: list[TunnelFace] = Field([])
    """Tunnel faces."""
    plan: Plan = Plan()
    """Coordinates for the report's site plan."""
    frost_heave: FrostHeave | None = None
    """Grades the lab samples for frost heave; `{}` takes the defaults."""
    consequences: Name | None = None
    """A table of `expert, event` and either `score` or `economic, delay, casualty`, each from 1 to 5."""
    risk: Risk = Risk()
    """Weights of the risk matrix."""
    alarms: Alarms = Alarms()
    """Alarm limits for instruments."""
    diary: list[DiaryEntry] = Field([])
    """What happened on site, such as a stockpile or the excavation of the next bay."""
    files: list[FileRule] = Field([])
    """How to read files that cannot be recognised alone."""
    notify: Notify | None = None
    """Where to send notifications of alarms, a worse status or grade, and failed runs."""

    @field_validator("walls", "tunnel_faces", mode="before")
    @classmethod
    def _on_the_sites_ground(cls, entries: Any, info: ValidationInfo) -> Any:
        if not isinstance(entries, list) or (level_m := info.data.get(GROUND_LEVEL)) is None:
            return entries
        return [{GROUND_LEVEL: level_m} | entry if isinstance(entry, dict) else entry for entry in entries]

    @field_validator("soils", mode="before")
    @classmethod
    def _bare_names(cls, soils: Any) -> Any:
        if isinstance(soils, dict):
            return {name: {} if soil is None else soil for name, soil in soils.items()}
        return soils

    @field_validator("consequences")
    @classmethod
    def _one_file(cls, name: str | None) -> str | None:
        if name and (PureWindowsPath(name).anchor or not PureWindowsPath(name).suffix):
            raise ValueError("name a file by its path from the project's folder, such as experts.csv")
        return name

    @field_validator("walls", "tunnel_faces")
    @classmethod
    def _named_once(cls, entries: list[Any]) -> list[Any]:
        if twice := repeated(entry.name for entry in entries):
            raise ValueError(f"the name '{twice[0]}' is used twice; each needs its own")
        return entries

    @field_validator("alarms")
    @classmethod
    def _known_stages(cls, alarms: Alarms, info: ValidationInfo) -> Alarms:
        stages = {stage.name for wall in info.data.get("walls", ()) for stage in wall.stages}
        named = {
            name
            for each in (alarms, *alarms.instruments.values())
            for trigger in each.triggers
            for name in trigger.stages
        }
        if "walls" in info.data and (unknown := sorted(named - stages)):
            raise ValueError(
                f"a trigger names the stage '{unknown[0]}', which no wall has; check its spelling"
            )
        return alarms

    @property
    def structure_names(self) -> set[str]:
        """The buildings and tilts, which are watched through their settlement points."""
        names = {*self.alarms.tilts, *(each.name for wall in self.walls for each in wall.buildings)}
        return names - {name for wall in self.walls for own in wall.instruments.values() for name in own}

    def as_of(self, day: date) -> Self:
        """The project without the stage dates and diary entries that lie after that day."""
        walls, diary = (
            [wall.as_of(day) for wall in self.walls],
            [each for each in self.diary if each.date <= day],
        )
        return self.model_copy(update={"walls": walls, "diary": diary})

    def limited_to(self, keys: Collection[str]) -> Self:
        """A copy on which any other top-level key raises, so a stage cannot use what its cache key omits."""
        view = self.model_copy()
        for key in type(self).model_fields.keys() - set(keys):
            del view.__dict__[key]
        return view
