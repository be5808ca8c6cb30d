"""Whether anything is in alarm, and how far that answer reaches."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.schemas.folders import VALUE_COLUMNS
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.stage import Context
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

SILENT_AFTER = pd.Timedelta(days=7)


def judge_alarms(context: Context) -> dict[str, Rows]:
    limits, is_checked = context.tables["alarm_limits"], "alarm_episodes" not in context.absent
    newest = max(
        (rows.time.max() for name in VALUE_COLUMNS if len(rows := context.tables[name])), default=None
    )
    found = [_alarm(row) for row in context.rows("alarm_episodes", active=True).itertuples()]
    # A failed check ends no alarm.
    carried = _lost_with_their_files(context, found) if is_checked else context.earlier_alarms
    alarms = [*found, *(alarm.model_copy(update={"unconfirmed": True}) for alarm in carried)]
    alarms.sort(key=lambda alarm: (alarm.rule == "stale", alarm.unconfirmed, -_excess(alarm)))
    is_watched = (limits.limit.notna() & limits.last_value.notna()).any()
    state = "unknown" if not is_checked else "active" if alarms else "clear" if is_watched else "unwatched"
    blind = {
        "silent": _silent(context, newest),
        "unwatched": list(limits.instrument[limits.limit.isna()].unique()),
    }
    row = {
        "state": state,
        "last_reading": newest,
        "message": _lead(context.words, state, alarms, newest),
        "gaps": context.words.sentences(*_gaps(context, newest, **blind)) or None,
    }
    return {
        "active_alarms": [_worded(context.words, alarm).model_dump() for alarm in alarms],
        "alarm_state": [row],
        "blind_spots": [{"instrument": name, "kind": kind} for kind in blind for name in blind[kind]],
    }


def _spoilt_files(context: Context) -> list[str]:
    return [
        path for path in context.rows("findings", severity="error").file if path.startswith("monitoring/")
    ]


def _lost_with_their_files(context: Context, found: list[ActiveAlarm]) -> Iterator[ActiveAlarm]:
    """An export that arrives broken takes the readings of an alarm with it, which must not end the alarm."""
    if context.day or not _spoilt_files(context):
        return
    last_times = context.tables["alarm_limits"].groupby("instrument").last_time.max()
    standing = {(alarm.instrument, alarm.rule) for alarm in found}
    for alarm in context.earlier_alarms:
        is_read_since = last_times.get(alarm.instrument, pd.NaT) >= (alarm.last_breach or alarm.since)
        if not is_read_since and alarm.rule != "stale" and (alarm.instrument, alarm.rule) not in standing:
            yield alarm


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


def _worded(words: Words, alarm: ActiveAlarm) -> ActiveAlarm:
    rule, unit, since = words.term(alarm.rule), words.term(alarm.unit), show.day(alarm.since)
    value, limit = show.beside_limit(alarm.value, alarm.limit), show.given(alarm.limit)
    detail, last = _direction(words, alarm), show.day(alarm.last_breach)
    if alarm.depth_m is not None:
        detail += words.say(" at {depth_m:g} m depth", depth_m=alarm.depth_m)
    values = {"rule": rule, "reading": f"{value} {unit}{detail}", "limit": f"{limit} {unit}", "since": since}
    message = words.sentences(
        words.say("{rule} was {reading}, past its limit of {limit} since {since}.", **values)
        if alarm.unconfirmed
        else words.say("{rule} is {reading}, past its limit of {limit} since {since}.", **values),
        words.say("Nothing after {last} confirms or ends it.", last=last) if alarm.unconfirmed else "",
    )
    place = alarm.instrument + (words.say(" ({wall})", wall=alarm.wall) if alarm.wall else "")
    return alarm.model_copy(update={"message": words.about(place, message)})


def _direction(words: Words, alarm: ActiveAlarm) -> str:
    if alarm.negative and alarm.rule in ("deflection", "rate", "sustained_rate"):
        return words.say(" away from the pit")
    if alarm.negative and alarm.rule == "support_force":
        return words.say(" in tension")
    if alarm.negative and alarm.rule == "settlement":
        return words.say(" upward")
    return ""


def _silent(context: Context, newest: pd.Timestamp | None) -> list[str]:
    """Instruments whose want of an alarm means nothing, because they were not read with the rest."""
    limits, own = context.tables["alarm_limits"], context.project.alarms.instruments
    if newest is None:
        return []
    retired = {name for name, each in own.items() if each.retired and each.retired <= newest.date()}
    for wall in context.project.walls:
        removed = {name for stage in wall.stages if stage.reached for name in stage.remove}
        retired |= {gauge for support in wall.supports if support.name in removed for gauge in support.gauges}
    overdue = ~(limits.last_time >= newest - SILENT_AFTER)
    return list(limits.instrument[overdue & ~limits.instrument.isin(retired)].unique())


def _lead(words: Words, state: str, alarms: list[ActiveAlarm], newest: pd.Timestamp | None) -> str:
    count, day = words.counted("{count:,} alarm", "{count:,} alarms", len(alarms)), show.day(newest)
    where = show.listed(alarm.instrument for alarm in alarms)
    if state == "active":
        return words.say(
            "ALARM at {where}: {count} active, on readings up to {day}.", where=where, count=count, day=day
        )
    if state == "unknown":
        return words.sentences(
            Text("The alarm check failed, so alarms are UNKNOWN. Check the readings by hand."),
            where and Text("The last check left {count} active.", count=count),
        )
    if state == "clear":
        return words.say("No alarm is active, on readings up to {day}.", day=day)
    if newest:
        return words.say("No alarm can be raised: no instrument has both usable readings and a limit.")
    return words.say("There are no readings, so no alarm can be raised.")


def _gaps(
    context: Context, newest: pd.Timestamp | None, silent: list[str], unwatched: list[str]
) -> Iterator[Text]:
    if newest and context.day and (age := context.day - newest.date()) > SILENT_AFTER:
        yield Text("The newest reading is {days:,} days old.", days=age.days)
    if spoilt := _spoilt_files(context):
        yield Text("These could not be read in full: {names}.", names=show.listed(spoilt))
    if silent:
        yield Text("No recent usable reading from {names}.", names=show.listed(silent))
    if unwatched:
        yield Text("No limit is set for {names}.", names=show.listed(unwatched))
