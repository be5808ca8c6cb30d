"""Stage: readings against their limits, and the signs of failure that need none. It uses no model."""

from collections.abc import Iterator

import numpy as np

from pitwatch.assessment.instruments import Key, Readings, instruments_of
from pitwatch.assessment.watching import idle_limits, judge_readings, notes_on_limits
from pitwatch.methods.monitoring.series import Series
from pitwatch.schemas.instruments.kinds import WATCHED
from pitwatch.schemas.messages import Finding
from pitwatch.schemas.project.root import PROJECT_FILE
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.records import tables_of
from pitwatch.schemas.watch import Watch
from pitwatch.tasks.stage import Context, Skipped, Stage


def readings_in(context: Context) -> Iterator[tuple[Key, Readings]]:
    for table, kind in WATCHED.items():
        rows = context.tables[table]
        times, values, is_usable = (rows[name].to_numpy() for name in ("time", kind.column, "use_in_alarm"))
        depths_m = rows.depth_m.to_numpy() if kind.depth else np.zeros(len(rows))
        temperatures_c = (
            rows.temperature_c.to_numpy() if "temperature_c" in rows else np.full(len(rows), np.nan)
        )
        for name, own in rows.groupby("instrument").indices.items():
            usable, whole = (
                Series.of(times[at], depths_m[at], values[at]) for at in (own[is_usable[own]], own)
            )
            warm = own[np.isfinite(temperatures_c[own])]
            warmth = Series.of(times[warm], depths_m[warm], temperatures_c[warm]) if len(warm) else None
            datum = next(iter(rows.measured_as.iloc[own].dropna()), None) if "measured_as" in rows else None
            yield (table, name), Readings(usable, whole, warmth, datum)


def compute(context: Context) -> dict[str, Rows]:
    if not (readings := dict(readings_in(context))):
        if lost := context.absent & WATCHED.keys():
            raise RuntimeError(f"the readings of {', '.join(sorted(lost))} are missing")
        raise Skipped("Add readings to monitoring/.")
    assert context.day
    successors = dict(
        zip(*(context.tables["replacements"][name] for name in ("replaces", "carried_by")), strict=True)
    )
    project, instruments = context.project, instruments_of(context.project, readings, context.day, successors)
    records = list(judge_readings(instruments))
    context.add(notes_on_limits(project, [each for each in records if isinstance(each, Watch)]))
    for key, cause in idle_limits(project, list(instruments.values())):
        context.findings.append(Finding(PROJECT_FILE, cause, "warning", column=f"alarms.{key}"))
    tables = tables_of(records)
    # Two kinds of instrument may share a name, and go stale together.
    for name, time in (("alarms", "time"), ("alarm_episodes", "started")):
        once = {(row["instrument"], row[time], row["rule"]): row for row in tables.get(name, ())}
        tables[name] = [once[key] for key in sorted(once)]
    return {**tables}


STAGES = (
    Stage(
        "alarms",
        compute,
        writes=(
            "alarms",
            "alarm_episodes",
            "alarm_limits",
            "runaways",
            "signs",
            "daily_movement",
            "instrument_states",
            "instrument_expectations",
        ),
        settings=("alarms", "walls", "diary"),
        # A reader that fails must not take the other tables' alarms with it.
        may_read=(*WATCHED, "replacements"),
        day=lambda project, as_of, today: as_of or today,
        urgent=True,
    ),
)
