"""Whether anything is in alarm, and how far that answer reaches."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.view import View, Wording
from pitwatch.schemas.summary import ActiveAlarm, Summary
from pitwatch.schemas.tables.inputs import VALUE_COLUMNS

SILENT_AFTER = pd.Timedelta(days=7)


def last_reading(view: View) -> datetime | None:
    times = [rows.time.max() for name in VALUE_COLUMNS if len(rows := view.rows(name))]
    return max(times).to_pydatetime() if times else None


def alarm_state(view: View) -> Literal["active", "clear", "unwatched", "unknown"]:
    if view.rows("alarm_episodes").active.any():
        return "active"
    if view.failed("alarms") or "alarms" not in {stage.name for stage in view.run.stages}:
        return "unknown"
    limits = view.rows("alarm_limits")
    return "clear" if (limits.limit.notna() & limits.last_value.notna()).any() else "unwatched"


def active_alarms(view: View, previous: Summary | None) -> list[ActiveAlarm]:
    """Those furthest past their limits come first. A failed check ends none."""
    if alarm_state(view) == "unknown":
        standing = previous.alarms if previous else []
        return [_worded(view, alarm.model_copy(update={"unconfirmed": True})) for alarm in standing]
    found = [_alarm(row) for row in view.rows("alarm_episodes", active=True).itertuples()]
    alarms = [_worded(view, alarm) for alarm in (*found, *_lost_with_their_files(view, previous, found))]
    return sorted(alarms, key=lambda alarm: (alarm.rule == "stale", alarm.unconfirmed, -_excess(alarm)))


def _lost_with_their_files(
    view: View, previous: Summary | None, found: list[ActiveAlarm]
) -> Iterator[ActiveAlarm]:
    """An export that arrives broken takes the readings of an alarm with it, which must not end the alarm."""
    errors = view.rows("findings", severity="error")
    if not previous or view.run.as_of or not errors.file.str.startswith("monitoring/").any():
        return
    last_times = view.rows("alarm_limits").groupby("instrument").last_time.max()
    standing = {(alarm.instrument, alarm.rule) for alarm in found}
    for alarm in previous.alarms:
        is_read_since = last_times.get(alarm.instrument, pd.NaT) >= (alarm.last_breach or alarm.since)
        if not is_read_since and alarm.rule != "stale" and (alarm.instrument, alarm.rule) not in standing:
            yield alarm.model_copy(update={"unconfirmed": True})


def _excess(alarm: ActiveAlarm) -> float:
    # A level has an arbitrary datum, so its excess is counted in metres.
    return abs(alarm.value - alarm.limit) / (1 if alarm.rule in ("water_low", "water_high") else alarm.limit)


def _alarm(episode: Any) -> ActiveAlarm:
    return ActiveAlarm(
        id=f"{episode.instrument}/{episode.rule}/{episode.started.isoformat()}",
        instrument=episode.instrument,
        wall=None if pd.isna(episode.wall) else episode.wall,
        rule=episode.rule,
        since=episode.started.to_pydatetime(),
        last_breach=episode.last_breach.to_pydatetime(),
        value=episode.last_value,
        limit=episode.limit,
        unit=episode.unit,
        depth_m=show.known(episode.depth_m),
        negative=episode.negative,
        unconfirmed=episode.status == "unconfirmed",
        message="",
    )


def _worded(words: Wording, alarm: ActiveAlarm) -> ActiveAlarm:
    rule, unit, since = words.term(alarm.rule), words.term(alarm.unit), show.day(alarm.since)
    value, limit = show.beside_limit(alarm.value, alarm.limit), show.given(alarm.limit)
    detail, last = _direction(words, alarm), show.day(alarm.last_breach)
    if alarm.depth_m is not None:
        detail += words.say(f" at {alarm.depth_m:g} m depth", f"（深度 {alarm.depth_m:g} m）")
    message = words.sentences(
        words.say(
            f"{rule} {'was' if alarm.unconfirmed else 'is'} {value} {unit}{detail}, "
            f"past its limit of {limit} {unit} since {since}.",
            f"{rule} {value} {unit}{detail}，自 {since} 起超出报警值 {limit} {unit}。",
        ),
        words.say(f"Nothing after {last} confirms or ends it.", f"{last} 之后未能复核，报警仍然有效。")
        if alarm.unconfirmed
        else "",
    )
    place = alarm.instrument + (words.say(f" ({alarm.wall})", f"（{alarm.wall}）") if alarm.wall else "")
    return alarm.model_copy(update={"message": words.about(place, message)})


def _direction(words: Wording, alarm: ActiveAlarm) -> str:
    if alarm.negative and alarm.rule in ("deflection", "rate", "sustained_rate"):
        return words.say(" away from the pit", "（向坑外）")
    if alarm.negative and alarm.rule == "support_force":
        return words.say(" in tension", "（受拉）")
    if alarm.negative and alarm.rule == "settlement":
        return words.say(" upward", "（隆起）")
    return ""


def unwatched(view: View) -> list[str]:
    limits = view.rows("alarm_limits")
    return list(limits.instrument[limits.limit.isna()].unique())


def silent(view: View) -> list[str]:
    """Instruments whose want of an alarm means nothing, because they were not read with the rest."""
    limits, own = view.rows("alarm_limits"), view.project.alarms.instruments
    newest = last_reading(view)
    if newest is None:
        return []
    retired = {name for name, each in own.items() if each.retired and each.retired <= newest.date()}
    for wall in view.project.walls:
        removed = {name for stage in wall.stages if stage.reached for name in stage.remove}
        retired |= {gauge for support in wall.supports if support.name in removed for gauge in support.gauges}
    overdue = ~(limits.last_time >= newest - SILENT_AFTER)
    return list(limits.instrument[overdue & ~limits.instrument.isin(retired)].unique())


def alarm_lead(words: Wording, summary: Summary) -> str:
    """The report's first sentence."""
    count, day = words.counted(len(summary.alarms), "alarm", "项报警"), show.day(summary.last_reading)
    where = show.listed(alarm.instrument for alarm in summary.alarms)
    if summary.alarm_state == "active":
        return words.say(
            f"ALARM at {where}: {count} active, on readings up to {day}.",
            f"报警：{where} 共有 {count}未解除（读数截至 {day}）。",
        )
    if summary.alarm_state == "unknown":
        return words.sentences(
            words.say(
                "The alarm check failed, so alarms are UNKNOWN. Check the readings by hand.",
                "报警检查失败，报警状态未知。请人工核对监测数据。",
            ),
            where and words.say(f"The last check left {count} active.", f"上次检查时有 {count}未解除。"),
        )
    if summary.alarm_state == "clear":
        return words.say(f"No alarm is active, on readings up to {day}.", f"无报警（读数截至 {day}）。")
    if summary.last_reading:
        return words.say(
            "No alarm can be raised: no instrument has both usable readings and a limit.",
            "无法报警：没有任何测点同时具备可用读数和报警值。",
        )
    return words.say("There are no readings, so no alarm can be raised.", "没有监测数据，无法判断是否报警。")


def blind_spots(view: View, summary: Summary) -> Iterator[str]:
    """What the alarm check could not see."""
    if summary.last_reading and summary.as_of:
        age = summary.as_of - summary.last_reading.date()
        if age > SILENT_AFTER:
            yield view.say(
                f"The newest reading is {age.days:,} days old.", f"最新读数距截止日期已 {age.days:,} 天。"
            )
    found = view.rows("findings")
    spoilt = [*view.run.unread, *found.file[found.severity == "error"].unique()]
    for names, en, zh in (
        (
            [path for path in spoilt if path.startswith("monitoring/")],
            "These could not be read in full:",
            "未能完整读取",
        ),
        (summary.silent, "No recent usable reading from", "近期无可用读数"),
        (summary.unwatched, "No limit is set for", "未设报警值"),
    ):
        if names:
            yield view.say(f"{en} {show.listed(names)}.", f"{zh}：{show.listed(names)}。")
