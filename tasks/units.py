"""A wall or a face as a unit of work: the settings and the rows that are its own."""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from pitwatch.assessment.limits import bearing_on_forecasts
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.tunnel import TunnelFace
from pitwatch.schemas.project.walls import Wall
from pitwatch.schemas.tables import typed
from pitwatch.store.hashing import digest
from pitwatch.tasks.walls.inputs import soils_of

ENTRIES = {"wall": "walls", "face": "tunnel_faces"}
# Where a reading stands in its file changes no result, and shifts when another instrument's are added.
ORIGIN = ["file", "row"]


def entries_of(project: Project, kind: str | None) -> Sequence[Wall | TunnelFace]:
    return getattr(project, ENTRIES[kind]) if kind else ()


class Unit:
    def __init__(self, project: Project, entry: Wall | TunnelFace, logs: pd.DataFrame) -> None:
        if isinstance(entry, Wall):
            kind, soils = "wall", set(soils_of(entry, logs, math.inf))
            own = {
                "instrument": entry.instrument_names,
                "wall": {entry.name},
                "borehole": {entry.borehole or ""},
            }
        else:
            kind, soils, own = "face", {entry.soil}, {"face": {entry.name}}
        self.names: Mapping[str, set[str]] = own | {"soil": soils}
        """By column. The first of these that a table has picks its rows."""
        given = {name: project.soils[name] for name in sorted(soils & project.soils.keys())}
        alarms = bearing_on_forecasts(project.alarms, entry) if isinstance(entry, Wall) else project.alarms
        self.project = project.model_copy(update={ENTRIES[kind]: [entry], "soils": given, "alarms": alarms})


class SharedTable:
    """A table of the whole site, hashed and grouped once for all the units that read it."""

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        has_origin = any(column in frame for column in ORIGIN)
        self._name, self._frame = name, frame.drop(columns=ORIGIN, errors="ignore") if has_origin else frame
        self._row_hashes = (
            pd.util.hash_pandas_object(self._frame, index=False).to_numpy() if len(frame) else np.empty(0)
        )
        self._groups = cache(lambda column: self._frame.groupby(column).indices)

    def digest(self, unit: Unit) -> str:
        return digest(self._row_hashes[self._own(unit)].tobytes())

    def rows(self, unit: Unit) -> pd.DataFrame:
        own = self._own(unit)
        return typed(self._name, self._frame.take(own) if len(own) else ())

    def _own(self, unit: Unit) -> np.ndarray:
        for column, names in unit.names.items():
            # An inclinometer on two walls has rows for each in their own tables, and one in the site's.
            is_by_wall = column == "instrument" and "stage" in self._frame and "wall" in self._frame
            if len(self._frame) and column in self._frame and not is_by_wall:
                groups = self._groups(column)
                return np.sort(
                    np.concatenate([np.empty(0, int), *(groups[name] for name in names & groups.keys())])
                )
        return np.arange(len(self._frame))
