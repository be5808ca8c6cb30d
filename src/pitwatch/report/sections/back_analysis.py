"""What the readings taught the model of a wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Figure, Table, marked
from pitwatch.report.columns import Columns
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
from pitwatch.wording.text import Text

MOST_DRAWN = 12


def prior_and_posterior(view: View, wall: str) -> Iterator[Figure]:
    fitted = view.rows("back_analysis", wall=wall)
    fitted = fitted[(fitted.status != "refused") & (fitted.prior_p05 > 0) & (fitted.p05 > 0)]
    for model, rows in fitted.groupby("model", sort=False):
        yield _figure(view, str(model), rows)


def back_analysis_details(view: View, wall: str) -> Iterator[Table]:
    columns = Columns(view, view.rows("back_analysis", wall=wall))
    columns.text(Text("Soil or member"), "subject")
    columns.keys("parameter", "model")
    columns.text(Text("Design"), "design", show.figures)
    columns.text(Text("Least squares"), "best_fit", show.figures)
    columns.text(Text("Posterior median"), "p50", show.figures)
    columns.text("5%", "p05", show.figures)
    columns.text("95%", "p95", show.figures)
    columns.term(Text("Effect of the readings"), "status")
    yield columns.table(Text("Back-analysed values"), folded=True)

    columns = Columns(view, view.rows("back_analysis_checks", wall=wall), "model")
    columns.add(Text("Result"), lambda row: marked(view.term(row.status), row.status != "converged"))
    columns.text(Text("Surveys"), "surveys")
    columns.text(Text("Other readings"), "other_readings")
    columns.number("R-hat", "r_hat", 3)
    columns.number(Text("Effective samples"), "effective_samples", 0)
    columns.text(Text("Model error"), "discrepancy", show.probability)
    columns.number(Text("Least-squares misfit (mm)"), "best_fit_rms_mm")
    yield columns.table(Text("Checks on the back-analysis"), folded=True)

    columns = Columns(view, view.rows("soil_method_check", wall=wall), "method", "model")
    columns.term(Text("Values"), "values")
    columns.number(Text("Computed peak (mm)"), "max_deflection_mm")
    columns.number(Text("Measured peak (mm)"), "measured_mm")
    columns.number(Text("Misfit (mm)"), "rms_error_mm")
    title = Text("Bayesian and classical soil values against the readings")
    yield columns.table(title, Text("With each method's c and φ, and no fitting."), folded=True)


def _name(view: View, subject: str, parameter: str) -> str:
    return f"{shortened(subject, 17)} {SYMBOLS[parameter]}" if parameter in SYMBOLS else view.term(parameter)


def _figure(view: View, model: str, fitted: pd.DataFrame) -> Figure:
    ratios = np.log2(fitted[["prior_p05", "prior_p95", "p05", "p50", "p95"]].div(fitted.prior_p50, axis=0))
    prior_width = (ratios.prior_p95 - ratios.prior_p05).clip(lower=1e-9)
    learnt = (fitted.status == "seen") * 10 + (ratios.p50.abs() - ratios.p95 + ratios.p05) / prior_width
    shown = learnt.nlargest(MOST_DRAWN).index.sort_values()
    rows, ratios, at = fitted.loc[shown], ratios.loc[shown], np.arange(len(shown))
    seen = (rows.status == "seen").to_numpy()

    plot = Plot(view.say("Multiple of the prior median"), "", height=60 + 20 * len(rows), left=132)
    prior, posterior = view.say("Prior, 90%"), view.say("Posterior, 90%")
    plot.segments(ratios.prior_p05, at, ratios.prior_p95, at, Pen(PALE, width=11), prior)
    plot.segments(ratios.p05, at, ratios.p95, at, Pen(BLUE, width=2.2), posterior)
    plot.points(ratios.p50[seen], at[seen], Pen(BLUE, marker="o"), view.say("Median"))
    plot.points(ratios.p50[~seen], at[~seen], Pen(INK, marker="x"), view.say("Not informed by the readings"))
    plot.named_rows([_name(view, row.subject, row.parameter) for row in rows.itertuples()])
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
