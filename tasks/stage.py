"""What a stage is, and what it may see while it runs."""

import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import numpy as np
import pandas as pd

from pitwatch.assessment.limits import WallLimits
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.lookup import Lookup
from pitwatch.wording.notes import Note
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

Frames = dict[str, pd.DataFrame]
Memo = Callable[[str, Mapping[str, Any], Callable[[], Frames]], Frames]


class Skipped(Exception):
    """Raised by a stage that has no input, with what would enable it."""

    def __init__(self, remedy: str, /, **values: Any) -> None:
        self.remedy = Text(remedy, **values)
        super().__init__(self.remedy.en)


@dataclass(frozen=True)
class InputFile:
    """A user's file as it was when the run began. `path` is relative to the project, with forward slashes."""

    path: str
    sha256: str
    read: Callable[[], bytes]


@dataclass
class Context(Lookup):
    """A stage's inputs, and its channels for everything but tables."""

    project: Project
    """Holds only the keys that the stage lists in `settings`, and for a unit only its own entry and soils."""
    tables: Mapping[str, pd.DataFrame]
    files: tuple[InputFile, ...] = ()
    day: date | None = None
    """The day that the stage's `day` asked for."""
    absent: frozenset[str] = frozenset()
    """Those of `may_read` that are empty because a stage failed."""
    earlier_alarms: tuple[ActiveAlarm, ...] = ()
    unit: str = ""
    """The name of the wall or face that the stage is running for."""
    memo: Memo = field(default=lambda name, key, compute: compute())
    """`memo(name, key, compute)` keeps costly partial results in the store under a JSON key and the code."""
    progress: Callable[[str], None] = field(default=lambda message: None)
    findings: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    @property
    def words(self) -> Words:
        return Words(self.project.language)

    @property
    def wall(self) -> Wall:
        (wall,) = self.project.walls
        return wall

    @property
    def face(self) -> TunnelFace:
        (face,) = self.project.tunnel_faces
        return face

    @property
    def limits(self) -> WallLimits:
        """The limits of this wall. The stage must list `alarms` among its settings."""
        return WallLimits(self.wall, self.project.alarms)

    def add(self, notes: Iterable[Note]) -> None:
        """Keeps each note once. One that names no subject is about this wall or face, or else the project."""
        for note in notes:
            if (named := note.on(self.unit) if note.subject is None else note) not in self.notes:
                self.notes.append(named)

    def note_rows(self, step: str) -> list[dict[str, str]]:
        return [
            {"step": step, "kind": note.kind, "subject": str(note.subject), **note.message.columns("message")}
            | (note.remedy.columns("remedy") if note.remedy else {})
            for note in self.notes
        ]

    def rng(self, *labels: str) -> np.random.Generator:
        """A generator of its own for each subject, so that adding one wall leaves another's samples alone."""
        return np.random.default_rng([self.project.seed, *(zlib.crc32(label.encode()) for label in labels)])


@dataclass(frozen=True)
class Stage:
    """One cached step. Its key is made from the code and from everything declared here, and nothing else."""

    name: str
    compute: Callable[[Context], Mapping[str, Rows]]
    """Returns rows by table name; the runner types and validates them. A table left out is empty."""
    writes: tuple[str, ...]
    settings: tuple[str, ...] = ()
    """Top-level keys of the project file."""
    reads: tuple[str, ...] = ()
    """Tables without which it cannot run. One whose stage was skipped is empty."""
    may_read: tuple[str, ...] = ()
    """Tables that it does without, as empty ones, when their stage failed."""
    per: Literal["wall", "face"] | None = None
    """It runs once for each, side by side, and sees only that one's settings, soils, instruments and rows."""
    urgent: bool = False
    """It runs before the analyses, and even if the inputs are refused."""
    remembers_alarms: bool = False
    """It sees the alarms that the run before left active."""
    sources: Callable[[Project], tuple[str, ...]] | None = None
    """The folders and files, relative to the project, that it reads."""
    day: Callable[[Project, date | None, date], date | None] = field(
        default=lambda project, as_of, today: None
    )
    """Picks the day that it depends on, if any, given `--as-of` and today's date."""

    @property
    def inputs(self) -> tuple[str, ...]:
        return (*self.reads, *self.may_read)

    @property
    def is_verdict(self) -> bool:
        """It needs nothing, and so runs whatever has failed."""
        return not self.reads and bool(self.may_read)

    @property
    def is_early(self) -> bool:
        return self.urgent or self.sources is not None


def no_units(stage: Stage, context: Context) -> Frames:
    """Stands in for a stage that has no wall or face to run for. One that needs no input asks for none."""
    if not stage.reads:
        return {}
    if stage.per == "wall":
        raise Skipped("Add a wall under `walls` in project.yaml.")
    raise Skipped("Add `tunnel_faces` to project.yaml.")
