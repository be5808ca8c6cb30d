"""What changed between two runs, the most urgent first."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from pitwatch.report.view import View
from pitwatch.schemas.summary import FaceSummary, NextDig, Summary, WallSummary
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

NOTABLE_MM = 0.5
NOTABLE_KPA = 0.5
NOTABLE_PROBABILITY = 0.05


def changes(view: View, before: Summary, now: Summary) -> Iterator[str]:
    if before.as_of != now.as_of:
        was, day = (show.day(run.as_of) if run.as_of else view.say("none") for run in (before, now))
        yield view.say("The cut-off day went from {was} to {day}.", was=was, day=day)
    # A summary from before there were statuses has no instruction.
    if before.instruction and before.status != now.status:
        was, status = view.term(before.status), view.term(now.status)
        yield view.say("The status went from {was} to {status}.", was=was, status=status)
    yield from _alarms(view, before, now)
    earlier = {wall.name: wall for wall in before.walls}
    for wall in view.ranked("wall", now.walls):
        if wall.name in earlier:
            yield from (view.about(wall.name, each) for each in _wall(view, earlier[wall.name], wall))
    faces = {face.name: face for face in before.faces}
    yield from (face.message for face in now.faces if _face_changed(faces.get(face.name, face), face))
    had, has = (
        [wall.name for wall in run.walls] + [face.name for face in run.faces] for run in (before, now)
    )
    for these, others, what in (
        (has, had, Text("Added")),
        (had, has, Text("Removed")),
        (now.failed_stages, before.failed_stages, Text("Newly failed")),
        (before.failed_stages, now.failed_stages, Text("Working again")),
    ):
        yield from _named(view, (name for name in these if name not in others), what)
    if before.frost_grade != now.frost_grade:
        was, grade = show.text(before.frost_grade), show.text(now.frost_grade)
        yield view.say("The frost-heave grade went from {was} to {grade}.", was=was, grade=grade)
    if now.last_reading and now.last_reading != before.last_reading:
        day = show.moment(now.last_reading)
        yield view.say("The readings now run to {day}.", day=day)


def _named(words: Words, names: Iterable[str], what: Text) -> Iterator[str]:
    if listed := show.listed(names):
        yield words.say("{what}: {listed}.", what=what, listed=listed)


def _alarms(view: View, before: Summary, now: Summary) -> Iterator[str]:
    ids = {alarm.id for alarm in before.alarms}
    standing = {(alarm.instrument, alarm.rule) for alarm in now.alarms}
    episodes = view.rows("alarm_episodes", active=False)
    brief = episodes[episodes.started > (before.last_reading or datetime.min)]
    ended = [each for each in before.alarms if (each.instrument, each.rule) not in standing]
    for alarms, what in (
        ([alarm for alarm in now.alarms if alarm.id not in ids], Text("New in alarm")),
        (list(brief.itertuples()), Text("In alarm and out again since the last run")),
        (ended, Text("No longer in alarm")),
    ):
        yield from _named(view, (f"{alarm.instrument} {view.rule(alarm.rule)}" for alarm in alarms), what)


def _wall(words: Words, before: WallSummary, now: WallSummary) -> Iterator[str]:
    if before.grade != now.grade:
        was, grade = (str(wall.grade or words.say("ungraded")) for wall in (before, now))
        yield words.say("the grade went from {was} to {grade}.", was=was, grade=grade)
    elif before.shortfall != now.shortfall:
        was, lack = (words.term(f"shortfall_{wall.shortfall or 'none'}") for wall in (before, now))
        yield words.say("the checks went from “{was}” to “{lack}”.", was=was, lack=lack)
    old, new = before.next_dig, now.next_dig
    if new is None:
        if old:
            yield words.say("the last stage has been reached.")
    elif old is None or old.stage != new.stage:
        yield words.say("the next stage is now {stage}.", stage=new.stage)
    elif _differ(old.p50_mm, new.p50_mm, NOTABLE_MM) or _differ(
        old.exceed_probability, new.exceed_probability, NOTABLE_PROBABILITY
    ):
        was, value = _forecast(words, old), _forecast(words, new)
        yield words.say(
            "the forecast for {stage} went from {was} to {value}.", stage=new.stage, was=was, value=value
        )


def _forecast(words: Words, stage: NextDig) -> str:
    if stage.exceed_probability is None:
        return words.say("no forecast")
    if stage.p50_mm is None:
        return words.term("no_equilibrium")
    values = {"mm": stage.p50_mm, "p": stage.exceed_probability}
    return words.say("{mm:fixed} mm ({p:probability} probability of exceeding the limit)", **values)


def _differ(old: float | None, new: float | None, notable: float) -> bool:
    return old != new if old is None or new is None else abs(new - old) >= notable


def _face_changed(old: FaceSummary, new: FaceSummary) -> bool:
    ends = (old.low_kpa, new.low_kpa), (old.high_kpa, new.high_kpa)
    return (old.window, old.applied) != (new.window, new.applied) or any(
        _differ(*end, NOTABLE_KPA) for end in ends
    )
