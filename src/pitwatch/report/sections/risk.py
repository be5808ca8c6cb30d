"""A wall's risk matrix, and the weights behind it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from string import ascii_uppercase

import numpy as np

from pitwatch.report import formats as show
from pitwatch.report.blocks import Figure, Table, grade_tone, marked
from pitwatch.report.pens import GREY, INK, SERIES, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.stability import EVENTS

GRADE_ENDS = (0, 4, 9, 15, 99)
GRADE_COLOURS = ("#e3f1f9", "#fdf0b8", "#fbc88f", "#ec8f7a")
EDGES = (0.5, 5.5)
NEAR = 0.3
CONSISTENT = 0.1


def risk_matrix(view: View, wall: str) -> Iterator[Figure]:
    graded, design = (view.row(name, wall=wall) for name in ("wall_grades", "wall_grades_design"))
    if graded is None:
        return
    plot = Plot(
        view.say("Consequence (1 to 5)", "后果评分（1～5）"),
        view.say("Probability score (1 to 5)", "概率评分（1～5）"),
        height=300,
    )
    plot.x.between(*EDGES)
    plot.y.between(*EDGES)
    _grade_zones(view, plot)
    clusters: dict[tuple[float, float], list[str]] = defaultdict(list)
    risks = view.rows("risk", wall=wall, stage=graded.stage)
    for row in risks[risks.event != "total"].itertuples():
        place = EVENTS.index(row.event)
        letter, pen = ascii_uppercase[place], Pen(INK, marker=SERIES[place].marker)
        plot.points(
            [row.consequence], [row.probability_score], pen, f"{letter} {view.term(row.event)} {row.risk:.1f}"
        )
        # Events that lie together share one label.
        here = row.consequence, row.probability_score
        clusters[next((there for there in clusters if math.dist(here, there) < NEAR), here)].append(letter)
    for (consequence, score), letters in clusters.items():
        plot.text(consequence, score + 0.08, "".join(letters), raised=True)
    caption = view.say(
        "Each event with its risk: probability score times consequence. Up and right is worse.",
        "各事件及其风险值（概率评分 × 后果评分），越靠右上越不利。",
    )
    if design and len(view.rows("back_analysis_checks", wall=wall)):
        grades = view.say(
            f"The wall's grade is {design.grade} before monitoring and {graded.grade} after.",
            f"本墙监测前为 {design.grade} 级，监测后为 {graded.grade} 级。",
        )
        caption = view.sentences(caption, grades)
    yield plot.figure(view.say(f"Risk matrix at {graded.stage}", f"{graded.stage} 的风险矩阵"), caption)


def _grade_zones(view: View, plot: Plot) -> None:
    """Scores are not whole numbers, so curves of equal risk divide the matrix, and not cells."""
    low, high = EDGES
    consequence = np.geomspace(low, high, 60)
    for grade, (colour, ends) in enumerate(zip(GRADE_COLOURS, pairwise(GRADE_ENDS), strict=True), 1):
        below, above = (np.clip(end / consequence, low, high) for end in ends)
        plot.area(np.r_[consequence, consequence[::-1]], np.r_[below, above[::-1]], colour)
        plot.line(consequence, np.where(above < high, above, np.nan), Pen(GREY, width=0.5))
        middle = np.sqrt(np.clip(ends, 1, 30).mean())
        plot.text(middle, middle, view.say(f"grade {grade}", f"{grade} 级"))


def risk_details(view: View, wall: str) -> Iterator[Table]:
    cells = {
        (row.stage, row.event): marked(f"{row.risk:.1f} ({row.grade})", row.grade > 1, grade_tone(row.grade))
        for row in view.rows("risk", wall=wall).itertuples()
    }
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
            [
                stage,
                *(cells.get((stage, event), show.MISSING) for event in events),
                show.text(before.get(stage)),
            ]
            for stage in dict.fromkeys(stage for stage, _ in cells)
        ),
        view.say("Risk, with its grade in brackets.", "表中为风险值，括号内为等级。"),
        folded=True,
    )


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
