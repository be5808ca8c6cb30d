"""A wall's headline grade, with its reason and its decision in both languages."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from pitwatch.methods.risk.matrix import fails_outright
from pitwatch.schemas.tables.risk import SHORTFALLS
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text
from pitwatch.wording.words import Words

Row = dict[str, Any]

# After table 3 of Cao et al. (2012).
DECISIONS = {
    1: Text("Negligible: no further measures are needed."),
    2: Text("Acceptable: monitor it, and consider precautions."),
    3: Text("Undesirable: reduce the risk and monitor more closely."),
    4: Text("Unacceptable: avoid the risk, or reduce it whatever the cost."),
}
WARNINGS = {
    "fails": Text("Failure is more likely than not: revise the design before digging on."),
    "unknown": Text("A check has no probability: have the designer review it before digging on."),
    "factor": Text(
        "A factor of safety is below the required one: have the designer review it before digging on."
    ),
    "beta": Text(
        "A failure is likelier than the target allows: have the designer review it, and monitor closely."
    ),
}
LEAST_GRADE_WITH_SHORTFALL = 2


def headline(risk: Sequence[Row], stability: pd.DataFrame) -> Row:
    """From one wall's rows for the stages that count. A shortfall is never called acceptable."""
    checks = {(check.stage, check.event): check for check in stability.itertuples()}
    events = [row for row in risk if row["event"] != "total"]
    total = max((row for row in risk if row["event"] == "total"), key=lambda row: row["risk"])

    def closeness(row: Row) -> tuple[float, float]:
        check = checks[row["stage"], row["event"]]
        spare = math.inf if pd.isna(check.factor) else check.factor / check.required_factor
        return 0.0 if pd.isna(check.pf) else check.pf, -spare

    # An event that cannot occur still scores 1, but is named only if nothing possible has its grade.
    worst = max(
        events,
        key=lambda row: (
            row["grade"],
            checks[row["stage"], row["event"]].status != "impossible",
            row["risk"],
            closeness(row),
        ),
    )
    short = max(
        (row for row in events if row["shortfall"]),
        key=lambda row: (-list(SHORTFALLS).index(row["shortfall"]), closeness(row)),
        default=None,
    )
    # A weighted mean never exceeds its greatest part, so the total cannot be the worse of the two.
    grade = worst["grade"]
    sentences = [_risk_sentence(worst, total)]
    decisions = [DECISIONS[grade]]
    if short:
        sentences.append(_shortfall_sentence(short, checks[short["stage"], short["event"]]))
        decisions = [WARNINGS[short["shortfall"]], *(decisions if grade > LEAST_GRADE_WITH_SHORTFALL else [])]
        if grade < LEAST_GRADE_WITH_SHORTFALL:
            grade, worst = LEAST_GRADE_WITH_SHORTFALL, short
            sentences = [
                sentences[1],
                Text("That raises the grade from 1 to 2."),
            ]
    return {
        **{column: worst[column] for column in ("wall", "stage", "event", "risk")},
        "grade": grade,
        "total_risk": total["risk"],
        "total_grade": total["grade"],
        "shortfall": short["shortfall"] if short else None,
        "why_en": Words("en").sentences(*sentences),
        "why_zh": Words("zh").sentences(*sentences),
        "decision_en": Words("en").sentences(*decisions),
        "decision_zh": Words("zh").sentences(*decisions),
    }


def _risk_sentence(worst: Row, total: Row) -> Text:
    name, stage = TERMS[worst["event"]], worst["stage"]
    return Text(
        "The worst event is {name} at stage {stage}, with a risk of {risk:.1f} out of 25; the weighted "
        "total reaches {total:.1f}.",
        name=name,
        stage=stage,
        risk=worst["risk"],
        total=total["risk"],
    )


def _shortfall_sentence(row: Row, check: Any) -> Text:
    name, stage = TERMS[row["event"]], row["stage"]
    if row["shortfall"] == "unknown":
        return Text("At stage {stage}, {name} has no probability.", stage=stage, name=name)
    if row["shortfall"] == "fails" and not fails_outright(check.factor, check.pf):
        return Text("By stage {stage} the wall has lost its equilibrium.", stage=stage)
    chance: Text | str = ""
    if pd.notna(check.beta):
        percent = f"{100 * check.pf:.2g}%" if check.pf < 0.99 else ">99%"
        chance = Text(", and its probability is {percent}", percent=percent)
    if row["shortfall"] == "beta" and pd.notna(check.beta):
        measure, value, wanted = Text("reliability index"), check.beta, check.target_beta
    else:
        measure, value, wanted = Text("factor of safety"), check.factor, check.required_factor
    # A near miss must not print as equal to what is required.
    digits = 2 if abs(wanted - value) > 0.01 else 4
    return Text(
        "At stage {stage} the {measure} against {name} is {value} where {wanted:g} is required{chance}.",
        stage=stage,
        measure=measure,
        name=name,
        value=f"{value:.{digits}f}",
        wanted=wanted,
        chance=chance,
    )
