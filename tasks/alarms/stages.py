"""Stage: readings against their limits. It needs no model of the wall."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.monitoring.episodes import Trace, episodes
from pitwatch.methods.monitoring.traces import traces_by_rule
from pitwatch.schemas.messages import Finding, first_names
from pitwatch.schemas.project.root import PROJECT_FILE, Project
from pitwatch.schemas.tables.alarms import READING_COLUMNS, RULE_UNITS
from pitwatch.tasks.alarms.limits import KEYS_BY_RULE, Watch, instruments_on_walls, watch_for
from pitwatch.tasks.stage import Context, Skipped, Stage

Row = dict[str, Any]
Tables = dict[str, list[Row]]
SILENT_AFTER = pd.Timedelta(days=3)


def compute(context: Context) -> Tables:
    monitoring = {name: context.tables[name] for name in READING_COLUMNS}
    if not any(len(table) for table in monitoring.values()):
        raise Skipped("Add readings to monitoring/.")
    latest = max(table.time.max() for table in monitoring.values() if len(table))
    tables: Tables = defaultdict(list)
    on_walls = instruments_on_walls(context.project)
    for readings, table in monitoring.items():
        columns = table.filter(["instrument", "time", "depth_m", READING_COLUMNS[readings], "use_in_alarm"])
        by_instrument = dict(list(columns.groupby("instrument")))
        listed = [name for kind, name in on_walls if kind == readings]
        for instrument in dict.fromkeys([*by_instrument, *listed]):
            watch = watch_for(
                context.project, readings, instrument, on_walls.get((readings, instrument), []), context.day
            )
            _judge(tables, watch, by_instrument.get(instrument, columns[:0]), latest, context.day)
    _note_gaps_in_the_watch(context, tables["alarm_limits"])
    # Two kinds of instrument may share a name, and go stale together.
    tables["alarms"] = _once(tables["alarms"], "time")
    tables["alarm_episodes"] = _once(tables["alarm_episodes"], "started")
    return dict(tables)


def _once(rows: list[Row], time: str) -> list[Row]:
    by_key = {(row["instrument"], row[time], row["rule"]): row for row in rows}
    return [by_key[key] for key in sorted(by_key)]


def _judge(tables: Tables, watch: Watch, rows: pd.DataFrame, latest: pd.Timestamp, day: date | None) -> None:
    usable = rows[rows.use_in_alarm & rows[READING_COLUMNS[watch.readings]].notna()]
    times, traces = _traces(watch.readings, usable)
    is_retired = bool(watch.retired and not (len(times) and times[-1].date() > watch.retired))
    rules = list(watch.limits)
    if not set(rules) - {"stale"}:
        rules.insert(0, next(iter(KEYS_BY_RULE[watch.readings])))
    for rule in rules:
        limit, trace = watch.limits.get(rule), traces.get(rule)
        tables["alarm_limits"].append(
            {
                **_subject(watch, rule),
                "readings": watch.readings,
                "wall": watch.wall,
                "source": limit.source if limit else None,
                "last_time": times[-1] if len(times) else None,
                "last_value": trace.value[-1] if trace and len(trace.at) else None,
            }
        )
        if limit and trace:
            _add_episodes(
                tables, watch, rule, times, trace, is_retired, _heard_until(rows.time, times, latest)
            )
    if "stale" in watch.limits and day and len(rows) and not is_retired:
        _add_stale(tables, watch, times[-1] if len(times) else rows.time.min(), day)


def _traces(readings: str, usable: pd.DataFrame) -> tuple[pd.DatetimeIndex, dict[str, Trace]]:
    if usable.empty:
        return pd.DatetimeIndex([]), {}
    depths_m = usable.depth_m.to_numpy() if readings == "inclinometers" else np.zeros(len(usable))
    times, traces = traces_by_rule(
        readings, usable.time.to_numpy(), depths_m, usable[READING_COLUMNS[readings]].to_numpy()
    )
    return pd.DatetimeIndex(times), traces


def _heard_until(all_times: pd.Series, usable_times: pd.DatetimeIndex, latest: pd.Timestamp) -> pd.Timestamp:
    """A breach from before this time has not been confirmed by the reading that should have followed it."""
    usual_gap = pd.Series(usable_times[-10:]).diff().median() if len(usable_times) > 1 else SILENT_AFTER / 2
    return max(all_times.max(), latest - max(SILENT_AFTER, 2 * usual_gap))


def _subject(watch: Watch, rule: str) -> Row:
    limit = watch.limits[rule].value if rule in watch.limits else None
    return {"instrument": watch.instrument, "rule": rule, "limit": limit, "unit": RULE_UNITS[rule]}


def _add_episodes(
    tables: Tables,
    watch: Watch,
    rule: str,
    times: pd.DatetimeIndex,
    trace: Trace,
    is_retired: bool,
    heard_until: pd.Timestamp,
) -> None:
    judged = list(times[trace.at])
    for episode in episodes(trace, watch.limits[rule].value, is_floor=rule == "water_low"):
        breaches = [
            {
                **_subject(watch, rule),
                "time": judged[index],
                "value": trace.value[index],
                "depth_m": trace.place_m[index] if watch.readings == "inclinometers" else None,
                "negative": trace.negative[index],
            }
            for index in episode.breaches
        ]
        if episode.cleared_by is not None:
            status, ended = "cleared", judged[episode.cleared_by]
        elif is_retired:
            status, ended = "retired", max(pd.Timestamp(watch.retired), breaches[-1]["time"])
        else:
            status, ended = "unconfirmed" if breaches[-1]["time"] < heard_until else "active", None
        _record(tables, watch, breaches, status, ended)


def _add_stale(tables: Tables, watch: Watch, last_time: pd.Timestamp, day: date) -> None:
    silent_days, allowed_days = (day - last_time.date()).days, watch.limits["stale"].value
    if silent_days > allowed_days:
        overdue = last_time.normalize() + pd.Timedelta(days=np.floor(allowed_days) + 1)
        breach = {"time": overdue, "value": silent_days, "depth_m": None, "negative": False}
        _record(tables, watch, [{**_subject(watch, "stale"), **breach}], "active", None)


def _record(
    tables: Tables, watch: Watch, breaches: list[Row], status: str, ended: pd.Timestamp | None
) -> None:
    last = breaches[-1]
    tables["alarms"] += breaches
    tables["alarm_episodes"].append(
        {
            **_subject(watch, last["rule"]),
            "wall": watch.wall,
            "started": breaches[0]["time"],
            "last_breach": last["time"],
            "ended": ended,
            "active": ended is None,
            "status": status,
            "readings": len(breaches),
            "worst_value": max(
                (row["value"] for row in breaches), key=lambda value: abs(value - last["limit"])
            ),
            "last_value": last["value"],
            "depth_m": last["depth_m"],
            "negative": last["negative"],
        }
    )


def _listed(rows: Iterable[Row]) -> str:
    names = list(dict.fromkeys(row["instrument"] for row in rows))
    return first_names(names)


def _note_gaps_in_the_watch(context: Context, limits: list[Row]) -> None:
    settings = context.project.alarms
    for name in sorted(settings.instruments.keys() - {row["instrument"] for row in limits}):
        message = "no instrument has this name, so these limits watch nothing; check its spelling"
        context.findings.append(
            Finding(PROJECT_FILE, message, "warning", column=f"alarms.instruments.{name}")
        )
    if defaults := [row for row in limits if row["source"] == "default" and row["rule"] != "sustained_rate"]:
        values = ", ".join(dict.fromkeys(f"{row['limit']:g} {row['unit']}" for row in defaults))
        context.note(
            "assumed",
            "",
            "With no limit given, {defaults} took class {safety_class} defaults ({values}). A shallow pit "
            "needs a lower deflection limit; set it under `alarms`.",
            defaults=_listed(defaults),
            safety_class=settings.safety_class,
            values=values,
        )
    if names := _listed(row for row in limits if row["limit"] is None and row["last_time"]):
        context.note(
            "set_aside",
            "",
            "No limit watches {names}, so they can raise no alarm. Set one under `alarms`.",
            names=names,
        )


def _day(project: Project, as_of: date | None, today: date) -> date | None:
    """Today matters only for stale instruments; otherwise, only the latest retirement that has come."""
    day, own = as_of or today, project.alarms.instruments.values()
    if any(limits.stale_after_days for limits in (project.alarms, *own)):
        return day
    return max((limits.retired for limits in own if limits.retired and limits.retired <= day), default=None)


STAGES = (
    Stage(
        "alarms",
        compute,
        writes=("alarms", "alarm_episodes", "alarm_limits"),
        settings=("alarms", "walls"),
        reads=tuple(READING_COLUMNS),
        day=_day,
        urgent=True,
    ),
)
