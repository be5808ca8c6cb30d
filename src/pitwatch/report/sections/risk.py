"""A wall's risk matrix, and the weights behind it."""

from collections.abc import Iterator

import pandas as pd

from pitwatch.report import formats as show
from pitwatch.report.blocks import Mark, Matrix, Table, grade_tone, marked
from pitwatch.report.view import View
from pitwatch.schemas.tables.stability import EVENTS

SCORES = range(1, 6)
GRADE_ENDS = (4, 9, 15)
CONSISTENT = 0.1


def risk_matrix(view: View, wall: str) -> Iterator[Matrix]:
    graded = view.row("wall_grades", wall=wall)
    if graded is None:
        return
    placed: dict[tuple[int, int], list[str]] = {}
    for row in view.rows("risk", wall=wall, stage=graded.stage).itertuples():
        if row.event != "total":
            cell = int(row.probability_score + 0.5), int(row.consequence + 0.5)
            placed.setdefault(cell, []).append(f"{view.term(row.event)} {row.risk:.1f}")
    yield Matrix(
        view.say(f"Risk matrix at {graded.stage}", f"{graded.stage} 的风险矩阵"),
        view.say("Consequence", "后果评分"),
        view.say("Probability score", "概率评分"),
        [
            [
                (1 + sum(up * across > end for end in GRADE_ENDS), placed.get((up, across), []))
                for across in SCORES
            ]
            for up in reversed(SCORES)
        ],
        view.say(
            "Each event stands in the nearest cell with its own risk, which is what grades it: 1 up to 4, "
            "2 up to 9, 3 up to 15, then 4. A cell's grade is in its corner.",
            "各事件置于最接近的格内，并注明其风险值，等级按该值确定：不超过 4 为 1 级，9 为 2 级，"
            "15 为 3 级，"
            "其上为 4 级。格角数字为该格的等级。",
        ),
    )


def risk_details(view: View, wall: str) -> Iterator[Table]:
    stages = view.rows("risk", wall=wall).groupby("stage", sort=False)
    before = view.rows("risk_design", wall=wall).groupby("stage").grade.max()
    events = (*EVENTS, "total")
    yield Table(
        view.say("Risk at every stage", "各工况的风险"),
        [
            view.say("Stage", "工况"),
            *(view.term(event).capitalize() for event in events),
            view.say("Worst grade before monitoring", "监测前的最高等级"),
        ],
        (
            [str(stage), *(_risk(rows, event) for event in events), show.text(before.get(stage))]
            for stage, rows in stages
        ),
        view.say("Risk, with its grade in brackets.", "表中为风险值，括号内为等级。"),
        folded=True,
    )


def _risk(rows: pd.DataFrame, event: str) -> str | Mark:
    for row in rows[rows.event == event].itertuples():
        return marked(f"{row.risk:.1f} ({row.grade})", row.grade > 1, grade_tone(row.grade))
    return show.MISSING


def weights(view: View) -> Iterator[Table]:
    events = view.rows("event_weights")
    if events.empty:
        return
    ratio = events.consistency_ratio.iloc[0]
    yield Table(
        view.say("Events", "风险事件"),
        view.header("Event|Weight|Experts' consequence (1 to 5)", "事件|权重|专家后果评分（1～5）"),
        (
            [view.term(row.event), show.fixed(row.weight, 3), show.fixed(row.consequence, 2)]
            for row in events.itertuples()
        ),
        view.say(
            f"The pairwise comparisons have a consistency ratio of {ratio:.3f}; "
            f"up to {CONSISTENT} is acceptable.",
            f"判断矩阵的一致性比率为 {ratio:.3f}，不超过 {CONSISTENT} 即可接受。",
        ),
    )
    yield Table(
        view.say("Experts", "专家权重"),
        view.header("Expert|Weight", "专家|权重"),
        ([row.expert, show.fixed(row.weight, 3)] for row in view.rows("expert_weights").itertuples()),
        view.say(
            "The closer to the panel's mean, the greater the weight.", "评分越接近专家组均值，权重越大。"
        ),
        folded=True,
    )
