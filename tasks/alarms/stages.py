"""Stage: readings against their limits, and the signs of failure that need none. It uses no model."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from pitwatch.assessment.instruments import Key, Readings, instruments_of
from pitwatch.assessment.watching import idle_limits, judge_readings, notes_on_limits
from pitwatch.methods.monitoring.series import Series
from pitwatch.schemas.instruments.kinds import WATCHED
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.records import tables_of
from pitwatch.schemas.watch import Watch
from pitwatch.tasks.stage import Context, Skipped, Stage


def readings_in(context: Context) -> Iterator[tuple[Key, Readings]]:
    for table, kind in WATCHED.items():
        rows = context.tables[table]
        times, values, is_usable = (rows[name].to_numpy() for name in ("time", kind.column, "use_in_alarm"))
        depths_m = rows.depth_m.to_numpy() if kind.depth else np.zeros(len(rows))
        for name, own in rows.groupby("instrument").indices.items():
            usable, whole = (
                Series.of(times[at], depths_m[at], values[at]) for at in (own[is_usable[own]], own)
            )
            yield (table, name), Readings(usable, whole)


def compute(context: Context) -> dict[str, Rows]:
    if not (readings := dict(readings_in(context))):
        if context.absent:
            raise RuntimeError(f"the readings of {', '.join(sorted(context.absent))} are missing")
        raise Skipped("Add readings to monitoring/.")
    alarms, instruments = context.project.alarms, instruments_of(context.project, readings, context.day)
    records = list(judge_readings(instruments))
    context.add(notes_on_limits(alarms, [each for each in records if isinstance(each, Watch)]))
    for key, cause in idle_limits(alarms, list(instruments.values())):
        context.findings.append(Finding(PROJECT_FILE, cause, "warning", column=f"alarms.{key}"))
    tables = tables_of(records)
    # Two kinds of instrument may share a name, and go stale together.
    for name, time in (("alarms", "time"), ("alarm_episodes", "started")):
        once = {(row["instrument"], row[time], row["rule"]): row for row in tables.get(name, ())}
        tables[name] = [once[key] for key in sorted(once)]
    return {**tables}


def _day(project: Project, as_of: date | None, today: date) -> date | None:
    """Today matters only for stale instruments; otherwise, only the latest retirement that has come."""
    day, alarms = as_of or today, project.alarms
    if any(limits.stale_after_days for limits in (alarms, *alarms.instruments.values())):
        return day
    return max(filter(None, (alarms.retired_by(name, day) for name in alarms.instruments)), default=None)


STAGES = (
    Stage(
        "alarms",
        compute,
        writes=("alarms", "alarm_episodes", "alarm_limits", "runaways", "signs", "daily_movement"),
        settings=("alarms", "walls"),
        # A reader that fails must not take the other tables' alarms with it.
        may_read=tuple(WATCHED),
        day=_day,
        urgent=True,
    ),
)
