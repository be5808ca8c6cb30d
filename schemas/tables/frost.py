"""Frost-heave grades, and the clouds and weights behind them."""

from pitwatch.schemas.project.frost import INDICATORS
from pitwatch.schemas.tables.columns import flag, integer, number, probability, table, text

GRADES = range(1, 6)

TABLES = (
    table(
        "frost_heave",
        "The frost-heave grade of each lab sample that has the indicators.",
        sample=text("Sample"),
        borehole=text("Its borehole", nullable=True),
        soil=text("Its soil", nullable=True),
        grade=integer("1 (no heave) to 5 (very strong heave)", 1, 5),
        **{f"certainty_{grade}": probability(f"Weighted membership of grade {grade}") for grade in GRADES},
        grade_share=probability("Share of the random clouds that give this grade"),
        doubtful=flag("The sample is far from every grade's centre, or its grade changes with the clouds"),
        **{indicator: number("Indicator", nullable=True) for indicator in INDICATORS},
        measured_grade=integer("Code grade of the measured heave", 1, 5, nullable=True),
        second_measured_grade=integer("Code grade of the heave in a second freeze", 1, 5, nullable=True),
    ),
    table(
        "frost_clouds",
        "The normal cloud of each indicator and grade.",
        ("indicator", "grade"),
        indicator=text("Indicator", among=INDICATORS),
        grade=integer("Grade", 1, 5),
        centre=number("Ex: the middle of the grade's range"),
        entropy=number("En: a sixth of its width", 0),
        weight=probability("The indicator's weight"),
        weight_source=text("Where the weights came from", among=("samples", "paper", "project")),
    ),
)
