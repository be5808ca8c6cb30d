"""Whether anything is in alarm, and how far that answer reaches."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, Literal

import pandas as pd

from pitwatch.report.view import View
from pitwatch.schemas.summary import ActiveAlarm, Summary
from pitwatch.schemas.tables.inputs import VALUE_COLUMNS
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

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


def alarm_lead(words: Words, summary: Summary) -> str:
    """The report's first sentence."""
    count, day = (
        words.counted("{count:,} alarm", "{count:,} alarms", len(summary.alarms)),
        show.day(summary.last_reading),
    )
    where = show.listed(alarm.instrument for alarm in summary.alarms)
    if summary.alarm_state == "active":
        return words.say(
            "ALARM at {where}: {count} active, on readings up to {day}.", where=where, count=count, day=day
        )
    if summary.alarm_state == "unknown":
        return words.sentences(
            words.say("The alarm check failed, so alarms are UNKNOWN. Check the readings by hand."),
            where and words.say("The last check left {count} active.", count=count),
        )
    if summary.alarm_state == "clear":
        return words.say("No alarm is active, on readings up to {day}.", day=day)
    if summary.last_reading:
        return words.say("No alarm can be raised: no instrument has both usable readings and a limit.")
    return words.say("There are no readings, so no alarm can be raised.")


def blind_spots(view: View, summary: Summary) -> Iterator[str]:
    """What the alarm check could not see."""
    if summary.last_reading and summary.as_of:
        age = summary.as_of - summary.last_reading.date()
        if age > SILENT_AFTER:
            yield view.say("The newest reading is {days:,} days old.", days=age.days)
    found = view.rows("findings")
    spoilt = [*view.run.unread, *found.file[found.severity == "error"].unique()]
    for names, what in (
        (
            [path for path in spoilt if path.startswith("monitoring/")],
            Text("These could not be read in full:"),
        ),
        (summary.silent, Text("No recent usable reading from")),
        (summary.unwatched, Text("No limit is set for")),
    ):
        if names:
            yield view.say("{what} {names}.", what=what, names=show.listed(names))
