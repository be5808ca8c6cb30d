"""The first screen: the questions that an engineer opens the report with, each with its answer."""

from collections.abc import Sequence
from dataclasses import dataclass

from pitwatch.report import formats as show
from pitwatch.report.blocks import Tone, grade_tone
from pitwatch.report.verdicts.alarms import alarm_lead, blind_spots
from pitwatch.report.verdicts.walls import LIKELY, POSSIBLE, strained_parts
from pitwatch.report.view import View
from pitwatch.schemas.summary import Summary

MOST_LINES = 4


@dataclass(frozen=True)
class Answer:
    question: str
    tone: Tone
    lines: Sequence[str]
    anchor: str
    """The section that says more."""


def answers(view: View, summary: Summary) -> list[Answer]:
    every = (
        _alarms(view, summary),
        _failures(view, summary),
        _grade(view, summary),
        _next_dig(view, summary),
        _faces(view, summary),
        _frost(view, summary),
        Answer(view.say("Do not trust", "不可信的结果"), "watch", _first(view, summary.untrusted), "notes"),
        _changes(view, summary),
        Answer(view.say("Assumed or set aside", "假定与剔除"), "plain", _assumed(view), "notes"),
    )
    return [answer for answer in every if answer.lines]


def _first(view: View, lines: Sequence[str], most: int = MOST_LINES) -> list[str]:
    if len(lines) <= most + 1:
        return list(lines)
    more = len(lines) - most
    return [*lines[:most], view.say(f"And {more} more.", f"另有 {more} 项。")]


def _alarms(view: View, summary: Summary) -> Answer:
    gaps = list(blind_spots(view, summary))
    tones: dict[str, Tone] = {
        "active": "bad",
        "unknown": "bad",
        "clear": "watch" if gaps else "good",
        "unwatched": "watch" if summary.last_reading or gaps else "plain",
    }
    lines = [alarm_lead(view, summary), *_first(view, [alarm.message for alarm in summary.alarms])]
    if gaps:
        lines.append(view.sentences(*gaps))
    return Answer(view.say("Alarms", "报警"), tones[summary.alarm_state], lines, "monitoring")


def _failures(view: View, summary: Summary) -> Answer:
    names = show.listed(summary.failed_stages, 12)
    line = view.say(
        f"This run is incomplete. These steps failed or could not run: {names}.",
        f"本次计算不完整。以下步骤失败或未能运行：{names}。",
    )
    return Answer(view.say("Failed", "计算失败"), "bad", [line] if names else [], "provenance")


def _grade(view: View, summary: Summary) -> Answer:
    walls = sorted(summary.walls, key=lambda wall: -(wall.grade or 5))
    lines = _first(view, [wall.why for wall in walls])
    tone = grade_tone(summary.grade) if summary.grade else "bad"
    if any(wall.shortfall == "fails" for wall in walls):
        tone = "bad"
    if summary.grade and summary.alarms:
        lines.append(
            view.say(
                "The grade is for stability alone, and does not lift an alarm.",
                "风险等级只针对稳定性，不能据此解除报警。",
            )
        )
        tone = "plain" if tone == "grade-1" else tone
    return Answer(view.say("Risk grade", "风险等级"), tone, lines, "wall-1")


def _next_dig(view: View, summary: Summary) -> Answer:
    digs = []
    for wall in summary.walls:
        if dig := wall.next_dig:
            own = 1.0 if dig.exceed_probability is None else dig.exceed_probability
            digs.append((max([own, *strained_parts(view, wall.name, dig.stage).values()]), dig.message))
    digs.sort(key=lambda dig: -dig[0])
    lines, chance = _first(view, [message for _, message in digs]), digs[0][0] if digs else 0.0
    tone: Tone = "bad" if chance >= LIKELY else "watch" if chance >= POSSIBLE else "plain"
    if summary.walls and not digs:
        lines = [view.say("Every planned stage has been reached.", "所有计划工况均已开挖。")]
    return Answer(view.say("Next dig", "下一步开挖"), tone, lines, "wall-1")


def _faces(view: View, summary: Summary) -> Answer:
    def severity(window: str, applied: str | None) -> int:
        return 2 if window == "none" or applied in ("below", "above") else int(window == "unknown")

    faces = sorted(
        ((severity(face.window, face.applied), face.message) for face in summary.faces), reverse=True
    )
    tones: tuple[Tone, ...] = ("plain", "watch", "bad")
    lines = _first(view, [message for _, message in faces])
    return Answer(view.say("Tunnel face", "隧道开挖面"), tones[faces[0][0] if faces else 0], lines, "tunnel")


def _frost(view: View, summary: Summary) -> Answer:
    lines = []
    if grade := summary.frost_grade:
        grades, name = view.rows("frost_heave").grade, view.term(f"frost_{grade}")
        count = (grades == grade).sum()
        lines.append(
            view.say(
                f"The worst frost-heave grade is {grade} of 5 ({name}), in {count} of {len(grades)} samples.",
                f"最高冻胀等级为 {grade} 级（共 5 级，{name}），{len(grades)} 个试样中有 {count} 个。",
            )
        )
    return Answer(view.say("Frost heave", "冻胀"), "watch" if (grade or 0) > 3 else "plain", lines, "frost")


def _changes(view: View, summary: Summary) -> Answer:
    quiet = view.say(
        "No alarm, grade or forecast changed since the last run.",
        "与上次计算相比，报警、等级和预测均无变化。",
    )
    if summary.previous_run is None:
        quiet = view.say("There is no earlier run to compare with.", "没有可供比较的上次计算。")
    return Answer(view.say("What changed", "变化"), "plain", _first(view, summary.changes) or [quiet], "")


def _assumed(view: View) -> list[str]:
    found, lines = view.rows("findings"), []
    for severity, en, zh in (("error", "unusable input", "处输入无法使用"), ("warning", "warning", "条警告")):
        if len(files := found.file[found.severity == severity]):
            count, where = view.counted(len(files), en, zh), show.listed(files, 3)
            lines.append(view.say(f"{count} in {where}.", f"{where} 中有 {count}。"))
    notes = _first(view, view.notes("set_aside") + view.notes("assumed"), 2)
    return [*filter(None, [view.sentences(*lines)]), *notes] or [
        view.say("No assumption was noted, and nothing was set aside.", "未记录任何假定，也未剔除任何数据。")
    ]
