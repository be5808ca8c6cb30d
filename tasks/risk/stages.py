"""The risk matrix: events' weights, experts' consequences, and a grade for every event, stage and wall."""

from typing import Any

import numpy as np
import pandas as pd

from pitwatch.assessment.grades import EventWeight, WallChecks, grade_wall
from pitwatch.assessment.limits import requirements_of
from pitwatch.assessment.results import CapacityCheck, StabilityCheck
from pitwatch.methods.risk import weights
from pitwatch.schemas.tables import Rows
from pitwatch.schemas.tables.records import row_of
from pitwatch.schemas.tables.stability import EVENTS
from pitwatch.tasks.stage import Context, Stage
from pitwatch.wording.notes import assumed, untrusted
from pitwatch.wording.terms import TERMS


def weigh(context: Context) -> dict[str, Rows]:
    if not context.project.walls:
        return {}
    experts, consequence = _panel(context)
    return {
        "event_weights": _event_weights(context).assign(consequence=consequence),
        "expert_weights": experts,
    }


def _event_weights(context: Context) -> pd.DataFrame:
    weight, ratio = weights.pairwise_weights(np.array(context.project.risk.pairwise))
    if ratio > weights.ACCEPTABLE_CONSISTENCY_RATIO:
        note = untrusted(
            "The pairwise comparisons contradict each other (consistency ratio {ratio:.2f}, above 0.1), so "
            "the weighted risks are unreliable. Revise them.",
            ratio=ratio,
        )
        context.add([note.on("risk.pairwise")])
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


def grade_design(context: Context) -> dict[str, Rows]:
    if names := [TERMS[each.event] for each in context.records(EventWeight) if each.consequence is None]:
        note = assumed(
            "No expert scored {names}, so a consequence of {score:g} is assumed from safety class "
            "{safety_class}. Name a table of scores under `consequences`.",
            names=names,
            score=requirements_of(context.wall).consequence,
            safety_class=context.wall.safety_class,
        )
        context.add([note])
    return _graded(context, "_design")


def _graded(context: Context, suffix: str = "") -> dict[str, Rows]:
    checks = WallChecks(
        context.wall,
        weights={each.event: each for each in context.records(EventWeight)},
        stability=context.records(StabilityCheck, f"stability{suffix}"),
        members=context.records(CapacityCheck, f"capacity_checks{suffix}"),
        design_members=context.records(CapacityCheck, "capacity_checks_design"),
        fallen=list(context.rows("wall_stages", stands=False).stage),
    )
    risks, grade = grade_wall(checks)
    return {
        f"risk{suffix}": [row_of(each, "risk") for each in risks],
        f"wall_grades{suffix}": [row_of(grade, "wall_grades")],
    }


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
