"""Frost-heave grades, and the clouds that gave them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import (
    INK,
    ORANGE,
    SERIES,
    Pen,
)
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

MOST_DRAWN = 300
LEAST_WEIGHT_DRAWN = 0.05


def frost(view: View) -> Iterator[Block]:
    samples, clouds = view.rows("frost_heave"), view.rows("frost_clouds")
    if view.failed("frost"):
        yield Paragraph(view.say("The frost-heave grading failed."), "red")
    if samples.empty:
        return
    yield _by_depth(view, samples)
    weights = clouds.groupby("indicator").weight.first().sort_values(ascending=False)
    for indicator in weights[weights >= LEAST_WEIGHT_DRAWN].index[:2]:
        yield _clouds(view, indicator, clouds[clouds.indicator == indicator], samples[indicator].dropna())
    columns = Columns(view, samples.sort_values("grade", ascending=False, kind="stable"), "sample", "soil")
    columns.number(Text("Depth (m)"), "depth_m")
    columns.add(Text("Grade"), lambda row: f"{row.grade} {view.term(f'frost_{row.grade}')}")
    columns.add(Text("Certainty"), _certainty)
    columns.text(Text("Share of random samples"), "grade_share", show.probability)
    columns.text(Text("By measured heave"), "measured_grade")
    columns.text(Text("By a second freeze"), "second_measured_grade")
    caption = view.say("Weights: ") + "; ".join(
        f"{view.term(name)} {weight:.0%}" for name, weight in weights.items()
    )
    yield columns.table(Text("Grade of each sample"), caption, folded=len(samples) > 15)


def _certainty(row: Any) -> Mark:
    return marked(show.fixed(getattr(row, f"certainty_{row.grade}"), 2), row.doubtful, "amber")


def _by_depth(view: View, samples: pd.DataFrame) -> Figure:
    plot = Plot(view.say("Frost-heave grade"), view.term("depth_m"))
    drawn = samples.nlargest(MOST_DRAWN, "grade")
    for grades, pen, label in (
        (drawn.grade.mask(drawn.doubtful), SERIES[0], view.say("Graded")),
        (drawn.grade.where(drawn.doubtful), Pen(ORANGE, marker="^"), view.say("Graded, but uncertain")),
        (drawn.measured_grade.astype(float) + 0.15, Pen(INK, marker="x"), view.say("By measured heave")),
    ):
        plot.points(grades.astype(float), drawn.depth_m, pen, label)
    plot.x.between(0.5, 5.5)
    plot.depth_down(1.1 * drawn.depth_m.max() + 0.1)
    caption = view.sentences(
        Text("From 1 (no heave) to 5 (very strong). Look for grades 4 and 5 where frost can reach the soil."),
        view.only(len(drawn), len(samples), view.say("samples, the worst")),
    )
    return plot.figure(view.say("Frost heave with depth"), caption)


def _clouds(view: View, indicator: str, clouds: pd.DataFrame, values: pd.Series) -> Figure:
    plot = Plot(view.term(indicator), view.say("Membership"))
    low = min(values.min(), (clouds.centre - 3 * clouds.entropy).min())
    high = max(values.max(), (clouds.centre + 3 * clouds.entropy).max())
    for cloud, pen in zip(clouds.itertuples(), SERIES, strict=False):
        x = np.unique(
            np.r_[low, cloud.centre + cloud.entropy * np.linspace(-3.5, 3.5, 41), high].clip(low, high)
        )
        held = x.clip(clouds.centre.min(), clouds.centre.max())
        membership = np.exp(-(((held - cloud.centre) / cloud.entropy) ** 2) / 2)
        plot.line(x, np.where(membership > 0.003, membership, np.nan), pen)
        plot.text(cloud.centre, 1, str(cloud.grade), raised=True)
    # Ticks closer than this would be one on the page.
    drawn = ((values - low) / (high - low)).round(3).drop_duplicates() * (high - low) + low
    plot.points(drawn, np.full(len(drawn), -0.05), Pen(INK, marker="|"), view.say("Samples"))
    plot.y.between(-0.1, 1.12)
    caption = view.say(
        "Weight {weight:.0%}. A sample under a peak belongs to that grade, and one in a trough to neither.",
        weight=clouds.weight.iloc[0],
    )
    return plot.figure(view.say("Clouds: {indicator}", indicator=view.term(indicator)), caption)
