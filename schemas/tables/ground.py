"""Movement of the ground, from the continuum model."""

from pitwatch.schemas.tables.columns import number, table, text

_WHERE = {"wall": text("Wall"), "stage": text("Stage of the dig"), "model": text("Mechanical model")}

TABLES = (
    table(
        "ground_response",
        "Settlement behind the wall at each stage's end, at mean values and before back-analysis.",
        **_WHERE,
        distance_m=number("Distance behind the wall", 0),
        settlement_mm=number("Settlement, positive downward", nullable=True),
    ),
    table(
        "base_heave",
        "Heave at the middle of the pit's floor at each stage's end, at mean values.",
        ("wall", "stage", "model"),
        **_WHERE,
        heave_mm=number("Heave, positive upward", nullable=True),
    ),
)
