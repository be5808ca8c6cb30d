"""Alarms, past and present, and what is being watched."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, Table, marked
from pitwatch.report.plot import SERIES, TALL_PT, Plot
from pitwatch.report.sections.histories import histories
from pitwatch.report.view import View


def monitoring(view: View) -> Iterator[Block]:
    if view.failed("alarms"):
        yield Paragraph(
            view.say(
                "The alarm check failed. Read the instruments by hand.", "报警检查失败，请人工核对监测数据。"
            ),
            "bad",
        )
        return
    episodes, limits = view.rows("alarm_episodes"), view.rows("alarm_limits")
    if limits.empty:
        return
    yield _episodes(view, episodes[episodes.active], view.say("Active alarms", "当前报警"), folded=False)
    yield from histories(view, None)
    loose_tubes = limits[limits.wall.isna() & (limits.rule == "deflection") & limits.last_time.notna()]
    if len(loose_tubes):
        yield _latest_profiles(view, loose_tubes)
    yield _episodes(view, episodes[~episodes.active], view.say("Earlier alarms", "历史报警"), folded=True)
    yield Table(
        view.say("Every instrument and its limits", "各测点及其报警值"),
        view.header(
            "Instrument|Wall|Rule|Latest|Limit|Unit|Limit set by|Last read",
            "测点|墙体|规则|最新值|报警值|单位|报警值来源|最近读数",
        ),
        (
            [
                row.instrument,
                show.text(row.wall),
                view.term(row.rule),
                show.figures(row.last_value),
                show.figures(row.limit),
                row.unit,
                view.term(row.source)
                if pd.notna(row.source)
                else Mark(view.say("unwatched", "未设报警值"), "watch"),
                marked(show.day(row.last_time), pd.isna(row.last_time), "watch"),
            ]
            for row in limits[limits.rule != "sustained_rate"].itertuples()
        ),
        view.say(
            "70% of a rate limit, three surveys running, is also an alarm.",
            "连续三次达到速率报警值的 70% 以上，同样报警。",
        ),
        folded=True,
    )


def _episodes(view: View, episodes: pd.DataFrame, title: str, *, folded: bool) -> Table:
    return Table(
        title,
        view.header(
            "Instrument|Rule|Latest|Worst|Limit|Unit|Since|Last breach|State",
            "测点|规则|最新值|最不利值|报警值|单位|开始|最近超限|状态",
        ),
        (
            [
                marked(row.instrument, row.active),
                view.term(row.rule),
                *map(show.figures, (row.last_value, row.worst_value, row.limit)),
                row.unit,
                show.day(row.started),
                show.day(row.last_breach),
                view.term(row.status),
            ]
            for row in episodes.sort_values("started", ascending=False, kind="stable").itertuples()
        ),
        folded=folded,
    )


def _latest_profiles(view: View, tubes: pd.DataFrame) -> Figure:
    plot = Plot(view.term("deflection_mm"), view.term("depth_m"), height=TALL_PT)
    worst = tubes.nlargest(len(SERIES), "last_value").sort_values("instrument")
    readings = view.rows("inclinometers")
    readings = readings[readings.time.isin(worst.last_time) & readings.use_in_alarm]
    for tube, pen in zip(worst.itertuples(), SERIES, strict=False):
        survey = readings[
            (readings.instrument == tube.instrument) & (readings.time == tube.last_time)
        ].sort_values("depth_m")
        plot.line(survey.deflection_mm, survey.depth_m, pen, f"{tube.instrument}, {show.day(tube.last_time)}")
    plot.depth_down(max(1.0, plot.axes.get_ylim()[1]))
    return plot.figure(
        view.say("Latest surveys", "最新测斜曲线"),
        view.say(
            "The tubes that have moved most, and the depth at which each bulges.",
            "位移最大的几根测斜管，可见各自最大位移所在的深度。",
        ),
    )
