"""The questions that an engineer opens the report with, each with its answer."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pitwatch.report.blocks import Tone, grade_tone
from pitwatch.report.view import View
from pitwatch.schemas.manifest import StageRecord
from pitwatch.schemas.summary import STATUSES, FaceSummary, Judged, Summary, WallSummary
from pitwatch.schemas.tables.verdicts import LIKELY, POSSIBLE
from pitwatch.wording import formats as show

MOST_LINES = 4
MOST_REASONS_ABOVE = 2
STATUS_TONES: dict[str, Tone] = {"red": "bad", "amber": "watch", "unknown": "unknown", "green": "good"}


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
    """For the terminal and `summary.json`, which have no table. The status leads."""
    results = [
        _status(view, summary),
        _failures(view),
        _subjects(view, summary),
        _alarms(view, summary),
        _next_dig(view, summary),
        _grade(view, summary),
        _faces(view, summary),
        _frost(view, summary),
    ]
    return [answer for answer in (*results, *_remarks(view, summary)) if answer.lines]


def _remarks(view: View, summary: Summary) -> tuple[Answer, ...]:
    return (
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


def around_the_table(view: View, summary: Summary) -> tuple[list[Answer], list[Answer]]:
    """What stands above the first screen's table, and below it. The table gives each wall's own reason."""
    rows = {each.reasons[0].message for each in (*summary.walls, *summary.faces) if each.reasons}
    reasons = [each for index, each in enumerate(summary.reasons) if not index or each.message not in rows]
    reasons = [each for each in reasons if each.status == summary.status][:MOST_REASONS_ABOVE]
    # The first line says whether any reason is an alarm, whichever are shown.
    lines = [
        *status_lines(view, summary)[:1],
        *status_lines(view, summary.model_copy(update={"reasons": reasons}))[1:],
    ]
    lead = [replace(_status(view, summary), lines=lines), _failures(view)]
    rest = [
        _changes(view, summary),
        _alarms(view, summary),
        _frost(view, summary),
        *_remarks(view, summary)[::2],
    ]
    return [each for each in lead if each.lines], [each for each in rest if each.lines]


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


def status_lines(view: View, judged: Judged, most: int = MOST_LINES + 1) -> list[str]:
    """The status with its instruction, then its reasons. What would settle an unknown is said beside it."""
    is_alarm = any(reason.code in ("alarm", "accelerating", "support_loss") for reason in judged.reasons)
    word = view.say("RED, in alarm") if is_alarm else view.term(judged.status)
    lines, told = [], {judged.instruction}
    for reason in judged.reasons:
        label = "" if reason.status == judged.status else f"[{view.term(reason.status)}] "
        is_open = reason.status == judged.status == "unknown" and reason.action not in told
        lines.append(label + view.sentences(reason.message, reason.action if is_open else ""))
        told.add(reason.action)
    return [view.about(word, judged.instruction), *first_lines(view, lines, most)]


def _status(view: View, summary: Summary) -> Answer:
    return Answer(view.say("Status"), STATUS_TONES[summary.status], status_lines(view, summary), "status")


def _subjects(view: View, summary: Summary) -> Answer:
    subjects: list[WallSummary | FaceSummary] = [
        *view.ranked("wall", summary.walls),
        *view.ranked("face", summary.faces),
    ]
    lines = []
    for status in STATUSES:
        if own := [each for each in subjects if each.status == status]:
            # The project's own status has given its reasons already.
            why = f" · {own[0].reasons[0].message}" if own[0].reasons and status != summary.status else ""
            lines.append(view.about(view.term(status), show.listed((each.name for each in own), 12) + why))
    return Answer(view.say("Walls and faces"), "plain", lines * (len(subjects) > 1), "status", False)


def alarm_lines(view: View) -> list[str]:
    """The state of the alarms, and then what the check could not see, if anything."""
    lines = view.rows("alarm_state")[["message", "gaps"]].stack().dropna()
    return list(lines) or [
        view.say("The alarm check failed, so alarms are UNKNOWN. Check the readings by hand.")
    ]


def greatest_chances(view: View) -> dict[str, float]:
    verdicts = view.rows("wall_verdicts")
    return defaultdict(lambda: 1.0, zip(verdicts.wall, verdicts.greatest_chance, strict=True))


def _alarms(view: View, summary: Summary) -> Answer:
    lead, *gaps = alarm_lines(view)
    tones: dict[str, Tone] = {
        "active": "bad",
        "unknown": "bad",
        "clear": "watch" if gaps else "good" if summary.status == "green" else "plain",
        "unwatched": "watch" if summary.last_reading or gaps else "plain",
    }
    lines = [lead]
    return Answer(view.say("Alarms"), tones[summary.alarm_state], lines + gaps, "monitoring")


def _with_units(stage: StageRecord) -> str:
    units = show.listed((unit.name for unit in stage.units if unit.error), 3)
    return f"{stage.name} ({units})" if units else stage.name


def _failures(view: View) -> Answer:
    names = show.listed(map(_with_units, view.run.broken), 12)
    line = view.say("This run is incomplete. These steps failed or could not run: {names}.", names=names)
    return Answer(view.say("Failed"), "bad", [line] if names else [], "provenance")


def wall_tone(wall: WallSummary) -> Tone:
    return "bad" if not wall.grade or wall.shortfall == "fails" else grade_tone(wall.grade)


def chance_tone(chance: float) -> Tone:
    return "bad" if chance >= LIKELY else "watch" if chance >= POSSIBLE else "plain"


def _anchor(summary: Summary, walls: Sequence[WallSummary]) -> str:
    return f"wall-{summary.walls.index(walls[0]) + 1}" if walls else ""


def _grade(view: View, summary: Summary) -> Answer:
    walls = view.ranked("wall", summary.walls)
    tone = wall_tone(walls[0]) if walls else "plain"
    # A tick beside any other status would contradict it.
    tone = "plain" if tone == "grade-1" and summary.status != "green" else tone
    lines = first_lines(view, [wall.why for wall in walls])
    return Answer(view.say("Risk grade"), tone, lines, _anchor(summary, walls))


def _next_dig(view: View, summary: Summary) -> Answer:
    chances = greatest_chances(view)
    walls = sorted(summary.walls, key=lambda wall: -chances[wall.name])
    lines = first_lines(view, [wall.next_dig.message for wall in walls if wall.next_dig])
    if walls and not any(view.next_stage(wall.name) for wall in walls):
        lines = [view.say("Every planned stage has been reached.")]
    tone = chance_tone(max(chances.values(), default=0.0))
    return Answer(view.say("Next dig"), tone, lines, _anchor(summary, walls))


def _faces(view: View, summary: Summary) -> Answer:
    faces = view.ranked("face", summary.faces)
    tone = STATUS_TONES[faces[0].status] if faces and faces[0].status != "green" else "plain"
    return Answer(
        view.say("Tunnel face"), tone, first_lines(view, [face.message for face in faces]), "tunnel"
    )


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
