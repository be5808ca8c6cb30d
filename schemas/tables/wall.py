"""A wall as it was modelled, and its response at design values."""

from typing import get_args

from pitwatch.schemas.project.walls import ModelName
from pitwatch.schemas.tables.columns import flag, integer, number, table, text, timestamp

MECHANICAL_MODELS = get_args(ModelName)

SIDES = ("behind", "in_front")

WALL = text("Wall")
STAGE = text("Stage")
MECHANICAL_MODEL = text("Mechanical model", among=MECHANICAL_MODELS)
BY_STAGE = {"wall": WALL, "stage": STAGE}
BY_MODEL = BY_STAGE | {"model": MECHANICAL_MODEL}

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
        soil_reaction=text("The kind of springs", nullable=True),
        ground_level_m=number("Elevation of the ground, from which depths run", nullable=True),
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
        c_kpa=number("Cohesion, or su at the top", 0),
        phi_deg=number("Friction angle", 0, 90),
        m_kn_m4=number("Growth of the subgrade modulus with depth, if it has one", 0, nullable=True),
        subgrade_kn_m3=number("Or that modulus at the top", 0, nullable=True),
        saturated_unit_weight_kn_m3=number("Unit weight below the water", 0, nullable=True),
        su_kpa=number("Undrained strength at the top; empty in a drained soil", 0, nullable=True),
        su_gradient_kpa_m=number("Its rise with depth", nullable=True),
        wall_friction_deg=number("Friction on the wall", 0, nullable=True),
        ka=number("Horizontal active coefficient", 0, nullable=True),
        k0=number("Coefficient at rest", 0, nullable=True),
        kp=number("Horizontal passive coefficient", 0, nullable=True),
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
        kind=text("What it is", among=("strut", "anchor", "slab"), nullable=True),
        angle_deg=number("Below the horizontal", 0, nullable=True),
        lock_off_kn_per_m=number("The force that the jack sets", 0, nullable=True),
        yield_kn_per_m=number("The force at which it yields", 0, nullable=True),
    ),
    table(
        "wall_stages",
        "The excavation stages, and whether the spring model is in equilibrium in each at design values.",
        ("wall", "stage"),
        **BY_STAGE,
        number=integer("Its number, from 1", 1),
        state=text("Whether the excavation has reached it", among=("past", "current", "to_come")),
        dig_to_m=number("Excavation level", 0),
        pit_water_depth_m=number("Water level in the pit; empty if dry", nullable=True),
        reached=timestamp("When the level was reached", nullable=True),
        left=timestamp("The last day at it", nullable=True),
        stands=flag("False where the spring model has no equilibrium"),
        passive_share=number("Reaction in front over the passive resultant; above 1 fails", nullable=True),
        water_depth_m=number("Water level behind the wall; empty if dry", nullable=True),
        surcharge_kpa=number("Uniform load on the ground behind", 0, nullable=True),
    ),
    table(
        "earth_pressures",
        "The pressure on each face of the wall on springs, at mean values. All include the water's.",
        ("wall", "stage", "side", "depth_m"),
        **BY_STAGE,
        side=text("The face", among=SIDES),
        depth_m=number("Depth of an element's middle", 0),
        pressure_kpa=number("The pressure; empty with no equilibrium", nullable=True),
        water_kpa=number("The water's part; 0 in a soil that is taken in total stress", 0),
        active_kpa=number("Its least value, where the springs have one", nullable=True),
        passive_kpa=number("Its greatest value", nullable=True),
    ),
    table(
        "wall_response",
        "The wall at mean values, before back-analysis. A stage with no equilibrium has no values.",
        ("wall", "stage", "model", "depth_m"),
        **BY_MODEL,
        depth_m=number("Depth", 0),
        deflection_mm=number("Positive toward the pit", nullable=True),
        moment_knm_per_m=number("Positive with the pit face in tension", nullable=True),
        shear_kn_per_m=number("Slope of the moment; at a support, the greater side", nullable=True),
    ),
    table(
        "support_forces",
        "The supports that are in place, at mean values, before back-analysis.",
        ("wall", "stage", "model", "support"),
        **BY_MODEL,
        support=text("Support"),
        force_kn_per_m=number(
            "Along it, positive as it holds the wall back; empty with no equilibrium", nullable=True
        ),
    ),
)
