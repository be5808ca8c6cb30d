"""What every part of the report reads: one run's tables, in the project's language."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pitwatch.report.formats import listed
from pitwatch.report.terms import SYMBOLS, TERMS
from pitwatch.schemas.manifest import Manifest, StageRecord
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall


@dataclass(frozen=True)
class Wording:
    language: str

    def say(self, en: str, zh: str) -> str:
        return zh if self.language == "zh" else en

    def term(self, key: str) -> str:
        """The reader's word for a value in a table. One with no entry shows as it is."""
        return self.say(*TERMS[key]) if key in TERMS else key

    def symbol(self, parameter: str) -> str:
        return SYMBOLS.get(parameter) or self.term(parameter)

    def header(self, en: str, zh: str) -> list[str]:
        """Column titles, split at each bar."""
        return self.say(en, zh).split("|")

    def sentences(self, *parts: str) -> str:
        return self.say(" ", "").join(filter(None, parts))

    def about(self, subject: str, sentence: str) -> str:
        return f"{subject}{self.say(': ', '：')}{sentence}" if subject else sentence

    def counted(self, count: int, noun: str, zh: str) -> str:
        return self.say(f"{count:,} {noun}{'' if count == 1 else 's'}", f"{count:,} {zh}")

    def only(self, drawn: int, count: int, en: str, zh: str) -> str:
        """Says so, if some were left out of a figure."""
        told = self.say(
            f"Drawn: {drawn:,} of {count:,} {en}.", f"仅绘制{zh}（{count:,} 个中的 {drawn:,} 个）。"
        )
        return told if drawn < count else ""

    def yes_no(self, is_so: object) -> str:
        return self.say("Yes", "是") if is_so else self.say("No", "否")


@dataclass(frozen=True)
class View(Wording):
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
            subjects[self.say(note.message, note.message_zh)].append(note.subject)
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
