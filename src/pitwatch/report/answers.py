"""The first screen: the questions that an engineer opens the report with, each with its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pitwatch.report.blocks import Tone, grade_tone
from pitwatch.report.verdicts.alarms import alarm_lead, blind_spots
from pitwatch.report.verdicts.walls import LIKELY, POSSIBLE, greatest_chance, urgency
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary, WallSummary
from pitwatch.wording import formats as show

MOST_LINES = 4
URGENT = ("bad", "grade-3", "grade-4")


@dataclass(frozen=True)
class Answer:
    question: str
    tone: Tone
    lines: Sequence[str]
    anchor: str
    """The section that says more."""
    is_self_evident: bool = True
    """Whether its lines make sense without the question."""


def answers(view: View, summary: Summary) -> list[Answer]:
    """An active or unknown alarm leads, and then whatever else is urgent."""
    alarms = _alarms(view, summary)
    results = [
        _failures(view, summary),
        _grade(view, summary),
        _next_dig(view, summary),
        _faces(view, summary),
        _frost(view, summary),
    ]
    results.insert(len(results) if alarms.tone == "plain" else 0, alarms)
    results.sort(key=lambda answer: answer.tone not in URGENT)
    remarks = (
        Answer(
            view.say("Not to be trusted"),
            "watch",
            first_lines(view, summary.untrusted),
            "notes",
            False,
        ),
        _changes(view, summary),
        Answer(view.say("Assumed or set aside"), "plain", _assumed(view), "notes", False),
    )
    return [answer for answer in (*results, *remarks) if answer.lines]


def headlines(view: View, summary: Summary) -> Iterator[str]:
    """The answers as bare lines."""
    for answer in answers(view, summary):
        if answer.is_self_evident:
            yield from answer.lines
        else:
            yield view.about(answer.question, "").rstrip()
            yield from (f"- {line}" for line in answer.lines)


def first_lines(view: View, lines: Sequence[str], most: int = MOST_LINES) -> list[str]:
    if len(lines) <= most + 1:
        return list(lines)
    more = len(lines) - most
    return [*lines[:most], view.say("And {more} more.", more=more)]


def _alarms(view: View, summary: Summary) -> Answer:
    gaps = list(blind_spots(view, summary))
    tones: dict[str, Tone] = {
        "active": "bad",
        "unknown": "bad",
        "clear": "watch" if gaps else "good",
        "unwatched": "watch" if summary.last_reading or gaps else "plain",
    }
    lines = [alarm_lead(view, summary), *first_lines(view, [alarm.message for alarm in summary.alarms])]
    if gaps:
        lines.append(view.sentences(*gaps))
    return Answer(view.say("Alarms"), tones[summary.alarm_state], lines, "monitoring")


def _failures(view: View, summary: Summary) -> Answer:
    names = show.listed(summary.failed_stages, 12)
    line = view.say("This run is incomplete. These steps failed or could not run: {names}.", names=names)
    return Answer(view.say("Failed"), "bad", [line] if names else [], "provenance")


def wall_tone(wall: WallSummary) -> Tone:
    return "bad" if not wall.grade or wall.shortfall == "fails" else grade_tone(wall.grade)


def chance_tone(chance: float) -> Tone:
    return "bad" if chance >= LIKELY else "watch" if chance >= POSSIBLE else "plain"


def _anchor(summary: Summary, walls: Sequence[WallSummary]) -> str:
    return f"wall-{summary.walls.index(walls[0]) + 1}" if walls else ""


def _grade(view: View, summary: Summary) -> Answer:
    walls = sorted(
        summary.walls,
        key=lambda wall: (wall_tone(wall) == "bad", wall.grade or 5, urgency(summary.alarms, wall)),
        reverse=True,
    )
    tone = wall_tone(walls[0]) if walls else "plain"
    # A tick beside an alarm would contradict it.
    tone = "plain" if tone == "grade-1" and summary.alarms else tone
    lines = first_lines(view, [wall.why for wall in walls])
    return Answer(view.say("Risk grade"), tone, lines, _anchor(summary, walls))


def _next_dig(view: View, summary: Summary) -> Answer:
    chances = {wall.name: greatest_chance(view, wall) for wall in summary.walls}
    walls = sorted(summary.walls, key=lambda wall: -chances[wall.name])
    lines = first_lines(view, [wall.next_dig.message for wall in walls if wall.next_dig])
    if walls and not any(view.next_stage(wall.name) for wall in walls):
        lines = [view.say("Every planned stage has been reached.")]
    tone = chance_tone(max(chances.values(), default=0.0))
    return Answer(view.say("Next dig"), tone, lines, _anchor(summary, walls))


def _faces(view: View, summary: Summary) -> Answer:
    def severity(window: str, applied: str | None) -> int:
        return 2 if window == "none" or applied in ("below", "above") else int(window == "unknown")

    faces = sorted(
        ((severity(face.window, face.applied), face.message) for face in summary.faces), reverse=True
    )
    tones: tuple[Tone, ...] = ("plain", "watch", "bad")
    lines = first_lines(view, [message for _, message in faces])
    return Answer(view.say("Tunnel face"), tones[faces[0][0] if faces else 0], lines, "tunnel")


def _frost(view: View, summary: Summary) -> Answer:
    lines = []
    if grade := summary.frost_grade:
        grades, name = view.rows("frost_heave").grade, view.term(f"frost_{grade}")
        count = (grades == grade).sum()
        lines.append(
            view.say(
                "The worst frost-heave grade is {grade} of 5 ({name}), in {count} of {samples} samples.",
                grade=grade,
                name=name,
                count=count,
                samples=len(grades),
            )
        )
    return Answer(view.say("Frost heave"), "watch" if (grade or 0) > 3 else "plain", lines, "frost")


def _changes(view: View, summary: Summary) -> Answer:
    quiet = view.say("No alarm, grade or forecast changed since the last run.")
    if summary.previous_run is None:
        quiet = view.say("There is no earlier run to compare with.")
    return Answer(
        view.say("What changed"),
        "plain",
        first_lines(view, summary.changes, 10) or [quiet],
        "",
        not summary.changes,
    )


def _assumed(view: View) -> list[str]:
    found, lines = view.rows("findings"), []
    errors, warnings = (found.file[found.severity == severity] for severity in ("error", "warning"))
    for files, count in (
        (errors, view.counted("{count:,} unusable input", "{count:,} unusable inputs", len(errors))),
        (warnings, view.counted("{count:,} warning", "{count:,} warnings", len(warnings))),
    ):
        if len(files):
            lines.append(view.say("{count} in {where}.", count=count, where=show.listed(files, 3)))
    # The alarms' answer has already named the instruments that no limit watches.
    told = view.notes("set_aside", step="alarms")
    aside = [note for note in view.notes("set_aside") if note not in told]
    notes = first_lines(view, [*aside[:2], *view.notes("assumed"), *aside[2:]], 3)
    return (
        [*filter(None, [view.sentences(*lines)]), *notes]
        or told
        or [view.say("No assumption was noted, and nothing was set aside.")]
    )
