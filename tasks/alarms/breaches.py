"""One instrument against its limits: its breaches, their episodes, and how near it is now."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.monitoring.episodes import Trace, episodes
from pitwatch.methods.monitoring.series import Series, present_rate
from pitwatch.methods.monitoring.traces import traces_by_rule
from pitwatch.schemas.tables.alarms import RULE_UNITS
from pitwatch.tasks.alarms.instruments import Instrument, stages_in_force
from pitwatch.tasks.alarms.limits import KEYS_BY_RULE, SIZES, Limit

Row = dict[str, Any]
Tables = dict[str, list[Row]]
# The least wait for the reading that should follow a breach. Staleness is a longer one.
CONFIRM_WITHIN = pd.Timedelta(days=3)
MOVEMENTS = ("deflection", "settlement", "top_movement")
LEVELS = ("water_low", "water_high")


def judge_limits(tables: Tables, instrument: Instrument, latest: pd.Timestamp, day: date | None) -> None:
    watch, times, wall = instrument.watch, instrument.usable.times, instrument.watch.wall
    traces = traces_by_rule(watch.readings, instrument.usable, instrument.mended) if len(times) else {}
    by_stage = [watch.limits(stage.name) for stage in wall.stages] if wall else [watch.limits(None)]
    in_force = (
        stages_in_force(wall, np.append(times, latest.to_datetime64()))
        if wall
        else np.zeros(len(times) + 1, int)
    )
    limits = by_stage[in_force[-2] if len(times) else in_force[-1]]
    coming = watch.limits(wall.next_stage.name) if wall and wall.next_stage else {}
    if not limits.keys() - {"stale", "settlement_rate"}:
        limits = {next(iter(KEYS_BY_RULE[watch.readings])): Limit(), **limits}
    in_use = not instrument.retired and _is_installed(instrument)
    for rule, limit in limits.items():
        trace = traces.get(rule)
        tables["alarm_limits"].append(
            {
                **_subject(instrument, rule),
                **asdict(limit),
                **(_approach(instrument, rule, trace, limit.limit) if trace and len(trace.at) else {}),
                "readings": watch.readings,
                "wall": wall and wall.name,
                "last_time": times[-1] if len(times) else None,
                "next_limit": coming.get(rule, Limit()).limit,
                "in_use": in_use,
            }
        )
    for rule, trace in traces.items():
        if rule in MOVEMENTS:
            daily = Series(times[trace.at], np.zeros(1), trace.value[:, None]).daily()
            tables["daily_movement"] += [
                {"readings": watch.readings, "instrument": watch.instrument, "time": time, "movement_mm": mm}
                for time, mm in zip(daily.times, daily.values[:, 0], strict=True)
            ]
        levels = np.array([each.get(rule, Limit()).limit for each in by_stage], float)[in_force[trace.at]]
        for episode in episodes(trace, levels, is_floor=rule == "water_low"):
            breaches = [
                (times[trace.at[at]], trace.value[at], levels[at], trace.place_m[at], trace.negative[at])
                for at in episode.breaches
            ]
            cleared = None if episode.cleared_by is None else times[trace.at[episode.cleared_by]]
            add_episode(tables, instrument, rule, breaches, cleared, latest)
    if "stale" in limits and day and len(instrument.whole.times) and not instrument.retired:
        last, allowed_days = (
            pd.Timestamp(times[-1] if len(times) else instrument.whole.times[0]),
            limits["stale"].limit or 0,
        )
        if (silent_days := (day - last.date()).days) > allowed_days:
            overdue = last.normalize() + pd.Timedelta(days=np.floor(allowed_days) + 1)
            add_episode(
                tables, instrument, "stale", [(overdue, silent_days, allowed_days, 0, False)], None, None
            )


def _is_installed(instrument: Instrument) -> bool:
    """True of any instrument but a gauge whose support no dated stage has put in."""
    return not instrument.watch.places or any(
        not support
        or any(support.name in stage.install for stage in wall.stages[: (wall.current_stage or 0) + 1])
        for wall, support in instrument.watch.places
    )


def _approach(instrument: Instrument, rule: str, trace: Trace, limit: float | None) -> Row:
    row = {"last_value": trace.value[-1]}
    if rule in (*SIZES, *LEVELS):
        daily = Series(instrument.usable.times[trace.at], np.zeros(1), trace.value[:, None]).daily()
        row["rate_per_day"] = rate = present_rate(daily.days, daily.values[:, 0])
        side = -1 if rule == "water_low" else 1
        if limit is not None and side * rate > 0:
            row["days_to_limit"] = max(0.0, (limit - trace.value[-1]) / rate)
    return row


def _subject(instrument: Instrument, rule: str) -> Row:
    return {"instrument": instrument.watch.instrument, "rule": rule, "unit": RULE_UNITS[rule]}


def _heard_until(instrument: Instrument, latest: pd.Timestamp) -> pd.Timestamp:
    """A breach from before this time has not been confirmed by the reading that should have followed it."""
    gaps = np.diff(instrument.usable.times[-10:])
    usual_gap = pd.Timedelta(np.median(gaps)) if len(gaps) else CONFIRM_WITHIN / 2
    return max(pd.Timestamp(instrument.whole.times[-1]), latest - max(CONFIRM_WITHIN, 2 * usual_gap))


def add_episode(
    tables: Tables,
    instrument: Instrument,
    rule: str,
    breaches: Sequence[tuple[Any, float, float, float, bool]],
    cleared: Any,
    latest: pd.Timestamp | None,
) -> None:
    """Each breach is its time, value, limit and depth, and whether it was negative."""
    watch, subject = instrument.watch, _subject(instrument, rule)
    has_depth = watch.readings in ("inclinometers", "moments") and rule != "stale"
    rows = [
        subject
        | {
            "time": pd.Timestamp(time),
            "value": value,
            "limit": limit,
            "depth_m": depth_m if has_depth else None,
            "negative": negative,
        }
        for time, value, limit, depth_m, negative in breaches
    ]
    first, last = rows[0], rows[-1]
    if cleared is not None:
        status, ended = "cleared", cleared
    elif instrument.retired:
        status, ended = "retired", max(pd.Timestamp(instrument.retired), last["time"])
    else:
        status, ended = (
            "unconfirmed" if latest and last["time"] < _heard_until(instrument, latest) else "active",
            None,
        )
    tables["alarms"] += rows
    tables["alarm_episodes"].append(
        {
            **subject,
            **{key: last[key] for key in ("limit", "depth_m", "negative")},
            "id": f"{watch.instrument}/{rule}/{first['time'].isoformat()}",
            "wall": watch.wall and watch.wall.name,
            "started": first["time"],
            "last_breach": last["time"],
            "ended": ended,
            "active": ended is None,
            "status": status,
            "readings": len(rows),
            "worst_value": max(rows, key=lambda row: abs(row["value"] - row["limit"]))["value"],
            "last_value": last["value"],
        }
    )
