"""Each instrument's readings as arrays, and what its wall was doing at each of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from pitwatch.methods.arrays import Ints
from pitwatch.methods.monitoring.series import DIGGING, UNDECLARED, Series, Times
from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.project.walls import Wall
from pitwatch.tasks.alarms.limits import Watch, instruments_on_walls

DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Instrument:
    watch: Watch
    usable: Series
    whole: Series
    """With the readings of a gauge that looks dead, since a lost strut reads just so."""
    retired: date | None
    """Only if it has not been read since."""

    @cached_property
    def mended(self) -> Series:
        return self.usable.without_lone_points()

    @cached_property
    def daily(self) -> Series:
        return (self.whole if self.watch.readings == "support_loads" else self.mended).daily()

    @cached_property
    def periods(self) -> Ints:
        """For each daily reading, the index of the stage at which its wall was at rest, or a code."""
        wall, days = self.watch.wall, self.daily.times.astype("datetime64[D]")
        if wall is None or wall.current_stage is None:
            return np.full(len(days), UNDECLARED)
        periods = np.full(len(days), DIGGING)
        for index, stage in enumerate(wall.stages):
            # A past stage with no `left` may have been dug on from any day. After the last there is no more.
            is_open = index == wall.current_stage and (stage.left is None or wall.next_stage is None)
            if stage.reached and (end := date.max if is_open else stage.left):
                periods[(days >= np.datetime64(stage.reached)) & (days <= np.datetime64(end))] = index
        return periods


Instruments = Mapping[tuple[str, str], Instrument]
"""By table and name."""


def instruments_of(project: Project, monitoring: Mapping[str, pd.DataFrame], day: date | None) -> Instruments:
    on_walls, instruments = instruments_on_walls(project), {}
    for readings, table in monitoring.items():
        times, values = table.time.to_numpy(), table[VALUE_COLUMNS[readings]].to_numpy()
        depths_m = table.depth_m.fillna(0).to_numpy() if "depth_m" in table else np.zeros(len(table))
        is_usable, rows = table.use_in_alarm.to_numpy(), table.groupby("instrument").indices
        for name in dict.fromkeys([*rows, *(name for kind, name in on_walls if kind == readings)]):
            own = rows.get(name, np.empty(0, int))
            own = own[np.isfinite(values[own])]
            usable, whole = (
                Series.of(times[each], depths_m[each], values[each]) for each in (own[is_usable[own]], own)
            )
            watch = Watch(project, readings, name, on_walls.get((readings, name), []))
            retired = watch.retired(day)
            is_read_since = retired and (usable.times >= np.datetime64(retired) + DAY).any()
            instruments[readings, name] = Instrument(watch, usable, whole, None if is_read_since else retired)
    return instruments


def stages_in_force(wall: Wall, times: Times) -> Ints:
    """Index of the stage whose limits hold at each time. They begin when the stage before is left."""
    stages = np.zeros(len(times), int)
    for index, stage in enumerate(wall.stages[1:], 1):
        left = wall.stages[index - 1].left
        starts = [
            *([np.datetime64(left) + DAY] if left else []),
            *([np.datetime64(stage.reached)] if stage.reached else []),
        ]
        if starts:
            stages[times >= min(starts)] = index
    return stages
