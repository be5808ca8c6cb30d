"""What every part of the report reads: one run's tables, in the project's language."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pitwatch.schemas.manifest import Manifest, StageRecord
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.wording.formats import listed
from pitwatch.wording.words import Words


@dataclass(frozen=True)
class View(Words):
    project: Project
    tables: Mapping[str, pd.DataFrame]
    run: Manifest

    @property
    def broken(self) -> list[StageRecord]:
        """The stages that failed, or that a failure kept from running."""
        return [stage for stage in self.run.stages if stage.status == "failed" or stage.error]

    def failed(self, *stages: str) -> bool:
        return any(stage.name in stages for stage in self.broken)

    def rows(self, name: str, /, **equal: object) -> pd.DataFrame:
        rows = self.tables[name]
        for column, value in equal.items():
            rows = rows[rows[column] == value]
        return rows

    def row(self, name: str, /, **equal: object) -> Any:
        """The first row that matches, as a named tuple, or None."""
        return next(self.rows(name, **equal).itertuples(), None)

    def notes(self, *kinds: str, **equal: object) -> list[str]:
        """Each distinct note of those kinds, after the subjects that it is about."""
        notes, subjects = self.rows("notes", **equal), defaultdict(list)
        for note in notes[notes.kind.isin(kinds)].itertuples():
            subjects[note.message_zh if self.language == "zh" else note.message].append(note.subject)
        return [self.about(listed(filter(None, names), 12), message) for message, names in subjects.items()]

    def wall(self, name: str) -> Wall:
        return next(wall for wall in self.project.walls if wall.name == name)

    def stages_from_now(self, wall: str) -> list[str]:
        """The stage that the dig is at, if it has begun, and those to come."""
        stages = self.wall(wall).stages
        now = max((index for index, stage in enumerate(stages) if stage.reached), default=0)
        return [stage.name for stage in stages[now:]]

    def next_stage(self, wall: str) -> str | None:
        waiting = {stage.name for stage in self.wall(wall).stages if not stage.reached}
        return next((name for name in self.stages_from_now(wall) if name in waiting), None)


def view_of(project: Project, tables: Mapping[str, pd.DataFrame], run: Manifest) -> View:
    return View(project.language, project.as_of(run.as_of) if run.as_of else project, tables, run)
