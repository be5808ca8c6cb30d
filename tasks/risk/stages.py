"""The risk matrix: events' weights, experts' consequences, and a grade for every event, stage and wall."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pitwatch.methods.risk import matrix, weights
from pitwatch.methods.risk.matrix import ASSUMED_CONSEQUENCE, grade
from pitwatch.schemas.project import walls as keys
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.risk import SHORTFALLS
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.risk.headline import headline
from pitwatch.tasks.stage import Context, Stage
from pitwatch.wording.terms import TERMS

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
    entry, stages = context.wall, context.tables["wall_stages"]
    checks = context.tables[f"stability{suffix}"].merge(context.tables["event_weights"], on="event")
    checks = checks.fillna({"consequence": ASSUMED_CONSEQUENCE[entry.safety_class]})
    fallen = list(stages.stage[~stages.stands])
    by_stage = [list(_stage_rows(checks[checks.stage == stage.name], fallen)) for stage in entry.stages]
    ahead = [row for rows in by_stage[entry.current_stage or 0 :] for row in rows]
    return {
        f"risk{suffix}": [row for rows in by_stage for row in rows],
        f"wall_grades{suffix}": [headline(ahead, checks)],
    }


def _stage_rows(checks: pd.DataFrame, fallen: list[str]) -> Iterator[Row]:
    """`fallen` holds the stage at which the wall on springs finds no equilibrium, and those after it."""
    rows = []
    for check in checks.itertuples():
        score = check.probability_score
        shortfall = matrix.shortfall(
            check.factor, check.required_factor, check.pf, check.beta, check.target_beta
        )
        if check.event == "kick_out" and check.stage in fallen and shortfall != "fails":
            # The wall turns in some way that the moments about one point do not cover.
            score, shortfall = 5.0 if check.stage == fallen[0] else score, "fails"
        rows.append(
            {
                "wall": check.wall,
                "stage": check.stage,
                "event": check.event,
                "weight": check.weight,
                "probability_score": score,
                "consequence": check.consequence,
                "risk": score * check.consequence,
                "grade": grade(score * check.consequence),
                "shortfall": shortfall,
            }
        )
    yield from rows
    total = {
        column: round(sum(row["weight"] * row[column] for row in rows), 12)
        for column in ("probability_score", "consequence", "risk")
    }
    worst = next((kind for kind in SHORTFALLS if any(row["shortfall"] == kind for row in rows)), None)
    yield (
        rows[0] | total | {"event": "total", "weight": 1.0, "grade": grade(total["risk"]), "shortfall": worst}
    )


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
        may_read=("wall_stages",),
    ),
    Stage(
        "risk",
        _graded,
        ("risk", "wall_grades"),
        per="wall",
        reads=("stability", "event_weights"),
        may_read=("wall_stages",),
    ),
)
