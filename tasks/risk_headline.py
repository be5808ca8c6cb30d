"""A wall's headline grade, with its reason and its decision in both languages."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from pitwatch.schemas.messages import Text
from pitwatch.schemas.tables.risk import SHORTFALLS

Row = dict[str, Any]

EVENT_NAMES = {
    "overall": Text("overall slip", "整体失稳"),
    "kick_out": Text("kick-out", "踢脚破坏"),
    "heave": Text("basal heave", "坑底隆起"),
    "uplift": Text("uplift", "坑底突涌"),
    "seepage": Text("seepage", "渗流破坏"),
}
# After table 3 of Cao et al. (2012).
DECISIONS = {
    1: Text("Negligible: no further measures are needed.", "风险可忽略，不需另行采取措施。"),
    2: Text(
        "Acceptable: monitor it, and consider precautions.", "风险可接受，需予以监测，可能要采取预防措施。"
    ),
    3: Text(
        "Undesirable: reduce the risk and monitor more closely.",
        "风险不期望，必须采取措施降低风险并加强监测。",
    ),
    4: Text(
        "Unacceptable: avoid the risk, or reduce it whatever the cost.",
        "风险不可接受，必须规避或不惜代价降低。",
    ),
}
WARNINGS = {
    "fails": Text(
        "Failure is more likely than not: revise the design before digging on.",
        "失稳的可能性大于不失稳，继续开挖前须修改设计。",
    ),
    "unknown": Text(
        "A check has no probability: have the designer review it before digging on.",
        "有验算项未得到失效概率，继续开挖前须由设计方复核。",
    ),
    "factor": Text(
        "A factor of safety is below the required one: have the designer review it before digging on.",
        "有安全系数低于要求值，继续开挖前须由设计方复核。",
    ),
    "beta": Text(
        "A failure is likelier than the target allows: have the designer review it, and monitor closely.",
        "有失效概率高于目标值，须由设计方复核并加强监测。",
    ),
}
LEAST_GRADE_WITH_SHORTFALL = 2


def fails_outright(check: Any) -> bool:
    return bool(check.factor < 1 or check.pf > 0.5)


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
                Text("That raises the grade from 1 to 2.", "风险等级因此由一级提高为二级。"),
            ]
    return {
        **{column: worst[column] for column in ("wall", "stage", "event", "risk")},
        "grade": grade,
        "total_risk": total["risk"],
        "total_grade": total["grade"],
        "shortfall": short["shortfall"] if short else None,
        "why_en": " ".join(sentence.en for sentence in sentences),
        "why_zh": "".join(sentence.zh for sentence in sentences),
        "decision_en": " ".join(decision.en for decision in decisions),
        "decision_zh": "".join(decision.zh for decision in decisions),
    }


def _risk_sentence(worst: Row, total: Row) -> Text:
    name, stage = EVENT_NAMES[worst["event"]], worst["stage"]
    return Text(
        f"The worst event is {name.en} at stage {stage}, with a risk of {worst['risk']:.1f} out of 25; "
        f"the weighted total reaches {total['risk']:.1f}.",
        f"最不利事件为工况 {stage} 的{name.zh}，风险值 {worst['risk']:.1f}（满分 25）；"
        f"加权总风险最大为 {total['risk']:.1f}。",
    )


def _shortfall_sentence(row: Row, check: Any) -> Text:
    name, stage = EVENT_NAMES[row["event"]], row["stage"]
    if row["shortfall"] == "unknown":
        return Text(
            f"At stage {stage}, {name.en} has no probability.", f"工况 {stage} 的{name.zh}未得到失效概率。"
        )
    if row["shortfall"] == "fails" and not fails_outright(check):
        return Text(
            f"By stage {stage} the wall has lost its equilibrium.", f"至工况 {stage} 时围护墙已无法平衡。"
        )
    chance = Text("", "")
    if pd.notna(check.beta):
        percent = f"{100 * check.pf:.2g}%" if check.pf < 0.99 else ">99%"
        chance = Text(f", and its probability is {percent}", f"，失效概率 {percent}")
    if row["shortfall"] == "beta" and pd.notna(check.beta):
        measure, value, wanted = Text("reliability index", "可靠指标"), check.beta, check.target_beta
    else:
        measure, value, wanted = Text("factor of safety", "安全系数"), check.factor, check.required_factor
    # A near miss must not print as equal to what is required.
    digits = 2 if abs(wanted - value) > 0.01 else 4
    return Text(
        f"At stage {stage} the {measure.en} against {name.en} is {value:.{digits}f} "
        f"where {wanted:g} is required{chance.en}.",
        f"工况 {stage} 抗{name.zh}的{measure.zh}为 {value:.{digits}f}，要求 {wanted:g}{chance.zh}。",
    )
