"""A wall's five stability checks, their probabilities, and the length that would meet the target."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, Table, marked
from pitwatch.report.pens import (
    SERIES,
)
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.stability import EVENTS

# Beyond this, errors that the probabilities leave out matter more than the soil's scatter.
GREATEST_BETA = 6.0
GREATEST_RESERVE_DRAWN = 3.0


def _checks(view: View, name: str, wall: str) -> pd.DataFrame:
    """After monitoring, or before it if that calculation failed."""
    return view.rows(f"{name}_design" if view.failed("stability") else name, wall=wall)


def stability_figures(view: View, wall: str) -> Iterator[Figure]:
    checks = _checks(view, "stability", wall)
    checks = checks[checks.status != "impossible"]
    if checks.stage.nunique() < 2:
        return
    reserve = (checks.factor / checks.required_factor).clip(upper=GREATEST_RESERVE_DRAWN)
    plot = _by_stage(view, wall, checks, reserve, view.say("Factor ÷ required factor", "安全系数 ÷ 要求值"))
    plot.level(1, view.say("Required", "要求值"))
    plot.y.between(0, 1.06 * GREATEST_RESERVE_DRAWN)
    yield plot.figure(
        view.say("Factors of safety", "安全系数"),
        view.say(
            "A check below the line is not met. "
            f"Values above {GREATEST_RESERVE_DRAWN:g} are drawn at the top.",
            f"低于横线即不满足要求。大于 {GREATEST_RESERVE_DRAWN:g} 的值画在顶端。",
        ),
    )
    uncertain = checks[checks.status != "fixed"]
    beta = uncertain.beta.fillna(uncertain.pf.map({0.0: np.inf, 1.0: -np.inf}))
    if not (beta < GREATEST_BETA).any():
        return
    beta = beta.clip(-GREATEST_BETA, GREATEST_BETA)
    plot = _by_stage(view, wall, uncertain, beta, view.say("Reliability index β", "可靠指标 β"))
    target = checks.target_beta.iloc[0]
    plot.level(target, f"{view.say('Target', '目标值')} {target:g}")
    yield plot.figure(
        view.say("Reliability", "可靠度"),
        view.say(
            "Below the line, the scatter of the soil makes failure likelier than is accepted. "
            f"Values beyond ±{GREATEST_BETA:g} are drawn at the edge.",
            f"低于横线表示计入土性离散后失效概率过大。超出 ±{GREATEST_BETA:g} 的值画在边缘。",
        ),
    )


def _by_stage(view: View, wall: str, checks: pd.DataFrame, values: pd.Series, label: str) -> Plot:
    plot = Plot(view.say("Stage", "工况"), label)
    numbers = plot.stages_across([stage.name for stage in view.wall(wall).stages])
    for event, pen in zip(EVENTS, SERIES, strict=False):
        own = checks.event == event
        plot.line(checks.stage[own].map(numbers), values[own], pen, view.term(event), marked=True)
    return plot


def stability_table(view: View, wall: str) -> Iterator[Block]:
    checks = _checks(view, "stability", wall)
    if view.failed("stability") and len(checks):
        yield Paragraph(
            view.say(
                "The checks after monitoring failed. These are at design strengths, and may be too hopeful.",
                "监测后的稳定性验算失败。此处按设计强度计算，可能偏于乐观。",
            ),
            "bad",
        )
    ahead = checks[checks.stage.isin(view.stages_from_now(wall))]
    ahead = ahead.assign(is_known=ahead.status != "failed", reserve=ahead.factor / ahead.required_factor)
    worst = ahead.sort_values(["is_known", "pf", "reserve"], ascending=[True, False, True]).drop_duplicates(
        "event"
    )
    yield _table(
        view,
        view.say("Each check at its worst stage from now on", "各项验算在当前及后续工况中的最不利结果"),
        worst.sort_values("event", key=lambda events: events.map(EVENTS.index)),
        folded=False,
    )
    chances = _checks(view, "any_failure", wall)
    chances = chances[chances.stage.isin(ahead.stage)].sort_values("pf", na_position="last", kind="stable")
    if len(chances) and not ahead.status.isin(["fixed", "impossible"]).all():
        stage, chance = chances.stage.iloc[-1], show.small_chance(chances.pf.iloc[-1])
        chance = view.say("not known", "未知") if chance == show.MISSING else chance
        yield Paragraph(
            view.say(
                f"The probability of any of the five at the worst stage, {stage}, is {chance}.",
                f"最不利工况（{stage}）下，五种事件中任一发生的概率：{chance}。",
            )
        )
    for row in _checks(view, "wall_length", wall).itertuples():
        yield Paragraph(_length(view, row), "plain" if row.meets_target or row.status == "fixed" else "watch")


def _length(view: View, row: Any) -> str:
    target = f"β = {row.target_beta:g}"
    if row.status == "fixed":
        return view.say(
            "No soil value is uncertain, so the probabilities mean little and no length is designed.",
            "土体参数均为定值，失效概率意义不大，未按可靠度设计墙长。",
        )
    if row.status == "out_of_reach":
        return view.say(
            f"No wall up to {row.longest_m:g} m long reaches {target}; this one is {row.length_m:g} m.",
            f"墙长加至 {row.longest_m:g} m 仍达不到 {target}；现墙长 {row.length_m:g} m。",
        )
    length, event = (
        show.fixed(np.ceil(10 * row.required_length_m - 1e-6) / 10),
        view.term(show.text(row.event)),
    )
    governs = view.say(f" (set by {event} at {row.stage})", f"（由 {row.stage} 的{event}控制）")
    governs = governs if pd.notna(row.event) else ""
    verdict = (
        view.say("meets it", "满足要求") if row.meets_target else view.say("does not meet it", "不满足要求")
    )
    return view.say(
        f"The shortest wall that reaches {target}, uplift aside, is {length} m{governs}. "
        f"This one, of {row.length_m:g} m, {verdict}.",
        f"不计突涌，达到 {target} 的最短墙长为 {length} m{governs}。现墙长 {row.length_m:g} m，{verdict}。",
    )


def stability_details(view: View, wall: str) -> Iterator[Table]:
    after, before = view.rows("stability", wall=wall), view.rows("stability_design", wall=wall)
    if after.stage.nunique() > 1:
        yield _table(view, view.say("Every check at every stage", "各工况的全部验算"), after, folded=True)
    if not np.array_equal(after.factor, before.factor, equal_nan=True):
        yield _table(view, view.say("Every check before monitoring", "监测前的全部验算"), before, folded=True)


def _table(view: View, title: str, checks: pd.DataFrame, *, folded: bool) -> Table:
    return Table(
        title,
        view.header(
            "Event|Stage|Factor|Required|Interval index η|β|Probability|Found by|Driven by",
            "事件|工况|安全系数|要求值|区间指标 η|β|失效概率|计算方法|主控参数",
        ),
        (_row(view, row) for row in checks.itertuples()),
        view.say(
            "With η above 1, no soil values within their intervals fail; below 0, most do. "
            "The probabilities count the scatter of the soil alone, and not errors of the method, "
            "the water level or the work.",
            "η 大于 1 表示土体参数在其区间内任意取值均不失效；小于 0 表示多数取值会失效。"
            "失效概率仅计入土性的离散，不含计算方法、水位和施工的误差。",
        ),
        folded=folded,
    )


def _beta(row: Any) -> str:
    is_remote = row.beta > GREATEST_BETA or (row.status == "remote" and row.pf == 0)
    return f">{GREATEST_BETA:g}" if is_remote else show.fixed(row.beta, 2)


def _row(view: View, row: Any) -> list[str | Mark]:
    driver = (
        show.MISSING if pd.isna(row.driver_soil) else f"{row.driver_soil} {view.symbol(row.driver_parameter)}"
    )
    return [
        view.term(row.event),
        row.stage,
        marked(
            show.fixed(row.factor, 2), row.factor < row.required_factor, "bad" if row.factor < 1 else "watch"
        ),
        show.fixed(row.required_factor, 2),
        show.fixed(row.eta, 2),
        marked(_beta(row), row.beta < row.target_beta, "watch"),
        show.MISSING if row.status in ("impossible", "fixed") else show.small_chance(row.pf),
        marked(view.term(row.status), row.status == "failed"),
        driver,
    ]
