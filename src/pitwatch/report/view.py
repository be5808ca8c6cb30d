"""What every part of the report reads: one run's tables, in the project's language."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from pitwatch.report.plot import TALL_PX, Plot
from pitwatch.schemas.instruments.kinds import RULES
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.summary import FaceSummary, WallSummary
from pitwatch.schemas.tables.lookup import Lookup
from pitwatch.wording.formats import listed
from pitwatch.wording.words import Words

Subject = TypeVar("Subject", WallSummary, FaceSummary)


@dataclass(frozen=True)
class View(Words, Lookup):
    project: Project
    tables: Mapping[str, pd.DataFrame]
    run: Manifest

    def failed(self, name: str, unit: str | None = None) -> bool:
        """Whether that stage, or its part for that wall or face, failed or could not run."""
        return any(
            stage.name == name and (not unit or any(each.name == unit and each.error for each in stage.units))
            for stage in self.run.broken
        )

    def notes(self, *kinds: str, **equal: object) -> list[str]:
        """Each distinct note of those kinds, after the subjects that it is about."""
        notes, subjects = self.rows("notes", **equal), defaultdict(list)
        for note in notes[notes.kind.isin(kinds)].itertuples():
            subjects[note.message_zh if self.language == "zh" else note.message].append(note.subject)
        return [self.about(listed(filter(None, names), 12), message) for message, names in subjects.items()]

    def ranked(self, kind: str, subjects: Sequence[Subject]) -> list[Subject]:
        """The walls or faces, the worst first. One that has no verdict may be the worst, so it leads."""
        rows = self.rows("statuses", kind=kind)
        ranks = dict(zip(rows.name, rows["rank"], strict=True))
        return sorted(subjects, key=lambda each: ranks.get(each.name, 0))

    def rule(self, code: str) -> str:
        """The name of an alarm rule. That of another release shows as its code."""
        return self.say(RULES[code].name) if code in RULES else code

    def combined(self, name: str, wall: str, **equal: object) -> pd.DataFrame:
        """A wall's rows of a forecast table, for the combination of its models."""
        return self.rows(name, wall=wall, model="combined", **equal)

    def deflection_limit_mm(self, wall: str, stage: str | None = None) -> float:
        """The limit that the forecast of that stage was judged against, or else the wall's; NaN if none."""
        row = self.row("forecast", wall=wall, stage=stage) or self.row("wall_sections", wall=wall)
        return row.deflection_limit_mm if row else float("nan")

    def depth_plot(self, quantity: str) -> Plot:
        """An empty plot of that quantity against depth."""
        return Plot(quantity, self.term("depth_m"), height=TALL_PX)

    def wall(self, name: str) -> Wall:
        return next(wall for wall in self.project.walls if wall.name == name)

    def stages_from_now(self, wall: str) -> list[str]:
        """The current excavation stage, if work has begun, and those to come."""
        entry = self.wall(wall)
        return [stage.name for stage in entry.stages[entry.current_stage or 0 :]]

    def next_stage(self, wall: str) -> str | None:
        stage = self.wall(wall).next_stage
        return stage.name if stage else None


def view_of(project: Project, tables: Mapping[str, pd.DataFrame], run: Manifest) -> View:
    """`tables` holds every table, empty where its stage was skipped or failed."""
    return View(project.language, project.as_of(run.as_of) if run.as_of else project, tables, run)
