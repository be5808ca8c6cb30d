"""Decides what is news. Each function returns the events that `told` lacks, which it then holds."""

import time
from collections.abc import Collection, Mapping, Sequence

from pitwatch.assessment.alarms import reason_for
from pitwatch.flows.news.told import Event, Told
from pitwatch.flows.options import Outcome, Refused
from pitwatch.schemas.summary import STATUSES, ActiveAlarm, Status
from pitwatch.wording.words import Words

MOST_REMEMBERED = 5000


def event(kind: str, message: str, subject: str = "") -> Event:
    return {"kind": kind, "subject": subject, "message": message}


def alarm_news(
    told: Told, alarms: Sequence[ActiveAlarm], passed: Mapping[str, Event], words: Words
) -> list[Event]:
    """`passed` has the recent episodes that have ended: one may have come and gone between two runs."""
    earlier = [ActiveAlarm.model_validate(each) for each in told.active or ()]
    events = _raised(told, alarms, words)
    missed = [name for name in passed if name not in told.alarms]
    events += (passed[name] for name in missed if told.active is not None)
    told.alarms = [*told.alarms, *missed][-MOST_REMEMBERED:]
    standing = {(alarm.instrument, alarm.rule) for alarm in alarms}
    events += (
        event(
            "ended",
            words.about(
                each.instrument, words.say("its alarm has ended ({rule}).", rule=words.term(each.rule))
            ),
            each.instrument,
        )
        for each in earlier
        if (each.instrument, each.rule) not in standing
    )
    told.active = [alarm.model_dump(mode="json") for alarm in alarms]
    return events


def _raised(told: Told, alarms: Sequence[ActiveAlarm], words: Words) -> list[Event]:
    active = {each["id"] for each in told.active or ()}
    # One that was told as ended is news again if corrected readings bring it back.
    new = [
        each
        for each in alarms
        if each.id not in told.alarms or (told.active is not None and each.id not in active)
    ]
    actions = {each.id: words.say(reason_for(each).action) for each in alarms}
    events = [
        event("alarm", words.sentences(each.message, actions[each.id]), each.instrument) for each in new
    ]
    told.alarms = [*told.alarms, *(each.id for each in new if each.id not in told.alarms)]
    if told.active is not None:
        told.active += (each.model_dump(mode="json") for each in new)
    if alarms and told.status != "red":
        events.insert(0, event("status", words.about(words.say("RED, in alarm"), actions[alarms[0].id])))
        told.status = "red"
    if events:
        told.red_told_at = time.time()
    return events


def take_news(told: Told, result: Outcome | Exception, language: str) -> list[Event]:
    """Of a whole run."""
    words = Words(language)
    if isinstance(result, Outcome):
        failure, events = result.manifest.failure, _raised(told, result.summary.alarms, words)
        events += [*_status_news(told, result), *_grade_news(told, result, words)]
    else:
        failure = str(result)[:1000] or type(result).__name__
        events = _raised(told, result.alarms if isinstance(result, Refused) else (), words)
    if failure and failure != told.failure:
        events.append(event("failure", words.say("The run failed: {cause}", cause=failure)))
    told.failure = failure
    return events


def _status_news(told: Told, outcome: Outcome) -> list[Event]:
    summary, was = outcome.summary, told.status
    # An alarm that was judged apart from this run still stands.
    if summary.status == was or (told.active and summary.status != "red"):
        return []
    told.status = summary.status
    if summary.status == "red":
        told.red_told_at = time.time()
    # A first run tells only of amber and red, since a new project is unknown until its files arrive.
    if was is None and STATUSES.index(summary.status) >= STATUSES.index("unknown"):
        return []
    return [
        event("status", "\n".join([*summary.headlines[:1], *(each.message for each in summary.reasons[:3])]))
    ]


def _grade_news(told: Told, outcome: Outcome, words: Words) -> list[Event]:
    events = []
    for wall in outcome.summary.walls:
        if wall.grade is not None:
            if wall.grade > told.grades.get(wall.name, 1):
                text = words.say(
                    "The risk grade of {wall} is now {grade}. {why}",
                    wall=wall.name,
                    grade=wall.grade,
                    why=wall.why,
                )
                events.append(event("grade", text, wall.name))
            told.grades[wall.name] = wall.grade
    return events


def reminder(told: Told, acknowledged: Collection[str], hours: float, words: Words) -> list[Event]:
    """A red with no alarm cannot be acknowledged, so it is recalled once a day at most."""
    unseen = [each for each in told.active or () if each["id"] not in acknowledged]
    due_hours = hours if told.active else max(hours, 24)
    if (
        told.status != "red"
        or not hours
        or (told.active and not unseen)
        or time.time() < told.red_told_at + 3600 * due_hours
    ):
        return []
    told.red_told_at = time.time()
    lead = (
        words.say("Still red, and nobody has acknowledged it.")
        if unseen
        else words.say("Still red. The report says why.")
    )
    return [event("reminder", "\n".join([lead, *(each["message"] for each in unseen[:3])]))]


def status_after_failure(known: Status | None, is_in_alarm: bool) -> Status:
    """What was green before a failed run is not known to be green now."""
    return "red" if is_in_alarm else known if known in ("red", "amber") else "unknown"
