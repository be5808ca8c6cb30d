"""The risk matrix: events' weights, experts' consequences, and a grade for every event, stage and wall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pitwatch.methods.risk import matrix, weights
from pitwatch.methods.risk.matrix import ASSUMED_CONSEQUENCE, grade
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.risk import SHORTFALLS, STRUCTURAL_EVENTS
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.risk.headline import headline, shortfall_sentence
from pitwatch.tasks.stage import Context, Stage
from pitwatch.wording.terms import TERMS
from pitwatch.wording.text import Text

Row = dict[str, Any]


def weigh(context: Context) -> dict[str, Rows]:
    if not context.project.walls:
        return {}
    experts, consequence = _panel(context)
    return {
        "event_weights": _event_weights(context).assign(consequence=consequence),
        "expert_weights": experts,
    }


def grade_design(context: Context) -> dict[str, Rows]:
    _note_assumed_consequences(context.wall, context.tables["event_weights"], context)
    return _graded(context, "_design")


def _event_weights(context: Context) -> pd.DataFrame:
    weight, ratio = weights.pairwise_weights(np.array(context.project.risk.pairwise))
    if ratio > weights.ACCEPTABLE_CONSISTENCY_RATIO:
        context.note(
            "untrusted",
            "risk.pairwise",
            "The pairwise comparisons contradict each other (consistency ratio {ratio:.2f}, above 0.1), so "
            "the weighted totals are doubtful. Revise them.",
            ratio=ratio,
        )
    return pd.DataFrame({"event": EVENTS, "weight": weight, "consistency_ratio": ratio})


def _panel(context: Context) -> tuple[Rows, Any]:
    """The experts' weights, and the consequence of each event: NaN if nobody scored it."""
    given = context.tables["expert_scores"]
    if given.empty:
        return [], np.nan
    from_parts = given[["economic", "delay", "casualty"]] @ weights.LOSS_WEIGHTS
    by_expert = given.assign(score=given.score.fillna(from_parts)).set_index(["expert", "event"]).score
    scores = by_expert.unstack().reindex(index=given.expert.unique(), columns=list(EVENTS))
    entropy = weights.expert_entropy(scores.to_numpy())
    weight = weights.expert_weights(entropy)
    experts = pd.DataFrame({"expert": scores.index, "entropy": entropy, "weight": weight})
    return experts, weights.consequences(scores.to_numpy(), weight)


def _note_assumed_consequences(entry: keys.Wall, event_weights: pd.DataFrame, context: Context) -> None:
    names = [TERMS[event] for event in event_weights.event[event_weights.consequence.isna()]]
    if names:
        score = ASSUMED_CONSEQUENCE[entry.safety_class]
        context.note(
            "assumed",
            entry.name,
            "No expert scored {names}, so a consequence of {score:g} is assumed from safety class "
            "{safety_class}. Name a table of scores under `consequences`.",
            names=names,
            score=score,
            safety_class=entry.safety_class,
        )


def _graded(context: Context, suffix: str = "") -> dict[str, Rows]:
    entry, stages, weights = context.wall, context.tables["wall_stages"], context.tables["event_weights"]
    assumed, ahead = ASSUMED_CONSEQUENCE[entry.safety_class], entry.names_ahead
    checks = context.tables[f"stability{suffix}"].merge(weights, on="event").fillna({"consequence": assumed})
    structural = _structural(context, suffix, ahead).assign(weight=0.0, consequence=checks.consequence.max())
    checks = pd.concat([checks, structural], ignore_index=True)
    fallen = list(stages.stage[~stages.stands])
    risk = [row for stage in entry.stages for row in _stage_rows(checks[checks.stage == stage.name], fallen)]
    return {
        f"risk{suffix}": risk,
        f"wall_grades{suffix}": [headline([row for row in risk if row["stage"] in ahead], checks)],
    }


def _structural(context: Context, suffix: str, ahead: list[str]) -> pd.DataFrame:
    """Each stage's worst support, and its moment, as checks. The design stands in for a lost forecast."""
    tables = (context.tables[name] for name in (f"capacity_checks{suffix}", "capacity_checks_design"))
    known, design = (each[each.event.isin(STRUCTURAL_EVENTS)] for each in tables)
    rows = pd.concat([known, design[~design.stage.isin(known.stage)]])
    rows = rows[rows.stage.isin(ahead)].assign(
        factor=lambda rows: rows.capacity / rows.demand,
        probability_score=lambda rows: rows.pf.map(matrix.score_of_pf),
        beta=lambda rows: -ndtri(rows.pf),
        target_beta=matrix.STRUCTURAL_TARGET_BETA,
        required_factor=lambda rows: rows.required_factor.fillna(1.0),
    )
    # An anchor with a narrow band can miss its factor, and yet be less likely to fail than one that does not.
    rows["is_short"] = (rows.factor < rows.required_factor) | (rows.beta < rows.target_beta)
    rows = rows.sort_values(["is_short", "pf", "factor"], ascending=[False, False, True])
    return rows.drop_duplicates(["stage", "event"]).sort_values("event", ascending=False)


def _stage_rows(checks: pd.DataFrame, fallen: list[str]) -> Iterator[Row]:
    """`fallen` holds the stage at which the wall on springs finds no equilibrium, and those after it."""
    rows = []
    for check in checks.itertuples():
        best = check.factor if pd.isna(check.bishop_factor) else check.bishop_factor
        if check.status == "needs_input":
            best = np.nan
        shortfall = matrix.shortfall(
            check.factor, check.required_factor, check.pf, check.beta, check.target_beta, best
        )
        score, told = check.probability_score, shortfall and shortfall_sentence(shortfall, check)
        if check.event == "kick_out" and check.stage in fallen and shortfall != "fails":
            # The wall turns in some way that the moments about one point do not cover.
            score, shortfall = 5.0 if check.stage == fallen[0] else score, "fails"
            told = Text("By stage {stage} the wall has lost its equilibrium.", stage=fallen[0])
        rows.append(
            {
                **{
                    key: getattr(check, key)
                    for key in ("wall", "stage", "event", "weight", "consequence", "pf")
                },
                "probability_score": score,
                "risk": score * check.consequence,
                "grade": grade(score * check.consequence, check.pf),
                "shortfall": shortfall,
                **({"why_en": told.en, "why_zh": told.zh} if told else {}),
            }
        )
    yield from rows
    total = {
        column: round(sum(row["weight"] * row[column] for row in rows), 12)
        for column in ("probability_score", "consequence", "risk")
    }
    worst = next((kind for kind in SHORTFALLS if any(row["shortfall"] == kind for row in rows)), None)
    place = {"wall": rows[0]["wall"], "stage": rows[0]["stage"], "event": "total"}
    yield place | total | {"weight": 1.0, "grade": grade(total["risk"]), "shortfall": worst}


STAGES = (
    Stage(
        "risk_weights",
        weigh,
        ("event_weights", "expert_weights"),
        ("walls", "risk"),
        reads=("expert_scores",),
    ),
    Stage(
        "risk_design",
        grade_design,
        ("risk_design", "wall_grades_design"),
        per="wall",
        reads=("stability_design", "event_weights"),
        may_read=("wall_stages", "capacity_checks_design"),
    ),
    Stage(
        "risk",
        _graded,
        ("risk", "wall_grades"),
        per="wall",
        reads=("stability", "event_weights"),
        may_read=("wall_stages", "capacity_checks_design", "capacity_checks"),
    ),
)
