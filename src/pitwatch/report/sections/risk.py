"""A wall's risk matrix, and the weights behind it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from string import ascii_uppercase

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table, grade_tone, marked
from pitwatch.report.pens import GREY, INK, SERIES, Pen
from pitwatch.report.plot import Plot
from pitwatch.report.sections.forecast import chance_cell
from pitwatch.report.view import View
from pitwatch.schemas.tables.risk import STRUCTURAL_EVENTS
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.wording import formats as show

ALL_EVENTS = (*EVENTS, *STRUCTURAL_EVENTS)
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
    checks = pd.concat(
        [
            checks[checks.event.isin(STRUCTURAL_EVENTS)],
            lengths[lengths.stage.isin(view.stages_from_now(wall))],
        ]
    )
    checks = checks.assign(use=checks.demand / checks.capacity)
    yield Table(
        view.say("Supports and bending, each at its worst stage from now on"),
        view.header("Member|Check|Stage|Expected|Capacity|Unit|Factor|Required|Chance over capacity"),
        (
            [
                row.member or view.term("wall"),
                view.term(row.event),
                row.stage,
                show.fixed(row.demand)
                if row.event == "free_length"
                else show.band((row.demand_p05, row.demand, row.demand_p95), 0),
                show.fixed(row.capacity, int(row.event == "free_length")),
                row.unit,
                marked(
                    show.fixed(1 / row.use if row.use else None, 2),
                    row.use * np.nan_to_num(row.required_factor, nan=1) > 1,
                    "watch",
                ),
                show.fixed(row.required_factor, 2),
                show.MISSING if row.event == "free_length" else chance_cell(row.pf),
            ]
            for row in checks.sort_values(["pf", "use"], ascending=False)
            .drop_duplicates(["member", "event"])
            .itertuples()
        ),
    )


def risk_details(view: View, wall: str) -> Iterator[Table]:
    cells = {
        (row.stage, row.event): marked(f"{row.risk:.1f} ({row.grade})", row.grade > 1, grade_tone(row.grade))
        for row in view.rows("risk", wall=wall).itertuples()
    }
    before = view.rows("risk_design", wall=wall).groupby("stage").grade.max()
    events = (*ALL_EVENTS, "total")
    yield Table(
        view.say("Risk at every stage"),
        [
            view.say("Stage"),
            *(view.term(event).capitalize() for event in events),
            view.say("Worst grade before monitoring"),
        ],
        (
            [
                stage,
                *(cells.get((stage, event), show.MISSING) for event in events),
                show.text(before.get(stage)),
            ]
            for stage in dict.fromkeys(stage for stage, _ in cells)
        ),
        view.say("Risk, with its grade in brackets."),
        folded=True,
    )


def weights(view: View) -> Iterator[Table]:
    events = view.rows("event_weights")
    if events.empty:
        return
    ratio = events.consistency_ratio.iloc[0]
    yield Table(
        view.say("Events"),
        view.header("Event|Weight|Experts' consequence (1 to 5)"),
        (
            [view.term(row.event), show.fixed(row.weight, 3), show.fixed(row.consequence, 2)]
            for row in events.itertuples()
        ),
        view.say(
            "The pairwise comparisons have a consistency ratio of {ratio:.3f}; up to {consistent} is "
            "acceptable.",
            ratio=ratio,
            consistent=CONSISTENT,
        ),
    )
    yield Table(
        view.say("Experts"),
        view.header("Expert|Weight"),
        ([row.expert, show.fixed(row.weight, 3)] for row in view.rows("expert_weights").itertuples()),
        view.say("The closer to the panel's mean, the greater the weight."),
        folded=True,
    )
