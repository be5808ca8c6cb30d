"""The risk matrix, its weights and each wall's headline grade."""

from pitwatch.schemas.tables.columns import integer, number, probability, table, text
from pitwatch.schemas.tables.stability import EVENTS, WHERE, before_and_after

SHORTFALLS = {
    "fails": "the best estimate of the factor is below 1, pf is above 0.5, or the wall has no equilibrium",
    "unknown": "no probability could be computed",
    "factor": "the factor is below the required one",
    "beta": "beta is below its target, or a support or the section has a pf above 0.1",
}
_SHORTFALL = text(
    "What the matrix does not show. " + "; ".join(f"`{key}`: {means}" for key, means in SHORTFALLS.items()),
    among=(*SHORTFALLS,),
    nullable=True,
)

STRUCTURAL_EVENTS = ("support", "bending", "pull_out", "anchor_block")

TABLES = (
    *before_and_after(
        "capacity_checks",
        "Each support's force and the wall's moment against their capacities, at this stage and those to "
        "come.",
        ("wall", "stage", "event", "member", "model"),
        **WHERE,
        event=text(
            "`deflection` is the wall's own, now, where its tube is too short to read it. `free_length` is "
            "an anchor's, against the length that clears the active wedge",
            among=(*STRUCTURAL_EVENTS, "deflection", "free_length"),
        ),
        member=text("The support, or the section's depths; empty for the whole wall"),
        model=text("The model that gives it. With no survey to choose between them, the worse"),
        demand=number("The median", nullable=True),
        demand_p05=number("5% point", nullable=True),
        demand_p95=number("95% point", nullable=True),
        capacity=number("As given; for pull-out and the block, at mean values", 0),
        unit=text("Unit of those"),
        pf=probability("Chance that the demand passes the capacity, if the wall stands"),
        required_factor=number("The least capacity over demand, where that is not 1", 0, nullable=True),
    ),
    *before_and_after(
        "risk",
        "The risk of each event at each stage, and their weighted total, after monitoring.",
        ("wall", "stage", "event"),
        **WHERE,
        event=text("The failure, or `total`", among=(*EVENTS, *STRUCTURAL_EVENTS, "total")),
        weight=probability(
            "The event's weight; 1 for the total, and 0 for those that the paper's total omits"
        ),
        probability_score=number("1 to 5; for the total, the weighted mean", 1, 5),
        consequence=number("1 to 5; for the total, the weighted mean", 1, 5),
        risk=number("Probability score times consequence; for the total, the weighted sum", 1, 25),
        grade=integer("1 up to a risk of 4, 2 up to 9, 3 up to 15, else 4; 4 if pf is 0.9 or more", 1, 4),
        shortfall=_SHORTFALL,
        pf=probability("The event's probability", nullable=True),
        why_en=text("The shortfall in English", nullable=True),
        why_zh=text("The same in Chinese", nullable=True),
    ),
    *before_and_after(
        "wall_grades",
        "Each wall's headline grade after monitoring, over the current stage and those to come.",
        ("wall",),
        wall=WHERE["wall"],
        grade=integer("The worse of the total and the worst event; at least 2 with a shortfall", 1, 4),
        stage=text("The stage that sets it"),
        event=text("The event that sets it, or `total`", among=(*EVENTS, *STRUCTURAL_EVENTS, "total")),
        risk=number("That event's risk", 1, 25),
        total_risk=number("The greatest weighted total", 1, 25),
        total_grade=integer("Its grade", 1, 4),
        shortfall=_SHORTFALL,
        why_en=text("The reason for the grade, in English"),
        why_zh=text("The same in Chinese"),
        decision_en=text("What to do, in English"),
        decision_zh=text("The same in Chinese"),
    ),
    table(
        "event_weights",
        "The weight of each event, from the pairwise comparisons.",
        ("event",),
        event=text("The failure", among=EVENTS),
        weight=probability("Its weight"),
        consequence=number("The experts' weighted score, if any scored it", 1, 5, nullable=True),
        consistency_ratio=number("Of the whole matrix; above 0.1 the comparisons contradict each other", 0),
    ),
    table(
        "expert_weights",
        "The weight of each expert: the closer to the panel's mean, the greater.",
        ("expert",),
        expert=text("Expert"),
        entropy=number("Entropy of the expert's distances from the mean", 0),
        weight=probability("The expert's weight"),
    ),
)
