"""Decides what is news: each alarm, worse status, worse grade and failure once."""

from dataclasses import dataclass, field

from pitwatch.flows.options import Outcome, Refused
from pitwatch.schemas.summary import STATUSES, ActiveAlarm, Status
from pitwatch.wording.words import Words


@dataclass
class Told:
    """What has been announced, and what each channel has still to receive."""

    alarms: list[str] = field(default_factory=list)
    grades: dict[str, int] = field(default_factory=dict)
    failure: str | None = None
    status: Status | None = None
    outbox: dict[str, list[dict[str, str]]] = field(default_factory=dict)


def take_news(told: Told, result: Outcome | Exception, language: str) -> list[dict[str, str]]:
    """The events that `told` lacks, which it then holds."""
    if isinstance(result, Outcome):
        alarms = result.summary.alarms
        failure = result.manifest.failure
    else:
        alarms = list(result.alarms) if isinstance(result, Refused) else []
        failure = str(result)[:1000] or type(result).__name__
    events, say = _alarm_news(told, alarms), Words(language).say
    if isinstance(result, Outcome):
        summary = result.summary
        # A first run tells only of amber and red, since a new project is unknown until its files arrive.
        if STATUSES.index(summary.status) < STATUSES.index(told.status or "unknown"):
            told_already = {event["message"] for event in events}
            why = [
                each.message
                for each in summary.reasons[:3]
                if not any(each.message in sent for sent in told_already)
            ]
            events.insert(
                0, {"kind": "status", "subject": "", "message": "\n".join([*summary.headlines[:1], *why])}
            )
        told.status = summary.status
    for wall in result.summary.walls if isinstance(result, Outcome) else ():
        if wall.grade is not None:
            if wall.grade > told.grades.get(wall.name, 1):
                text = say(
                    "The risk grade of {wall} is now {grade}. {why}",
                    wall=wall.name,
                    grade=wall.grade,
                    why=wall.why,
                )
                events.append({"kind": "grade", "subject": wall.name, "message": text})
            told.grades[wall.name] = wall.grade
    if failure and failure != told.failure:
        events.append(
            {"kind": "failure", "subject": "", "message": say("The run failed: {cause}", cause=failure)}
        )
    told.failure = failure
    return events


def _alarm_news(told: Told, alarms: list[ActiveAlarm]) -> list[dict[str, str]]:
    new = [alarm for alarm in alarms if alarm.id not in told.alarms]
    # An episode that ended cannot come back under the same id unless its readings are corrected.
    told.alarms = [*told.alarms, *(alarm.id for alarm in new)]
    return [
        {
            "kind": "alarm",
            "subject": alarm.instrument,
            "message": " ".join(filter(None, (alarm.message, alarm.action))),
        }
        for alarm in new
    ]


def status_of(result: Outcome | Exception) -> Status:
    if isinstance(result, Outcome):
        return result.summary.status
    return "red" if isinstance(result, Refused) and result.alarms else "unknown"
