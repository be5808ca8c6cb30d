"""What the readings taught the model of a wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table, marked
from pitwatch.report.pens import (
    BLUE,
    INK,
    PALE,
    Pen,
)
from pitwatch.report.plot import Plot, shortened
from pitwatch.report.view import View
from pitwatch.wording import formats as show
from pitwatch.wording.terms import SYMBOLS

MOST_DRAWN = 12


def prior_and_posterior(view: View, wall: str) -> Iterator[Figure]:
    fitted = view.rows("back_analysis", wall=wall)
    for model, rows in fitted[
        (fitted.status != "refused") & (fitted.prior_p05 > 0) & (fitted.p05 > 0)
    ].groupby("model", sort=False):
        yield _figure(view, str(model), rows)


def back_analysis_details(view: View, wall: str) -> Iterator[Table]:
    yield Table(
        view.say("Back-analysed values"),
        view.header("Of|Quantity|Model|Design|Least squares|Posterior median|5%|95%|Readings"),
        (
            [
                row.subject,
                view.term(row.parameter),
                view.term(row.model),
                *map(show.figures, (row.design, row.best_fit, row.p50, row.p05, row.p95)),
                view.term(row.status),
            ]
            for row in view.rows("back_analysis", wall=wall).itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Checks on the back-analysis"),
        view.header(
            "Model|Result|Surveys|Other readings|R-hat|Effective samples|Model error|Least-squares misfit "
            "(mm)"
        ),
        (
            [
                view.term(row.model),
                marked(view.term(row.status), row.status != "converged"),
                str(row.surveys),
                str(row.other_readings),
                show.fixed(row.r_hat, 3),
                show.fixed(row.effective_samples, 0),
                show.chance(row.discrepancy),
                show.fixed(row.best_fit_rms_mm),
            ]
            for row in view.rows("back_analysis_checks", wall=wall).itertuples()
        ),
        folded=True,
    )
    yield Table(
        view.say("Bayesian and classical soil values against the readings"),
        view.header("Method|Values|Model|Computed peak (mm)|Measured peak (mm)|Misfit (mm)"),
        (
            [
                view.term(row.method),
                view.term(row.values),
                view.term(show.text(row.model)),
                *map(show.fixed, (row.max_deflection_mm, row.measured_mm, row.rms_error_mm)),
            ]
            for row in view.rows("soil_method_check", wall=wall).itertuples()
        ),
        view.say("With each method's c and φ, and no fitting."),
        folded=True,
    )


def _figure(view: View, model: str, fitted: pd.DataFrame) -> Figure:
    ratios = np.log2(fitted[["prior_p05", "prior_p95", "p05", "p50", "p95"]].div(fitted.prior_p50, axis=0))
    prior_width = (ratios.prior_p95 - ratios.prior_p05).clip(lower=1e-9)
    learnt = (fitted.status == "seen") * 10 + (ratios.p50.abs() - ratios.p95 + ratios.p05) / prior_width
    shown = learnt.nlargest(MOST_DRAWN).index.sort_values()
    rows, ratios, at = fitted.loc[shown], ratios.loc[shown], np.arange(len(shown))
    seen = (rows.status == "seen").to_numpy()

    plot = Plot(view.say("Multiple of the prior median"), "", height=60 + 20 * len(rows), left=132)
    for low, high, pen, label in (
        (ratios.prior_p05, ratios.prior_p95, Pen(PALE, width=11), view.say("Prior, 90%")),
        (ratios.p05, ratios.p95, Pen(BLUE, width=2.2), view.say("Posterior, 90%")),
    ):
        plot.segments(low, at, high, at, pen, label)
    plot.points(ratios.p50[seen], at[seen], Pen(BLUE, marker="o"), view.say("Median"))
    plot.points(
        ratios.p50[~seen],
        at[~seen],
        Pen(INK, marker="x"),
        view.say("Not informed by the readings"),
    )
    plot.named_rows(
        [
            f"{shortened(row.subject, 17)} {SYMBOLS[row.parameter]}"
            if row.parameter in SYMBOLS
            else view.term(row.parameter)
            for row in rows.itertuples()
        ]
    )
    plot.x.label = lambda power: f"×{2**power:.2g}" if power < 6 else f"×{2**power:.0f}"
    return plot.figure(
        view.say("Prior and posterior: {model}", model=view.term(model)),
        view.say(
            "The values that the readings told most about ({count} of {fitted}). A soil or support left "
            "of ×1 is softer or weaker than was thought.",
            count=len(rows),
            fitted=len(fitted),
        ),
    )
