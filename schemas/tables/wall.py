"""A wall as it was modelled, and its response at design values."""

from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp

MECHANICAL_MODELS = ("springs", "continuum")

WALL = text("Wall")
STAGE = text("Stage")
MECHANICAL_MODEL = text("Mechanical model", among=MECHANICAL_MODELS)

TABLES = (
    table(
        "wall_sections",
        "Each wall as it was modelled.",
        ("wall",),
        wall=WALL,
        safety_class=integer("Safety class", 1, 3),
        length_m=number("Depth of the toe", 0),
        ei_knm2_per_m=number("Bending stiffness", 0),
        surcharge_kpa=number("Load on the ground behind", 0),
        water_depth_m=number("Water level behind the wall; empty if dry", nullable=True),
        pit_width_m=number("Distance to the opposite wall", 0, nullable=True),
        deflection_limit_mm=number("Deflection limit", 0),
    ),
    table(
        "wall_layers",
        "The strata at each wall, with their mean values.",
        ("wall", "top_m"),
        wall=WALL,
        soil=text("Soil"),
        top_m=number("Top", 0),
        bottom_m=number("Bottom", 0),
        unit_weight_kn_m3=number("Unit weight", 0),
        c_kpa=number("Cohesion", 0),
        phi_deg=number("Friction angle", 0, 90),
        m_kn_m4=number("Growth of the subgrade modulus with depth", 0),
    ),
    table(
        "wall_supports",
        "The supports of each wall.",
        ("wall", "support"),
        wall=WALL,
        support=text("Support"),
        depth_m=number("Depth", 0),
        stiffness_kn_m_per_m=number("Stiffness", 0),
        preload_kn_per_m=number("Preload", 0),
        limit_kn_per_m=number("The force that raises an alarm", 0, nullable=True),
        installed=text("The first stage in which it acts"),
        removed=text("The first stage in which it is gone", nullable=True),
    ),
    table(
        "wall_stages",
        "The dig, and whether the spring model stands at each stage at design values.",
        ("wall", "stage"),
        wall=WALL,
        stage=STAGE,
        number=integer("Place in the dig, from 1", 1),
        state=text("Where the dig is", among=("past", "current", "to_come")),
        dig_to_m=number("Dig level", 0),
        pit_water_depth_m=number("Water level in the pit; empty if dry", nullable=True),
        reached=timestamp("When the level was reached", nullable=True),
        left=timestamp("The last day at it", nullable=True),
        stands=flag("False where the spring model has no equilibrium"),
        passive_share=number("Reaction in front over the passive resultant; above 1 fails", nullable=True),
    ),
    table(
        "wall_response",
        "The wall at mean values, before back-analysis. A stage with no equilibrium has no values.",
        ("wall", "stage", "model", "depth_m"),
        wall=WALL,
        stage=STAGE,
        model=MECHANICAL_MODEL,
        depth_m=number("Depth", 0),
        deflection_mm=number("Positive toward the pit", nullable=True),
        moment_knm_per_m=number("Positive with the pit face in tension", nullable=True),
        shear_kn_per_m=number("Slope of the moment; at a support, the greater side", nullable=True),
    ),
    table(
        "support_forces",
        "The supports that are in place, at mean values, before back-analysis.",
        ("wall", "stage", "model", "support"),
        wall=WALL,
        stage=STAGE,
        model=MECHANICAL_MODEL,
        support=text("Support"),
        force_kn_per_m=number("Positive in compression; empty with no equilibrium", nullable=True),
    ),
)
