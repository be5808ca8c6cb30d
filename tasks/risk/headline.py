"""A wall's headline grade, with its reason and its decision in both languages."""

import math
from collections.abc import Sequence
from typing import Any, get_args

import pandas as pd

from pitwatch.schemas.project.walls import AnchorEvent
from pitwatch.schemas.tables.risk import SHORTFALLS, STRUCTURAL_EVENTS
from pitwatch.wording import formats as show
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
    sentences: list[Text | Row] = [_risk_sentence(worst, total), *([short] if short else [])]
    if short and grade < LEAST_GRADE_WITH_SHORTFALL:
        grade, worst, sentences = (
            LEAST_GRADE_WITH_SHORTFALL,
            short,
            [short, Text("That raises the grade from 1 to 2.")],
        )
    decision = WARNINGS[short["shortfall"]] if short else DECISIONS[grade]
    return {
        **{column: worst[column] for column in ("wall", "stage", "event", "risk")},
        "grade": grade,
        "total_risk": total["risk"],
        "total_grade": total["grade"],
        "shortfall": short["shortfall"] if short else None,
        **{
            f"why_{language}": Words(language).sentences(
                *(each if isinstance(each, Text) else each[f"why_{language}"] for each in sentences)
            )
            for language in ("en", "zh")
        },
        "decision_en": decision.en,
        "decision_zh": decision.zh,
    }


def _risk_sentence(worst: Row, total: Row) -> Text:
    name, stage = TERMS[worst["event"]], worst["stage"]
    return Text(
        "The worst event is {name} at stage {stage}, with a risk of {risk:.1f} out of 25; the paper's "
        "weighted "
        "total reaches {total:.1f}.",
        name=name,
        stage=stage,
        risk=worst["risk"],
        total=total["risk"],
    )


def shortfall_sentence(shortfall: str, check: Any) -> Text:
    name, stage = TERMS[check.event], check.stage
    if check.event in get_args(AnchorEvent):
        return Text(
            "At stage {stage} the factor of safety against {name}, for {member}, is {value:.2f} where "
            "{wanted:g} is required; the chance of it is {chance}.",
            stage=stage,
            name=name,
            member=check.member,
            value=check.factor,
            wanted=check.required_factor,
            chance=show.chance(check.pf),
        )
    if check.event in STRUCTURAL_EVENTS:
        return Text(
            "At stage {stage}, {member} is expected to reach {demand:,.0f} {unit} against a capacity of "
            "{capacity:,.0f}; "
            "the chance of passing it is {chance}.",
            stage=stage,
            member=check.member if check.event == "support" else Text("the bending moment"),
            demand=check.demand,
            unit=check.unit,
            capacity=check.capacity,
            chance=show.chance(check.pf),
        )
    if check.status == "needs_input":
        return Text(
            "At stage {stage} the floor lies over water-bearing sand, and no `aquifer` is given. Unpumped, "
            "the factor "
            "against uplift would be {factor:.2f}.",
            stage=stage,
            factor=check.factor,
        )
    if shortfall == "unknown":
        return Text("At stage {stage}, {name} has no probability.", stage=stage, name=name)
    chance: Text | str = ""
    if pd.notna(check.beta):
        percent = f"{100 * check.pf:.2g}%" if check.pf < 0.99 else ">99%"
        chance = Text(", and its probability is {percent}", percent=percent)
    if abs(check.bishop_factor - check.factor) > 0.05:
        chance = Text(
            "; Bishop's method gives {factor:.2f}{chance}", factor=check.bishop_factor, chance=chance
        )
    if shortfall == "beta" and pd.notna(check.beta):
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
