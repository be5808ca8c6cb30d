"""A wall's five stability checks, their probabilities, and the length that would meet the target."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.report.blocks import Block, Figure, Mark, Paragraph, Table, marked
from pitwatch.report.columns import Columns
from pitwatch.report.pens import (
    SERIES,
)
from pitwatch.report.plot import Plot
from pitwatch.report.view import View
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.wording import formats as show
from pitwatch.wording.text import Text

# Beyond this, errors that the probabilities leave out matter more than the soil's scatter.
GREATEST_BETA = 6.0
GREATEST_RESERVE_DRAWN = 3.0


def _checks(view: View, name: str, wall: str) -> pd.DataFrame:
    """The wall's rows after monitoring, or those before it if that calculation failed."""
    return view.rows(f"{name}_design" if view.failed("stability", wall) else name, wall=wall)


def stability_figures(view: View, wall: str) -> Iterator[Figure]:
    checks = _checks(view, "stability", wall)
    checks = checks[checks.status != "impossible"]
    if checks.stage.nunique() < 2:
        return
    reserve = (checks.factor / checks.required_factor).clip(upper=GREATEST_RESERVE_DRAWN)
    plot = _by_stage(view, wall, checks, reserve, view.say("Factor ÷ required factor"))
    plot.level(1, view.say("Required"))
    plot.y.between(0, 1.06 * GREATEST_RESERVE_DRAWN)
    caption = view.say(
        "A check below the line is not satisfied. Values above {top:g} are drawn at the top.",
        top=GREATEST_RESERVE_DRAWN,
    )
    yield plot.figure(view.say("Factors of safety"), caption)
    uncertain = checks[checks.status != "fixed"]
    beta = uncertain.beta.fillna(uncertain.pf.map({0.0: np.inf, 1.0: -np.inf}))
    if not (beta < GREATEST_BETA).any():
        return
    beta = beta.clip(-GREATEST_BETA, GREATEST_BETA)
    plot = _by_stage(view, wall, uncertain, beta, view.say("Reliability index β"))
    target = checks.target_beta.iloc[0]
    plot.level(target, f"{view.say('Target')} {target:g}")
    caption = view.say(
        "Below the line, the scatter of the soil makes failure likelier than is accepted. Values "
        "beyond ±{greatest_beta:g} are drawn at the edge.",
        greatest_beta=GREATEST_BETA,
    )
    yield plot.figure(view.say("Reliability"), caption)


def _by_stage(view: View, wall: str, checks: pd.DataFrame, values: pd.Series, label: str) -> Plot:
    plot = Plot(view.say("Stage"), label)
    numbers = plot.stages_across([stage.name for stage in view.wall(wall).stages])
    for event, pen in zip(EVENTS, SERIES, strict=False):
        own = checks.event == event
        plot.line(checks.stage[own].map(numbers), values[own], pen, view.term(event), marked=True)
    return plot


def stability_table(view: View, wall: str) -> Iterator[Block]:
    checks = _checks(view, "stability", wall)
    if view.failed("stability", wall) and len(checks):
        warning = Text(
            "The checks after monitoring failed. These are at design strengths, and may be too hopeful."
        )
        yield Paragraph(view.say(warning), "red")
    ahead = checks[checks.stage.isin(view.stages_from_now(wall))]
    ahead = ahead.assign(is_known=ahead.pf.notna(), reserve=ahead.factor / ahead.required_factor)
    ahead = ahead.sort_values(["is_known", "pf", "reserve"], ascending=[True, False, True])
    worst = ahead.drop_duplicates("event").sort_values("event", key=lambda events: events.map(EVENTS.index))
    yield _table(view, Text("Each check at its worst stage from now on"), worst, folded=False)
    unions = _checks(view, "any_failure", wall)
    unions = unions[unions.stage.isin(ahead.stage)].sort_values("pf", na_position="last", kind="stable")
    if len(unions) and not ahead.status.isin(["fixed", "impossible"]).all():
        stage, pf = unions.stage.iloc[-1], unions.pf.iloc[-1]
        value = Text("not known") if pd.isna(pf) else show.small_probability(pf)
        union = Text(
            "The probability of any of the five at the worst stage, {stage}, is {pf}.", stage=stage, pf=value
        )
        yield Paragraph(view.say(union))
    for row in _checks(view, "wall_length", wall).itertuples():
        yield Paragraph(_length(view, row), "plain" if row.meets_target or row.status == "fixed" else "amber")


def _length(view: View, row: Any) -> str:
    target = f"β = {row.target_beta:g}"
    if row.status == "fixed":
        return view.say(
            "No soil value is uncertain, so the probabilities mean little and no length is designed."
        )
    if row.status == "out_of_reach":
        return view.say(
            "No wall up to {longest_m:g} m long reaches {target}; this one is {length_m:g} m.",
            longest_m=row.longest_m,
            target=target,
            length_m=row.length_m,
        )
    length = show.fixed(np.ceil(10 * row.required_length_m - 1e-6) / 10)
    governs = view.say(" (set by {event} at {stage})", event=view.term(show.text(row.event)), stage=row.stage)
    governs = governs if pd.notna(row.event) else ""
    verdict = view.say("meets it") if row.meets_target else view.say("does not meet it")
    return view.say(
        "The shortest wall that reaches {target}, uplift aside, is {length} m{governs}. This one, of "
        "{length_m:g} m, {verdict}.",
        target=target,
        length=length,
        governs=governs,
        length_m=row.length_m,
        verdict=verdict,
    )


def stability_details(view: View, wall: str) -> Iterator[Table]:
    after, before = view.rows("stability", wall=wall), view.rows("stability_design", wall=wall)
    if after.stage.nunique() > 1:
        yield _table(view, Text("Every check at every stage"), after, folded=True)
    if not np.array_equal(after.factor, before.factor, equal_nan=True):
        yield _table(view, Text("Every check before monitoring"), before, folded=True)


def _table(view: View, title: Text, checks: pd.DataFrame, *, folded: bool) -> Table:
    columns = Columns(view, checks, "event", "stage")
    columns.add(Text("Factor of safety"), _factor)
    columns.number(Text("Required"), "required_factor", 2)
    columns.number(Text("By Bishop"), "bishop_factor", 2)
    columns.number(Text("Interval index η"), "eta", 2)
    columns.add("β", _beta)
    columns.add(Text("Probability of failure"), _probability)
    columns.add(Text("Found by"), lambda row: marked(view.term(row.status), pd.isna(row.pf)))
    columns.add(Text("Driven by"), lambda row: _driver(view, row))
    caption = Text(
        "With η above 1, no soil values within their intervals fail; below 0, most do. The probabilities "
        "also count the water level, the surcharge, over-excavation and the method's own error."
    )
    return columns.table(title, caption, folded=folded)


def _factor(row: Any) -> Mark:
    return marked(
        show.fixed(row.factor, 2), row.factor < row.required_factor, "red" if row.pf > 0.5 else "amber"
    )


def _beta(row: Any) -> Mark:
    is_remote = row.beta > GREATEST_BETA or (row.status == "remote" and row.pf == 0)
    text = f">{GREATEST_BETA:g}" if is_remote else show.fixed(row.beta, 2)
    return marked(text, row.beta < row.target_beta, "amber")


def _probability(row: Any) -> str:
    return show.MISSING if row.status in ("impossible", "fixed") else show.small_probability(row.pf)


def _driver(view: View, row: Any) -> str:
    symbol = view.symbol(show.text(row.driver_parameter))
    return f"{row.driver_soil} {symbol}" if pd.notna(row.driver_soil) else symbol
