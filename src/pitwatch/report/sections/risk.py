"""A wall's risk matrix, and the weights behind it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import GRADE_TONES, Figure, Mark, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import GREY, INK, SERIES, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.grades import STRUCTURAL_EVENTS
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

ALL_EVENTS = (*EVENTS, *STRUCTURAL_EVENTS)
GRADE_ENDS = (0, 4, 9, 15, 99)
GRADE_COLOURS = ("#dff3e3", "#fdf0b8", "#fbc88f", "#ec8f7a")
EDGES = (0.5, 5.5)
NEAR = 0.3
CONSISTENT = 0.1


def risk_matrix(view: View, wall: str) -> Iterator[Figure]:
    graded, design = (view.row(name, wall=wall) for name in ("wall_grades", "wall_grades_design"))
    if graded is None:
        return
    plot = Plot(
        view.say("Consequence (1 to 5)"),
        view.say("Probability score (1 to 5)"),
        height=300,
    )
    plot.x.between(*EDGES)
    plot.y.between(*EDGES)
    _grade_zones(view, plot)
    clusters: dict[tuple[float, float], list[str]] = defaultdict(list)
    risks = view.rows("risk", wall=wall, stage=graded.stage)
    for row in risks[risks.event != "total"].itertuples():
        place = ALL_EVENTS.index(row.event)
        letter, pen = ascii_uppercase[place], Pen(INK, marker=SERIES[place % len(SERIES)].marker)
        plot.points(
            [row.consequence], [row.probability_score], pen, f"{letter} {view.term(row.event)} {row.risk:.1f}"
        )
        # Events that lie together share one label.
        here = row.consequence, row.probability_score
        clusters[next((there for there in clusters if math.dist(here, there) < NEAR), here)].append(letter)
    for (consequence, score), letters in clusters.items():
        plot.text(consequence, score + 0.08, "".join(letters), raised=True)
    caption = view.say(
        "Each event with its risk: probability score times consequence. Up and right is worse."
    )
    if design and len(view.rows("back_analysis_checks", wall=wall)):
        grades = view.say(
            "The wall's grade is {grade} before monitoring and {after} after.",
            grade=design.grade,
            after=graded.grade,
        )
        caption = view.sentences(caption, grades)
    yield plot.figure(view.say("Risk matrix at {stage}", stage=graded.stage), caption)


def _grade_zones(view: View, plot: Plot) -> None:
    """Scores are not whole numbers, so curves of equal risk divide the matrix, and not cells."""
    low, high = EDGES
    consequence = np.geomspace(low, high, 60)
    for grade, (colour, ends) in enumerate(zip(GRADE_COLOURS, pairwise(GRADE_ENDS), strict=True), 1):
        below, above = (np.clip(end / consequence, low, high) for end in ends)
        plot.area(np.r_[consequence, consequence[::-1]], np.r_[below, above[::-1]], colour)
        plot.line(consequence, np.where(above < high, above, np.nan), Pen(GREY, width=0.5))
        middle = np.sqrt(np.clip(ends, 1, 30).mean())
        plot.text(middle, middle, view.say("grade {grade}", grade=grade))


def capacity_table(view: View, wall: str) -> Iterator[Table]:
    checks = view.rows("capacity_checks", wall=wall)
    lengths = view.rows("capacity_checks_design", wall=wall, event="free_length")
    lengths = lengths[lengths.stage.isin(view.stages_from_now(wall))]
    checks = pd.concat([checks[checks.event.isin(STRUCTURAL_EVENTS)], lengths.assign(pf=np.nan)])
    checks = checks.assign(use=checks.demand / checks.capacity).sort_values(["pf", "use"], ascending=False)
    columns = Columns(view, checks.drop_duplicates(["member", "event"]))
    columns.add(Text("Member"), lambda row: row.member or view.term("wall"))
    columns.term(Text("Check"), "event")
    columns.keys("stage")
    columns.add(Text("Predicted"), _demand)
    columns.add(Text("Capacity"), lambda row: show.fixed(row.capacity, int(row.event == "free_length")))
    columns.keys("unit")
    columns.add(Text("Factor of safety"), _factor)
    columns.number(Text("Required"), "required_factor", 2)
    columns.probability(Text("Probability of exceeding the capacity"), "pf")
    yield columns.table(Text("Supports and bending, each at its worst stage from now on"))


def _demand(row: Any) -> str:
    percentiles = row.demand_p05, row.demand, row.demand_p95
    return show.fixed(row.demand) if row.event == "free_length" else show.interval(percentiles, 0)


def _factor(row: Any) -> Mark:
    is_low = row.use * np.nan_to_num(row.required_factor, nan=1) > 1
    return marked(show.fixed(1 / row.use if row.use else None, 2), is_low, "amber")


def risk_details(view: View, wall: str) -> Iterator[Table]:
    risks, before = view.rows("risk", wall=wall), view.rows("risk_design", wall=wall)
    graded = {(row.event, row.stage): row for row in risks.itertuples()}

    def cell(event: str, stage: str) -> Mark:
        if row := graded.get((event, stage)):
            return marked(f"{row.risk:.1f} ({row.grade})", row.grade > 1, GRADE_TONES[row.grade])
        return Mark(show.MISSING)

    columns = Columns(view, risks.drop_duplicates("stage"), "stage")
    for event in (*ALL_EVENTS, "total"):
        columns.text(view.term(event).capitalize(), "stage", partial(cell, event))
    grades = before.groupby("stage").grade.max()
    columns.add(Text("Worst grade before monitoring"), lambda row: show.text(grades.get(row.stage)))
    yield columns.table(Text("Risk at every stage"), Text("Risk, with its grade in brackets."), folded=True)


def weights(view: View) -> Iterator[Table]:
    events = view.rows("event_weights")
    if events.empty:
        return
    columns = Columns(view, events, "event")
    columns.number(Text("Weight"), "weight", 3)
    columns.number(Text("Experts' consequence (1 to 5)"), "consequence", 2)
    caption = Text(
        "The pairwise comparisons have a consistency ratio of {ratio:.3f}; up to {consistent} is acceptable.",
        ratio=events.consistency_ratio.iloc[0],
        consistent=CONSISTENT,
    )
    yield columns.table(Text("Events"), caption)

    columns = Columns(view, view.rows("expert_weights"))
    columns.text(Text("Expert"), "expert")
    columns.number(Text("Weight"), "weight", 3)
    caption = Text("The closer to the panel's mean, the greater the weight.")
    yield columns.table(Text("Experts"), caption, folded=True)
