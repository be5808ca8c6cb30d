"""What every part of the report reads: the tables, in the project's language."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from pitwatch.report.terms import TERMS
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed


@dataclass(frozen=True)
class Wording:
    language: str

    def say(self, en: str, zh: str) -> str:
        return zh if self.language == "zh" else en

    def term(self, key: str) -> str:
        """The reader's word for a value in a table. One with no entry shows as it is."""
        return self.say(*TERMS[key]) if key in TERMS else key

    def header(self, en: str, zh: str) -> list[str]:
        """Column titles, split at each bar."""
        return self.say(en, zh).split("|")

    def sentences(self, *parts: str) -> str:
        return self.say(" ", "").join(filter(None, parts))

    def grade(self, grade: int) -> str:
        return self.say(f"Grade {grade} of 4", f"{grade} 级（共 4 级）")


@dataclass(frozen=True)
class View(Wording):
    project: Project
    tables: Mapping[str, pd.DataFrame]

    def lacks(self, name: str) -> bool:
        """Whether the table's stage failed. A skipped stage leaves an empty table instead."""
        return name not in self.tables

    def rows(self, name: str, /, **equal: object) -> pd.DataFrame:
        rows = self.tables[name] if name in self.tables else typed(name)
        for column, value in equal.items():
            rows = rows[rows[column] == value]
        return rows
