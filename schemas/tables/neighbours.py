"""What each wall's finished stages showed, and what it takes from its neighbours'."""

from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp
from pitwatch.schemas.tables.wall import MECHANICAL_MODELS, STAGE, WALL

MEMBERS = (*MECHANICAL_MODELS, "trend")
_RECORD = {
    "stage": STAGE,
    "ended": timestamp("Its last survey"),
    "from_m": number("The depth that it started from, or at which the inclinometer read zero", 0),
    "to_m": number("Its depth", 0),
    "added_mm": number("Deflection that it added in five days, apart from the creep of earlier stages"),
    "noise_mm": number("The error of one survey's greatest reading", 0),
    "is_first": flag("The inclinometer saw no stage before it"),
    "creep_shift": number("The wall's creep so far, in standard deviations of its prior"),
    "creep_spread": number("Its standard deviation, in the same unit", 0),
    "measured_mm": number("Greatest deflection at its end"),
    **{
        f"{member}_{quantity}": number(
            f"{means} that `{member}` had forecast from this wall alone", nullable=True
        )
        for member in MEMBERS
        for quantity, means in (("mm", "The median"), ("log_sd", "The spread"))
    },
}
_BELIEF = {
    "soil": text("Soil"),
    "parameter": text("Its spring modulus"),
    "shift": number("Mean, in standard deviations of the prior's logarithm"),
    "spread": number("Standard deviation, in the same unit", 0),
}

TABLES = (
    table(
        "stage_record",
        "Each finished stage that an inclinometer measured.",
        ("wall", "stage"),
        wall=WALL,
        **_RECORD,
    ),
    table(
        "soil_evidence",
        "Each soil's spring modulus, from the wall's finished stages alone.",
        ("wall", "soil", "parameter"),
        wall=WALL,
        **_BELIEF,
    ),
    table(
        "neighbour_record",
        "The rows of `stage_record` that each wall learns from.",
        ("wall", "neighbour", "stage"),
        wall=WALL,
        neighbour=text("The wall that they are of"),
        **_RECORD,
    ),
    table(
        "site_priors",
        "The priors that a wall's back-analysis takes from its neighbours' `soil_evidence`.",
        ("wall", "soil", "parameter"),
        wall=WALL,
        **_BELIEF,
        neighbours=integer("How many walls they come from", 1),
    ),
)
