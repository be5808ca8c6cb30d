"""The questions that an engineer opens the report with, each with its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pitwatch.report.blocks import Tone
from pitwatch.report.view import View
from pitwatch.schemas.manifest import StageRecord
from pitwatch.schemas.summary import STATUSES, FaceSummary, Judged, Summary, WallSummary
from pitwatch.wording import formats as show

MOST_LINES = 4
MOST_REASONS_ABOVE = 2


@dataclass(frozen=True)
class Answer:
    question: str
    tone: Tone
    lines: Sequence[str]
    anchor: str
    """The section that says more."""


def around_the_table(view: View, summary: Summary) -> tuple[list[Answer], list[Answer]]:
    """The answers above the first screen's table, and those below it. The table gives each wall's reason."""
    rows = {each.reasons[0].message for each in (*summary.walls, *summary.faces) if each.reasons}
    reasons = [each for index, each in enumerate(summary.reasons) if not index or each.message not in rows]
    reasons = [each for each in reasons if each.status == summary.status][:MOST_REASONS_ABOVE]
    # The first line says whether any reason is an alarm, whichever are shown.
    lines = [
        *status_lines(view, summary)[:1],
        *status_lines(view, summary.model_copy(update={"reasons": reasons}))[1:],
    ]
    lead = [Answer(view.say("Status"), summary.status, lines, "status"), _failures(view)]
    rest = [answer(view, summary) for answer in (_changes, _alarms, _frost, _untrusted, _assumed)]
    return [each for each in lead if each.lines], [each for each in rest if each.lines]


def headlines(view: View, summary: Summary) -> Iterator[str]:
    """The first screen as bare lines, for the terminal and `summary.json`, which have no table."""
    walls, faces = view.ranked("wall", summary.walls), view.ranked("face", summary.faces)
    yield from status_lines(view, summary)
    yield from _failures(view).lines
    yield from _bulleted(view, _subjects(view, summary, [*walls, *faces]))
    yield from _alarms(view, summary).lines
    if walls and not any(view.next_stage(wall.name) for wall in walls):
        yield view.say("Every planned stage has been reached.")
    yield from first_lines(view, [wall.next_dig.message for wall in walls if wall.next_dig])
    yield from first_lines(view, [wall.why for wall in walls])
    yield from first_lines(view, [face.message for face in faces])
    yield from _frost(view, summary).lines
    yield from _bulleted(view, _untrusted(view, summary))
    changes = _changes(view, summary)
    yield from _bulleted(view, changes) if summary.changes else changes.lines
    yield from _bulleted(view, _assumed(view, summary))


def _bulleted(view: View, answer: Answer) -> Iterator[str]:
    if answer.lines:
        yield view.about(answer.question, "").rstrip()
        yield from (f"- {line}" for line in answer.lines)


def first_lines(view: View, lines: Sequence[str], most: int = MOST_LINES) -> list[str]:
    if len(lines) <= most + 1:
        return list(lines)
    more = len(lines) - most
    return [*lines[:most], view.say("And {more} more.", more=more)]


def status_lines(view: View, judged: Judged, most: int = MOST_LINES + 1) -> list[str]:
    """The status and its instruction, then its basis or reasons. An unknown says what would settle it."""
    is_alarm = any(reason.code in ("alarm", "accelerating", "support_loss") for reason in judged.reasons)
    word = view.say("RED, in alarm") if is_alarm else view.term(judged.status)
    lines, told = [], {judged.instruction}
    for reason in judged.reasons:
        label = "" if reason.status == judged.status else f"[{view.term(reason.status)}] "
        is_open = reason.status == judged.status == "unknown" and reason.action not in told
        lines.append(label + view.sentences(reason.message, reason.action if is_open else ""))
        told.add(reason.action)
    basis = [judged.basis] if judged.status == "green" and judged.basis else []
    return [view.about(word, judged.instruction), *basis, *first_lines(view, lines, most)]


def _subjects(view: View, summary: Summary, subjects: Sequence[WallSummary | FaceSummary]) -> Answer:
    lines = []
    for status in STATUSES:
        if own := [each for each in subjects if each.status == status]:
            # The project's own status has given its reasons already.
            why = f" · {own[0].reasons[0].message}" if own[0].reasons and status != summary.status else ""
            lines.append(view.about(view.term(status), show.listed((each.name for each in own), 12) + why))
    return Answer(view.say("Walls and faces"), "plain", lines * (len(subjects) > 1), "status")


def alarm_lines(view: View) -> list[str]:
    """The state of the alarms, and then what the check could not see, if anything."""
    lines = view.rows("alarm_state")[["message", "gaps"]].stack().dropna()
    return list(lines) or [
        view.say("The alarm check failed, so alarms are UNKNOWN. Check the readings by hand.")
    ]


def _alarms(view: View, summary: Summary) -> Answer:
    lead, *gaps = alarm_lines(view)
    tones: dict[str, Tone] = {
        "active": "red",
        "unknown": "red",
        "clear": "amber" if gaps else "green" if summary.status == "green" else "plain",
        "unwatched": "amber" if summary.last_reading or gaps else "plain",
    }
    return Answer(view.say("Alarms"), tones[summary.alarm_state], [lead, *gaps], "monitoring")


def _with_units(stage: StageRecord) -> str:
    units = show.listed((unit.name for unit in stage.units if unit.error), 3)
    return f"{stage.name} ({units})" if units else stage.name


def _failures(view: View) -> Answer:
    names = show.listed(map(_with_units, view.run.broken), 12)
    line = view.say("This run is incomplete. These steps failed or could not run: {names}.", names=names)
    return Answer(view.say("Failed"), "red", [line] if names else [], "provenance")


def _untrusted(view: View, summary: Summary) -> Answer:
    return Answer(view.say("Not to be trusted"), "amber", first_lines(view, summary.untrusted), "notes")


def _frost(view: View, summary: Summary) -> Answer:
    lines = []
    if grade := summary.frost_grade:
        grades = view.rows("frost_heave").grade
        line = view.say(
            "The worst frost-heave grade is {grade} of 5 ({name}), in {count} of {samples} samples.",
            grade=grade,
            name=view.term(f"frost_{grade}"),
            count=(grades == grade).sum(),
            samples=len(grades),
        )
        lines.append(line)
    return Answer(view.say("Frost heave"), "amber" if (grade or 0) > 3 else "plain", lines, "frost")


def _changes(view: View, summary: Summary) -> Answer:
    quiet = view.say("No alarm, grade or forecast changed since the last run.")
    if summary.previous_run is None:
        quiet = view.say("There is no earlier run to compare with.")
    return Answer(view.say("What changed"), "plain", first_lines(view, summary.changes, 10) or [quiet], "")


def _assumed(view: View, summary: Summary) -> Answer:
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
    lines = [*filter(None, [view.sentences(*lines)]), *notes] or told
    nothing = view.say("No assumption was noted, and nothing was set aside.")
    return Answer(view.say("Assumed or set aside"), "plain", lines or [nothing], "notes")
