"""Whether anything is in alarm, and how far that answer reaches."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd

from pitwatch.schemas.folders import VALUE_COLUMNS, WATCHED
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.tables import Rows
from pitwatch.tasks.alarms.limits import KEYS_BY_RULE
from pitwatch.tasks.stage import Context
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

STALE_DAYS = {"digging": 5, "otherwise": 14}
# A pit counts as being dug for this long after its last stage.
SETTLING_DAYS = 28
SIGNS_OF_FAILURE = ("accelerating", "support_loss")


def judge_alarms(context: Context) -> dict[str, Rows]:
    limits, is_checked = context.tables["alarm_limits"], "alarm_episodes" not in context.absent
    newest = max((rows.time.max() for name in WATCHED if len(rows := context.tables[name])), default=None)
    found = [_alarm(context, row) for row in context.rows("alarm_episodes", active=True).itertuples()]
    # A failed check ends no alarm.
    carried = _lost_with_their_readings(context, found) if is_checked else context.earlier_alarms
    alarms = [*found, *(alarm.model_copy(update={"unconfirmed": True}) for alarm in carried)]
    alarms.sort(
        key=lambda alarm: (
            alarm.rule not in SIGNS_OF_FAILURE,
            alarm.rule == "stale",
            alarm.unconfirmed,
            -_excess(alarm),
        )
    )
    is_watched = (limits.limit.notna() & limits.last_value.notna()).any()
    is_blind = not is_checked or (not alarms and bool(context.absent & set(VALUE_COLUMNS)))
    state = "unknown" if is_blind else "active" if alarms else "clear" if is_watched else "unwatched"
    blind = {
        "silent": _silent(context, newest),
        "unwatched": list(limits.instrument[limits.limit.isna() & limits.amber.isna()].unique()),
    }
    row = {
        "state": state,
        "last_reading": newest,
        "message": _lead(context.words, state, alarms, newest),
        "gaps": context.words.sentences(*_gaps(context, newest, **blind)) or None,
    }
    return {
        "active_alarms": [_worded(context, alarm).model_dump() for alarm in alarms],
        "alarm_state": [row],
        "blind_spots": [{"instrument": name, "kind": kind} for kind in blind for name in blind[kind]],
    }


def spoilt_files(context: Context) -> list[str]:
    return [
        path for path in context.rows("findings", severity="error").file if path.startswith("monitoring/")
    ]


def _lost_with_their_readings(context: Context, found: list[ActiveAlarm]) -> Iterator[ActiveAlarm]:
    """A broken or missing file takes an alarm's readings with it, which must not end the alarm."""
    if context.day:
        return
    standing = {(alarm.instrument, alarm.rule) for alarm in found}
    for alarm in context.earlier_alarms:
        is_read_since = _last_judged(context, alarm) >= (alarm.last_breach or alarm.since)
        has_ended = is_read_since or alarm.rule == "stale"
        if not has_ended and (alarm.instrument, alarm.rule) not in standing:
            yield alarm


def _last_judged(context: Context, alarm: ActiveAlarm) -> pd.Timestamp:
    """The latest reading that the alarm's rule has seen. Instruments of two kinds may share a name."""
    if alarm.rule == "support_loss":
        # It also judges the readings of a gauge that looks dead.
        return context.rows("support_loads", instrument=alarm.instrument).time.max()
    limits = context.rows("alarm_limits", instrument=alarm.instrument)
    rule = alarm.rule.removeprefix("sustained_")
    tables = [table for table, rules in KEYS_BY_RULE.items() if rule in rules] or WATCHED
    return limits.last_time[limits.readings.isin(tables)].max()


def _excess(alarm: ActiveAlarm) -> float:
    # A level has an arbitrary datum, so its excess is counted in metres.
    return abs(alarm.value - alarm.limit) / (1 if alarm.rule in ("water_low", "water_high") else alarm.limit)


def _alarm(context: Context, episode: Any) -> ActiveAlarm:
    actions = context.rows(
        "alarm_limits", instrument=episode.instrument, rule=episode.rule
    ).red_action.dropna()
    return ActiveAlarm(
        id=episode.id,
        action=next(iter(actions), None),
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


def _worded(context: Context, alarm: ActiveAlarm) -> ActiveAlarm:
    words = context.words
    rule, unit, since = words.term(alarm.rule), words.term(alarm.unit), show.day(alarm.since)
    value, limit = show.beside_limit(alarm.value, alarm.limit), show.given(alarm.limit)
    detail, last = _direction(words, alarm), show.day(alarm.last_breach)
    if alarm.depth_m is not None:
        detail += words.say(" at {depth_m:g} m depth", depth_m=alarm.depth_m)
    values = {"rule": rule, "reading": f"{value} {unit}{detail}", "limit": f"{limit} {unit}", "since": since}
    if alarm.rule == "accelerating":
        told = words.sentences(
            Text(
                "it is accelerating with no digging, and now moves {speed:.1f} mm a day{detail}.",
                speed=alarm.value,
                detail=detail,
            ),
            *failure_date(context.row("runaways", instrument=alarm.instrument)),
        )
    elif alarm.rule == "support_loss":
        told = words.say(
            "its support has shed its load since {since}, down to {force:,.0f} kN, and the wall or its "
            "other supports have answered.",
            since=since,
            force=alarm.value,
        )
    elif alarm.unconfirmed:
        told = words.say("{rule} was {reading}, past its limit of {limit} since {since}.", **values)
    else:
        told = words.say("{rule} is {reading}, past its limit of {limit} since {since}.", **values)
    message = words.sentences(
        told,
        words.say("Nothing after {last} confirms or ends it.", last=last) if alarm.unconfirmed else "",
    )
    place = words.on_wall(alarm.instrument, alarm.wall)
    return alarm.model_copy(update={"message": words.about(place, message)})


def failure_date(runaway: Any) -> Iterator[Text]:
    if runaway is None:
        return
    day, earliest = show.day(runaway.likeliest), show.day(runaway.earliest)
    if pd.isna(runaway.latest):
        yield Text("By inverse velocity it could run away from {earliest} on.", earliest=earliest)
    else:
        yield Text(
            "By inverse velocity it runs away on {day} ({earliest} to {latest}).",
            day=day,
            earliest=earliest,
            latest=show.day(runaway.latest),
        )


def _direction(words: Words, alarm: ActiveAlarm) -> str:
    if alarm.negative and alarm.rule in ("deflection", "rate", "sustained_rate", "top_movement", "top_rate"):
        return words.say(" away from the pit")
    if alarm.negative and alarm.rule == "support_force":
        return words.say(" in tension")
    if alarm.negative and alarm.rule in ("settlement", "settlement_rate"):
        return words.say(" upward")
    return ""


def stale_instruments(context: Context, day: date) -> set[tuple[str, str]]:
    """By table and name, those in use whose last usable reading is too old on that day."""
    dug = {
        wall.name
        for wall in context.project.walls
        if wall.stages_done and (day - (wall.stages[-1].reached or day)).days <= SETTLING_DAYS
    }
    limits = context.rows("alarm_limits", in_use=True)
    own_days = limits.limit.where(limits.rule == "stale").groupby(limits.instrument).transform("max")
    usual_days = limits.wall.isin(dug).map({True: STALE_DAYS["digging"], False: STALE_DAYS["otherwise"]})
    stale = limits[(pd.Timestamp(day) - limits.last_time).dt.days > own_days.fillna(usual_days)]
    return set(zip(stale.readings, stale.instrument, strict=True))


def _silent(context: Context, newest: pd.Timestamp | None) -> list[str]:
    """Instruments whose want of an alarm means nothing, because they were not read with the rest."""
    if not newest:
        return []
    limits = context.rows("alarm_limits", in_use=True)
    stale = {name for _, name in stale_instruments(context, newest.date())}
    return list(limits.instrument[limits.last_time.isna() | limits.instrument.isin(stale)].unique())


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
    if newest and context.day and (days := (context.day - newest.date()).days) > STALE_DAYS["digging"]:
        yield Text("The newest reading is {days:,} days old.", days=days)
    if spoilt := spoilt_files(context):
        yield Text("These could not be read in full: {names}.", names=show.listed(spoilt))
    if silent:
        yield Text("No recent usable reading from {names}.", names=show.listed(silent))
    if unwatched:
        yield Text("No limit is set for {names}.", names=show.listed(unwatched))
