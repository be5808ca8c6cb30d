"""What changed between two runs, the most urgent first."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from pitwatch.report import formats as show
from pitwatch.report.view import View, Wording
from pitwatch.schemas.summary import FaceSummary, NextDig, Summary, WallSummary

NOTABLE_MM = 0.5
NOTABLE_KPA = 0.5
NOTABLE_CHANCE = 0.05


def changes(view: View, before: Summary, now: Summary) -> Iterator[str]:
    if before.as_of != now.as_of:
        was, day = (show.day(run.as_of) if run.as_of else view.say("none", "无") for run in (before, now))
        yield view.say(f"The cut-off day went from {was} to {day}.", f"截止日期由 {was} 改为 {day}。")
    yield from _alarms(view, before, now)
    earlier = {wall.name: wall for wall in before.walls}
    for wall in now.walls:
        if wall.name in earlier:
            yield from (view.about(wall.name, each) for each in _wall(view, earlier[wall.name], wall))
    faces = {face.name: face for face in before.faces}
    yield from (face.message for face in now.faces if _face_changed(faces.get(face.name, face), face))
    had, has = (
        [wall.name for wall in run.walls] + [face.name for face in run.faces] for run in (before, now)
    )
    for these, others, en, zh in (
        (has, had, "Added", "新增"),
        (had, has, "Removed", "已移除"),
        (now.failed_stages, before.failed_stages, "Newly failed", "新出现的失败"),
        (before.failed_stages, now.failed_stages, "Working again", "已恢复"),
    ):
        yield from _named(view, (name for name in these if name not in others), en, zh)
    if before.frost_grade != now.frost_grade:
        was, grade = show.text(before.frost_grade), show.text(now.frost_grade)
        yield view.say(
            f"The frost-heave grade went from {was} to {grade}.", f"冻胀等级由 {was} 变为 {grade}。"
        )
    if now.last_reading and now.last_reading != before.last_reading:
        day = show.moment(now.last_reading)
        yield view.say(f"The readings now run to {day}.", f"监测数据更新至 {day}。")


def _named(words: Wording, names: Iterable[str], en: str, zh: str) -> Iterator[str]:
    if listed := show.listed(names):
        yield words.say(f"{en}: {listed}.", f"{zh}：{listed}。")


def _alarms(view: View, before: Summary, now: Summary) -> Iterator[str]:
    ids = {alarm.id for alarm in before.alarms}
    standing = {(alarm.instrument, alarm.rule) for alarm in now.alarms}
    episodes = view.rows("alarm_episodes", active=False)
    passed = episodes[episodes.started > (before.last_reading or datetime.min)]
    for alarms, en, zh in (
        ([alarm for alarm in now.alarms if alarm.id not in ids], "New in alarm", "新增报警"),
        (
            list(passed.itertuples()),
            "In alarm and out again since the last run",
            "上次计算后曾报警，现已解除",
        ),
        (
            [each for each in before.alarms if (each.instrument, each.rule) not in standing],
            "No longer in alarm",
            "不再报警",
        ),
    ):
        yield from _named(view, (f"{alarm.instrument} {view.term(alarm.rule)}" for alarm in alarms), en, zh)


def _wall(words: Wording, before: WallSummary, now: WallSummary) -> Iterator[str]:
    if before.grade != now.grade:
        was, grade = (str(wall.grade or words.say("ungraded", "未评级")) for wall in (before, now))
        yield words.say(f"the grade went from {was} to {grade}.", f"风险等级由 {was} 变为 {grade}。")
    elif before.shortfall != now.shortfall:
        was, lack = (words.term(f"shortfall_{wall.shortfall or 'none'}") for wall in (before, now))
        yield words.say(f"the checks went from “{was}” to “{lack}”.", f"验算结果由“{was}”变为“{lack}”。")
    old, new = before.next_dig, now.next_dig
    if new is None:
        if old:
            yield words.say("the last stage has been reached.", "已挖至最后工况。")
    elif old is None or old.stage != new.stage:
        yield words.say(f"the next stage is now {new.stage}.", f"下一工况变为 {new.stage}。")
    elif _differ(old.p50_mm, new.p50_mm, NOTABLE_MM) or _differ(
        old.exceed_probability, new.exceed_probability, NOTABLE_CHANCE
    ):
        was, value = _forecast(words, old), _forecast(words, new)
        yield words.say(
            f"the forecast for {new.stage} went from {was} to {value}.",
            f"{new.stage} 的预测由 {was} 变为 {value}。",
        )


def _forecast(words: Wording, dig: NextDig) -> str:
    if dig.exceed_probability is None:
        return words.say("no forecast", "无预测")
    if dig.p50_mm is None:
        return words.term("no_equilibrium")
    chance = show.chance(dig.exceed_probability)
    return show.fixed(dig.p50_mm) + words.say(
        f" mm ({chance} chance over the limit)", f" mm（超限概率 {chance}）"
    )


def _differ(old: float | None, new: float | None, notable: float) -> bool:
    return old != new if old is None or new is None else abs(new - old) >= notable


def _face_changed(old: FaceSummary, new: FaceSummary) -> bool:
    ends = (old.low_kpa, new.low_kpa), (old.high_kpa, new.high_kpa)
    return (old.window, old.applied) != (new.window, new.applied) or any(
        _differ(*end, NOTABLE_KPA) for end in ends
    )
