"""Draws a wall's part of the report from its own rows alone, so that it can be kept until they change."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import pandas as pd

from pitwatch.report.page import Kept
from pitwatch.report.sections.diary import affected
from pitwatch.report.view import View
from pitwatch.schemas.instruments.kinds import WATCHED
from pitwatch.schemas.tables import SCHEMAS, verdicts
from pitwatch.tasks.stage import Frames, Memo
from pitwatch.tasks.units import SharedTable, Unit

# A wall's figures may read these, and the tables of walls. Any other raises, so the key cannot miss one.
OF_THE_SITE = (*WATCHED, "alarms", "days_ahead")


def kept_in(memo: Memo, site: View) -> Kept:
    own = (name for name, schema in SCHEMAS.items() if "wall" in schema.columns)
    names = [*OF_THE_SITE, *(name for name in own if name not in {each.name for each in verdicts.TABLES})]
    shared = cache(lambda: {name: SharedTable(name, site.tables[name]) for name in names})

    def kept(view: View, wall: str, key: object, draw: Callable[[View], str]) -> str:
        unit = Unit(view.project, view.wall(wall), view.tables["boreholes"])
        # The page sees one wall, so an entry for another that shares an instrument must name it instead.
        diary = [
            entry.model_copy(update={"walls": [], "instruments": names, "note": ""})
            for entry in view.project.diary
            if (names := affected(view.project, entry, unit.names["instrument"]))
        ]
        inputs = {
            "tables": {name: table.digest(unit) for name, table in shared().items()},
            "wall": view.wall(wall).model_dump_json(),
            "diary": [entry.model_dump_json() for entry in diary],
            "failed": [stage.name for stage in view.run.broken if view.failed(stage.name, wall)],
            "how": [view.language, key],
        }

        def compute() -> Frames:
            tables = {name: table.rows(unit) for name, table in shared().items()}
            project = unit.project.model_copy(update={"diary": diary}).limited_to(["walls", "diary"])
            alone = replace(view, project=project, tables=tables)
            return {"page": pd.DataFrame({"html": [draw(alone)]})}

        return memo("wall page", inputs, compute)["page"].html[0]

    return kept
