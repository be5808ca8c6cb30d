"""Why an instrument is not green."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from math import inf

from pitwatch.assessment.alarms import (
    is_sign_of_failure,
    past_breach,
    reason_for,
    recently_ended,
    stale_instruments,
    unwatched,
)
from pitwatch.assessment.results import DayAhead
from pitwatch.schemas.acknowledgement import Acknowledgement
from pitwatch.schemas.expectations import Expectation
from pitwatch.schemas.instruments.kinds import ACCELERATING, STALE
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.reasons import FAILED, LIKELY, WHY, Reason, Why
from pitwatch.schemas.summary import ActiveAlarm
from pitwatch.schemas.watch import Episode, Runaway, Sign, Watch
from pitwatch.wording.formats import beside_limit
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text, sentences

NEAR_DAYS = 5.0
FORESEEN_DAYS = 7
STEP_DAYS = 60
# A load or a movement that has only begun is quick, and says little of where it will end.
NEAR_FROM_SHARE = 0.5


@dataclass(frozen=True)
class Monitoring:
    """What the check of the readings found, as it stands on one day."""

    project: Project
    day: date
    watches: Sequence[Watch] = ()
    alarms: Sequence[ActiveAlarm] = ()
    episodes: Sequence[Episode] = ()
    signs: Sequence[Sign] = ()
    runaways: Sequence[Runaway] = ()
    acknowledgements: Sequence[Acknowledgement] = ()
    expectations: Sequence[Expectation] = ()
    days_ahead: Sequence[DayAhead] | None = ()
    """None if that forecast failed."""


def instrument_reasons(site: Monitoring) -> Iterator[Reason]:
    yield from (reason_for(alarm, site.runaways) for alarm in site.alarms)
    for rule in (near_limits, recent_breaches, signs, gaps):
        yield from rule(site)
    # What explains an instrument's readings has been said, so their being implausible adds nothing.
    named = {each.instrument for each in site.signs} | {
        alarm.instrument for alarm in site.alarms if is_sign_of_failure(alarm)
    }
    # A step that raised an alarm is settled by acknowledging that alarm.
    alarmed = {each.instrument for each in site.episodes if each.active}
    alarmed |= {each.instrument for each in recently_ended(site.episodes, site.watches, STEP_DAYS)}
    for each in unexpected(site.expectations):
        is_said = each.subject in (
            alarmed if each.why is Why.STEP else named if each.status == "unknown" else ()
        )
        if not is_said:
            yield each


def unexpected(expectations: Iterable[Expectation]) -> Iterator[Reason]:
    return (
        WHY[each.code].of(each.instrument, each.message, wall=each.wall) for each in expectations if each.code
    )


def near_limits(site: Monitoring) -> Iterator[Reason]:
    in_alarm = {(alarm.instrument, alarm.rule) for alarm in site.alarms}
    foreseen = {
        (each.readings, each.instrument): each.day
        for each in reversed(site.days_ahead or ())
        if each.days <= FORESEEN_DAYS and each.red_probability >= LIKELY
    }
    for watch in sorted(
        site.watches, key=lambda each: inf if each.days_to_limit is None else each.days_to_limit
    ):
        exceeded_by = foreseen.get(watch.key) if watch.definition.is_movement else None
        if (
            watch.in_use
            and (watch.instrument, watch.rule) not in in_alarm
            and (finding := _near(watch, exceeded_by))
        ):
            action = Text.verbatim(watch.amber_action) if watch.amber_action else None
            yield Why.NEAR_LIMIT.of(watch.instrument, finding, action, watch.wall)


def _near(watch: Watch, exceeded_by: datetime | None) -> Text | None:
    rule, value, level = (
        watch.definition,
        watch.last_value,
        watch.amber if watch.limit is None else watch.limit,
    )
    if value is None or level is None:
        return None
    is_amber = watch.amber is not None and rule.excess(value, watch.amber) >= 0
    is_soon = watch.days_to_limit is not None and watch.days_to_limit <= NEAR_DAYS
    if not (is_amber or exceeded_by or (is_soon and (rule.is_level or value >= NEAR_FROM_SHARE * level))):
        return None
    values = {"rule": rule.name, "value": beside_limit(value, level), "level": level}
    values["unit"] = TERMS.get(watch.unit, watch.unit)
    if watch.limit is None:
        return Text(
            "{rule} is {value} {unit}, which exceeds its amber level of {level:given} {unit}.", **values
        )
    outlook = Text("It is likely to exceed the limit by {day:day}.", day=exceeded_by) if exceeded_by else None
    if watch.days_to_limit is not None:
        outlook = Text(
            "At the present rate it reaches the limit in {days:days} days.", days=watch.days_to_limit
        )
    return sentences(
        Text("{rule} is {value} {unit}, near its limit of {level:given} {unit}.", **values), outlook
    )


def recent_breaches(site: Monitoring) -> Iterator[Reason]:
    standing, unseen = {alarm.instrument for alarm in site.alarms}, dict[str, list[Episode]]()
    for each in recently_ended(site.episodes, site.watches, site.project.alarms.recent_days):
        is_seen = any(one.id == each.id and one.through >= each.last_breach for one in site.acknowledgements)
        if each.status == "cleared" and not is_seen and each.instrument not in standing:
            unseen.setdefault(each.instrument, []).append(each)
    for name, own in sorted(unseen.items()):
        last = max(own, key=lambda each: each.last_breach)
        alarm_id = last.id if last.id and len(own) == 1 else name
        finding = sentences(past_breach(last), Text("Nobody has acknowledged that."))
        action = Text(
            "Find its cause, then record it: `pitwatch ack DIR {id} --by NAME --note TEXT`.",
            id=shlex.quote(alarm_id),
        )
        yield replace(Why.RECENT_BREACH.of(name, finding, action, last.wall), alarm_id=alarm_id)


def signs(site: Monitoring) -> Iterator[Reason]:
    accelerating = {alarm.instrument for alarm in site.alarms if alarm.rule == ACCELERATING.code}
    for each in site.signs:
        if not (WHY[each.sign] is Why.DUG_ON and each.instrument in accelerating):
            yield WHY[each.sign].of(each.instrument, each.message, wall=each.wall)


def gaps(site: Monitoring) -> Iterator[Reason]:
    watches = [each for each in site.watches if each.in_use]
    not_begun = {wall.name for wall in site.project.walls if not wall.stages_done}
    stale = stale_instruments(watches, site.project, site.day)
    overdue = {alarm.instrument for alarm in site.alarms if alarm.rule == STALE.code}
    no_limit = unwatched(watches, site.project.walls)
    for key in dict.fromkeys(each.key for each in watches):
        watch = next(each for each in watches if each.key == key)
        name, wall = watch.instrument, watch.wall
        if watch.last_time is None:
            if wall not in not_begun:
                yield Why.NO_READINGS.of(name, Text("it has no usable reading."), wall=wall)
        elif key in stale and name not in overdue:
            finding = Text("it is overdue, with no usable reading since {day:day}.", day=watch.last_time)
            yield Why.STALE.of(name, finding, wall=wall)
        elif name in no_limit:
            yield Why.UNWATCHED.of(name, Text("it has no limit."), wall=wall)
        elif site.days_ahead is None and watch.definition.is_movement:
            yield Why.FAILED.of(name, FAILED, wall=wall)
