"""The risk matrix, its weights and each wall's headline grade."""

from pitwatch.schemas.grades import STRUCTURAL_EVENTS, Risk, WallGrade
from pitwatch.schemas.tables.columns import columns_of, number, probability, table, text
from pitwatch.schemas.tables.stability import EVENTS, WHERE, before_and_after

TABLES = (
    *before_and_after(
        "capacity_checks",
        "Each support's force and the wall's moment against their capacities, at this stage and those to "
        "come.",
        ("wall", "stage", "event", "member", "model"),
        **WHERE,
        event=text(
            "`deflection` is the wall's own, now, where its inclinometer is too short to read it. "
            "`free_length` is an anchor's, against the length that clears the active wedge",
            among=(*STRUCTURAL_EVENTS, "deflection", "free_length"),
        ),
        member=text("The support, or the section's depths; empty for the whole wall"),
        model=text("The model that gives it. With no survey to choose between them, the worse"),
        demand=number("The median", nullable=True),
        demand_p05=number("5% point", nullable=True),
        demand_p95=number("95% point", nullable=True),
        capacity=number("As given; for pull-out and the block, at mean values", 0),
        unit=text("Unit of those"),
        pf=probability("The probability that the demand exceeds the capacity, if there is equilibrium"),
        required_factor=number("The least capacity over demand, where that is not 1", 0, nullable=True),
    ),
    *before_and_after(
        "risk", str(Risk.__doc__), ("wall", "stage", "event"), **columns_of(Risk, why="why_en")
    ),
    *before_and_after(
        "wall_grades",
        str(WallGrade.__doc__),
        ("wall",),
        **columns_of(WallGrade, why="why_en", decision="decision_en"),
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
