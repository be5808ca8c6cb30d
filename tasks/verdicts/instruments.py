"""Why an instrument is not green."""

import shlex
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.verdicts import LIKELY
from pitwatch.tasks.alarms.breaches import MOVEMENTS
from pitwatch.tasks.stage import Context
from pitwatch.tasks.verdicts.alarms import SIGNS_OF_FAILURE, failure_date, stale_instruments
from pitwatch.tasks.verdicts.reasons import (
    FAILED,
    READ_AGAIN,
    RERUN,
    STOP,
    SURVEY_THE_TOP,
    Cause,
    reason_rows,
)
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

NEAR_DAYS = 5.0
FORESEEN_DAYS = 7
# A load or a movement that has only begun is quick, and says little of where it will end.
NEAR_FROM_SHARE = 0.5

_DATE_IT = Text(
    "If that stage has been reached, give its `reached` date; if digging has only begun, give the last "
    "one's `left`."
)
_SURVEY_THE_HEAD = Text("Survey the wall's head, and have the designer review the toe before the next dig.")


def judge_instruments(context: Context) -> dict[str, Rows]:
    causes = [
        *_alarms(context),
        *_near_limits(context),
        *_recent_breaches(context),
        *_signs(context),
        *_gaps(context),
    ]
    return {"instrument_reasons": reason_rows(context.words, causes)}


def _own_or(action: Any, default: Text) -> Text | str:
    return default if pd.isna(action) else action


def _alarms(context: Context) -> Iterator[Cause]:
    for alarm in context.tables["active_alarms"].itertuples():
        code = alarm.rule if alarm.rule in SIGNS_OF_FAILURE else "alarm"
        action = _own_or(alarm.action, READ_AGAIN if alarm.rule == "stale" else STOP)
        yield Cause("red", code, alarm.instrument, alarm.message, action, alarm.wall, is_worded=True)


def _near_limits(context: Context) -> Iterator[Cause]:
    words, limits = context.words, context.rows("alarm_limits", in_use=True)
    is_floor, is_level = limits.rule == "water_low", limits.rule.isin(["water_low", "water_high"])
    past_amber = (limits.last_value >= limits.amber).where(~is_floor, limits.last_value <= limits.amber)
    closing = (limits.days_to_limit <= NEAR_DAYS) & (
        is_level | (limits.last_value >= NEAR_FROM_SHARE * limits.limit)
    )
    active = context.tables["active_alarms"]
    in_alarm = set(zip(active.instrument, active.rule, strict=True))
    ahead = context.tables["days_ahead"]
    ahead = ahead[(ahead.days <= FORESEEN_DAYS) & (ahead.red_probability >= LIKELY)].drop_duplicates(
        ["readings", "instrument"]
    )
    foreseen = {(row.readings, row.instrument): row for row in ahead.itertuples()}
    passes = [
        foreseen.get((row.readings, row.instrument)) if row.rule in MOVEMENTS else None
        for row in limits.itertuples()
    ]
    limits = limits.assign(passes_on=[row and row.day for row in passes])
    closing |= limits.passes_on.notna()
    for row in limits[past_amber | closing].sort_values("days_to_limit", kind="stable").itertuples():
        if (row.instrument, row.rule) in in_alarm:
            continue
        level = row.amber if pd.isna(row.limit) else row.limit
        values = {
            "rule": words.term(row.rule),
            "value": show.beside_limit(row.last_value, level),
            "level": show.given(level),
            "unit": words.term(row.unit),
        }
        told = [
            Text("{rule} is {value} {unit}, past its amber level of {level} {unit}.", **values)
            if pd.isna(row.limit)
            else Text("{rule} is {value} {unit}, near its limit of {level} {unit}.", **values)
        ]
        if pd.notna(row.days_to_limit):
            told.append(
                Text(
                    "At the present rate it reaches the limit in {days} days.",
                    days=show.days(row.days_to_limit),
                )
            )
        elif pd.notna(row.passes_on):
            told.append(Text("It is likely to pass it by {day}.", day=show.day(row.passes_on)))
        action = _own_or(row.amber_action, Text("Read it more often, and review it before the next dig."))
        yield Cause("amber", "near_limit", row.instrument, words.sentences(*told), action, row.wall)


def _recent_breaches(context: Context) -> Iterator[Cause]:
    """Recent is counted from the newest reading, so that silence does not age a breach."""
    episodes, words = context.rows("alarm_episodes", status="cleared"), context.words
    since = context.tables["alarm_limits"].last_time.max() - pd.Timedelta(
        days=context.project.alarms.recent_days
    )
    through = context.tables["acknowledgements"].groupby("id").through.max().to_dict()
    standing = set(context.tables["active_alarms"].instrument)
    is_seen = episodes.id.map(through).astype(episodes.last_breach.dtype) >= episodes.last_breach
    for name, own in episodes[
        (episodes.ended >= since) & ~is_seen & ~episodes.instrument.isin(standing)
    ].groupby("instrument"):
        row = next(own.nlargest(1, "last_breach").itertuples())
        told = Text(
            "it was in alarm on {day} ({rule}: {value} {unit}), and nobody has acknowledged that.",
            day=show.day(row.last_breach),
            rule=words.term(row.rule),
            value=show.beside_limit(row.worst_value, row.limit),
            unit=words.term(row.unit),
        )
        alarm_id = row.id if len(own) == 1 else name
        action = Text(
            "Find its cause, then record it: `pitwatch ack DIR {id} --by NAME --note TEXT`.",
            id=shlex.quote(alarm_id),
        )
        yield Cause("amber", "recent_breach", name, told, action, row.wall, alarm_id=alarm_id)


def _signs(context: Context) -> Iterator[Cause]:
    in_alarm = set(context.rows("active_alarms", rule="accelerating").instrument)
    for row in context.tables["signs"].itertuples():
        status, told, action = _sign(row.sign, row.value, show.day(row.since), row.stage)
        if row.sign != "dug_on" or row.instrument not in in_alarm:
            message = context.words.sentences(
                told,
                *failure_date(context.row("runaways", instrument=row.instrument))
                if row.sign == "speeding_up"
                else (),
            )
            yield Cause(status, row.sign, row.instrument, message, action, row.wall)


def _gaps(context: Context) -> Iterator[Cause]:
    assert context.day
    walls = {wall.name: wall for wall in context.project.walls}
    stale = stale_instruments(context, context.day)
    limits = context.rows("alarm_limits", in_use=True)
    has_own_age = set(limits.instrument[limits.rule == "stale"])
    unwatched = set(limits.instrument[limits.limit.isna() & limits.amber.isna()])
    for row in limits.drop_duplicates(["readings", "instrument"]).itertuples():
        wall = walls.get(row.wall)
        if wall and wall.current_stage is None and pd.isna(row.last_time):
            continue
        if pd.isna(row.last_time):
            action = Text("Add its readings, or take it off the wall in project.yaml.")
            yield Cause(
                "unknown", "no_readings", row.instrument, Text("it has no usable reading."), action, row.wall
            )
        elif row.instrument not in has_own_age and (row.readings, row.instrument) in stale:
            told = Text("it is overdue, with no usable reading since {day}.", day=show.day(row.last_time))
            yield Cause("unknown", "stale", row.instrument, told, READ_AGAIN, row.wall)
        elif row.instrument in unwatched:
            action = Text("Set one under `alarms`, or give its support's capacity.")
            yield Cause("unknown", "unwatched", row.instrument, Text("it has no limit."), action, row.wall)
        elif "days_ahead" in context.absent and row.rule in MOVEMENTS:
            yield Cause("unknown", "failed", row.instrument, FAILED, RERUN, row.wall)


def _sign(sign: str, value: float, since: str, stage: str) -> tuple[str, Text, Text]:
    """Its status, what was found, and what to do."""
    return {
        "speeding_up": (
            "amber",
            Text("it is speeding up, to {value:.1f} mm a day.", value=value),
            Text(
                "If nothing is being dug beside it, this is a sign of failure: keep people clear, and call "
                "the engineer."
            ),
        ),
        "toe": (
            "amber",
            Text("the wall's toe has moved {value:.1f} mm toward the pit.", value=value),
            Text(
                "Have the designer review the toe before the next dig. If this is accepted, raise "
                "`toe_limit_mm`."
            ),
        ),
        "leaning_back": (
            "amber",
            Text(
                "it reads as leaning back by {value:.1f} mm. A tube is summed from its foot, so the wall's "
                "toe may be moving into the pit.",
                value=value,
            ),
            _SURVEY_THE_HEAD,
        ),
        "outward": (
            "unknown",
            Text(
                "it reads {value:.1f} mm away from the pit. Either its sign is reversed, or the wall's toe "
                "is moving in.",
                value=value,
            ),
            Text("Survey the wall's head. If the sign is reversed, say so under `files`."),
        ),
        "short_tube": (
            "unknown",
            Text(
                "it ends at {value:g} m, above the toe, so its foot is moving and it reads too little.",
                value=value,
            ),
            SURVEY_THE_TOP,
        ),
        "gauge_drop": (
            "unknown",
            Text(
                "its force fell from {value:,.0f} kN on {since}, and nothing else has answered that. The "
                "gauge may be dead.",
                value=value,
                since=since,
            ),
            Text("Inspect the support. If only the gauge has failed, mend it or give its `retired` date."),
        ),
        "shedding": (
            "amber",
            Text(
                "its force fell suddenly from {value:,.0f} kN, while the wall moved in and other supports "
                "gained.",
                value=value,
            ),
            Text("Inspect the support and its connections before the next dig."),
        ),
        "removed_early": (
            "amber",
            Text(
                "its force fell from {value:,.0f} kN on {since}. Its support is to come out at {stage}, "
                "which has no date.",
                value=value,
                since=since,
                stage=stage,
            ),
            Text("If it was taken out as planned, date that stage. If not, stop digging and inspect it."),
        ),
        "loaded_early": (
            "unknown",
            Text(
                "it reads {value:,.0f} kN, yet its support goes in only at {stage}. Has that stage been "
                "reached?",
                value=value,
                stage=stage,
            ),
            _DATE_IT,
        ),
        "loaded_late": (
            "unknown",
            Text("it reads {value:,.0f} kN, yet its support came out at {stage}.", value=value, stage=stage),
            Text("Check that stage's date, and the gauge's name."),
        ),
        "dug_on": (
            "unknown",
            Text(
                "it has grown to {value:.1f} mm, and lower down, as if digging had gone on. Has {stage} "
                "been reached?",
                value=value,
                stage=stage,
            ),
            _DATE_IT,
        ),
    }[sign]
