"""Decides what to notify. Each function returns the events that the log lacks, and records them in it."""

import time
from collections.abc import Collection, Mapping, Sequence

from pitwatch.flows.notifications.delivery_log import DeliveryLog, Event
from pitwatch.flows.options import Outcome, Refused
from pitwatch.schemas.instruments.kinds import RULES
from pitwatch.schemas.reasons import action_for
from pitwatch.schemas.summary import STATUSES, ActiveAlarm, Status
from pitwatch.wording.words import Words

MOST_REMEMBERED = 5000


def event(kind: str, message: str, subject: str = "") -> Event:
    return {"kind": kind, "subject": subject, "message": message}


def alarm_events(
    sent: DeliveryLog, alarms: Sequence[ActiveAlarm], ended: Mapping[str, Event], words: Words
) -> list[Event]:
    """`ended` has the recent episodes that have ended: one may have come and gone between two runs."""
    earlier = [ActiveAlarm.model_validate(each) for each in sent.active or ()]
    events = _raised(sent, alarms, words)
    missed = [name for name in ended if name not in sent.alarms]
    events += (ended[name] for name in missed if sent.active is not None)
    sent.alarms = [*sent.alarms, *missed][-MOST_REMEMBERED:]
    standing = {(alarm.instrument, alarm.rule) for alarm in alarms}
    events += (
        event(
            "ended",
            words.about(
                each.instrument, words.say("its alarm has ended ({rule}).", rule=RULES[each.rule].name)
            ),
            each.instrument,
        )
        for each in earlier
        if (each.instrument, each.rule) not in standing
    )
    sent.active = [alarm.model_dump(mode="json") for alarm in alarms]
    return events


def _raised(sent: DeliveryLog, alarms: Sequence[ActiveAlarm], words: Words) -> list[Event]:
    active = {each["id"] for each in sent.active or ()}
    # One that was reported as ended is sent again if corrected readings bring it back.
    new = [
        each
        for each in alarms
        if each.id not in sent.alarms or (sent.active is not None and each.id not in active)
    ]
    actions = {each.id: words.say(action_for(each)) for each in alarms}
    events = [
        event("alarm", words.sentences(each.message, actions[each.id]), each.instrument) for each in new
    ]
    sent.alarms = [*sent.alarms, *(each.id for each in new if each.id not in sent.alarms)]
    if sent.active is not None:
        sent.active += (each.model_dump(mode="json") for each in new)
    if alarms and sent.status != "red":
        events.insert(0, event("status", words.about(words.say("RED, in alarm"), actions[alarms[0].id])))
        sent.status = "red"
    if events:
        sent.red_told_at = time.time()
    return events


def run_events(sent: DeliveryLog, result: Outcome | Exception, language: str) -> list[Event]:
    """Of a whole run."""
    words = Words(language)
    if isinstance(result, Outcome):
        failure, events = result.manifest.failure, _raised(sent, result.summary.alarms, words)
        events += [*_status_events(sent, result), *_grade_events(sent, result, words)]
    else:
        failure = str(result)[:1000] or type(result).__name__
        events = _raised(sent, result.alarms if isinstance(result, Refused) else (), words)
    if failure and failure != sent.failure:
        events.append(event("failure", words.say("The run failed: {cause}", cause=failure)))
    sent.failure = failure
    return events


def _status_events(sent: DeliveryLog, outcome: Outcome) -> list[Event]:
    summary, was = outcome.summary, sent.status
    # An alarm that was judged apart from this run still stands.
    if summary.status == was or (sent.active and summary.status != "red"):
        return []
    sent.status = summary.status
    if summary.status == "red":
        sent.red_told_at = time.time()
    # A first run tells only of amber and red, since a new project is unknown until its files arrive.
    if was is None and STATUSES.index(summary.status) >= STATUSES.index("unknown"):
        return []
    return [
        event("status", "\n".join([*summary.headlines[:1], *(each.message for each in summary.reasons[:3])]))
    ]


def _grade_events(sent: DeliveryLog, outcome: Outcome, words: Words) -> list[Event]:
    events = []
    for wall in outcome.summary.walls:
        if wall.grade is not None:
            if wall.grade > sent.grades.get(wall.name, 1):
                text = words.say(
                    "The risk grade of {wall} is now {grade}. {why}",
                    wall=wall.name,
                    grade=wall.grade,
                    why=wall.why,
                )
                events.append(event("grade", text, wall.name))
            sent.grades[wall.name] = wall.grade
    return events


def reminder(sent: DeliveryLog, acknowledged: Collection[str], hours: float, words: Words) -> list[Event]:
    """A red with no alarm cannot be acknowledged, so it is recalled once a day at most."""
    unseen = [each for each in sent.active or () if each["id"] not in acknowledged]
    due_hours = hours if sent.active else max(hours, 24)
    if (
        sent.status != "red"
        or not hours
        or (sent.active and not unseen)
        or time.time() < sent.red_told_at + 3600 * due_hours
    ):
        return []
    sent.red_told_at = time.time()
    lead = (
        words.say("Still red, and nobody has acknowledged it.")
        if unseen
        else words.say("Still red. The report says why.")
    )
    return [event("reminder", "\n".join([lead, *(each["message"] for each in unseen[:3])]))]


def status_after_failure(known: Status | None, is_in_alarm: bool) -> Status:
    """What was green before a failed run is not known to be green now."""
    return "red" if is_in_alarm else known if known in ("red", "amber") else "unknown"
