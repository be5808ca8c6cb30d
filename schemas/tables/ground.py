"""Movement of the ground, and what it does to buildings."""

from pitwatch.schemas.tables.columns import flag, integer, number, probability, table, text
from pitwatch.schemas.tables.forecast import TROUGH_SOURCE, TROUGH_SOURCES, band_of
from pitwatch.schemas.tables.stability import WHERE
from pitwatch.schemas.tables.wall import BY_STAGE, STAGE, WALL

_WHERE = WHERE | {"model": text("Mechanical model")}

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
    table(
        "hardening_stages",
        "How the hardening model ended each stage, at mean values.",
        ("wall", "stage"),
        **BY_STAGE,
        status=text(
            "`collapse`: the ground became a mechanism. `not_converged`: the solver failed, with no sign "
            "of one",
            among=("converged", "collapse", "not_converged", "not_tried"),
        ),
        share_carried=probability("The share of the stage's load that was carried", nullable=True),
        iterations=integer("The solver's iterations", 0, nullable=True),
        strength_factor=number(
            "Factor of safety by strength reduction, up to 4, at the deepest stage and the last",
            0,
            nullable=True,
        ),
    ),
    table(
        "hardening_soils",
        "The hardening model's moduli before back-analysis: at 100 kPa, or at the soil's top if they are "
        "from su.",
        ("wall", "soil"),
        wall=WALL,
        soil=text("Soil"),
        source=text("`given`; `e_mpa`, for Mohr-Coulomb; or what the rule of thumb starts from"),
        undrained=flag("It starts in total stress"),
        e50_mpa=number("Secant modulus", 0, nullable=True),
        eoed_mpa=number("Oedometer modulus", 0, nullable=True),
        eur_mpa=number("Unloading modulus, or Mohr-Coulomb's E", 0),
        g0_mpa=number("Shear modulus at small strains", 0, nullable=True),
        gamma_07=number("Threshold strain", 0, nullable=True),
        stress_exponent=number("Power of stress", 0, nullable=True),
        dilation_deg=number("Angle of dilation", 0, nullable=True),
    ),
    table(
        "ground_field",
        "The hardening model's elements near the wall at each stage's end, at mean values. In a stage that "
        "it did not carry, as they were at the last equilibrium.",
        **BY_STAGE,
        x_m=number("The element's middle, from the wall; positive into the pit"),
        depth_m=number("Its depth", 0),
        width_m=number("Its width", 0),
        height_m=number("Its height", 0),
        across_mm=number("Its movement toward the pit"),
        down_mm=number("Its movement downward"),
        mobilised=probability("The share of its shear strength that is in use"),
    ),
    table(
        "forecast_trough",
        "The ground behind the wall, now and at each stage to come, for the samples in equilibrium.",
        ("wall", "stage", "distance_m"),
        **BY_STAGE,
        source=text(TROUGH_SOURCE, among=TROUGH_SOURCES),
        distance_m=number("Distance behind the wall", 0),
        **band_of("settlement", "mm", "Settlement"),
        **band_of("strain", "pct", "Horizontal strain, positive in tension"),
    ),
    table(
        "building_damage",
        "Each building, now and at each stage to come. A value is empty where the wall has no equilibrium.",
        ("wall", "building", "stage"),
        wall=WALL,
        building=text("Building"),
        stage=STAGE,
        source=text(TROUGH_SOURCE, among=TROUGH_SOURCES),
        measurement=text(
            "`measured`: its settlement and tilt are those of its own points. `measured_plus_forecast`: the "
            "trough's increment since then is added. Empty if no point on it has been read",
            among=("measured", "measured_plus_forecast"),
            nullable=True,
        ),
        tensile_strain_pct=number("Its greatest tensile strain: the median", 0, nullable=True),
        tensile_strain_p05_pct=number("5% point", 0, nullable=True),
        tensile_strain_p95_pct=number("95% point", 0, nullable=True),
        category=integer(
            "At the median: 0 negligible, 1 very slight, 2 slight, 3 moderate, 4 severe or worse", 0, 4
        ),
        category_p95=integer("The category at the 95% point", 0, 4),
        **band_of("settlement", "mm", "Its greatest settlement"),
        tilt=number(
            "Median slope between its two ends, or its outermost points if two are read", 0, nullable=True
        ),
        exceed_probability=probability("Probability of exceeding any of its limits, or of no equilibrium"),
    ),
)
