"""What the codes ask of a wall, and the part of a wall that its checks depend on."""

from dataclasses import replace

from pitwatch.methods.wall.geometry import Wall

# JGJ 120-2012, for safety classes 1, 2 and 3.
REQUIRED_FACTORS = {
    "overall": (1.35, 1.30, 1.25),
    "kick_out": (1.25, 1.20, 1.15),
    "heave": (1.8, 1.6, 1.4),
    "uplift": (1.1, 1.1, 1.1),
    "seepage": (1.6, 1.5, 1.4),
}
# GB 50068's indices for ductile failure.
TARGET_BETA = (3.7, 3.2, 2.7)
# The first three are from the JCSS Probabilistic Model Code, part 3.7. The last two are by judgement.
METHOD_COV = {"overall": 0.10, "kick_out": 0.10, "heave": 0.15, "uplift": 0.05, "seepage": 0.15}


def bearing_on_stability(wall: Wall) -> Wall:
    """Without stiffnesses and durations, so that changing those, or dating a stage, recomputes nothing."""
    return replace(
        wall,
        ei_knm2_per_m=0.0,
        soils=tuple(
            replace(soil, m_kn_m4=None, e_mpa=None, poisson=None, k0=None, viscosity_mpa_day=None, pinned=())
            for soil in wall.soils
        ),
        stages=tuple(replace(dig, days=0.0) for dig in wall.stages),
    )


def stage_alone(wall: Wall, index: int) -> Wall:
    standing = (replace(each, installed=0, removed=None) for each in wall.supports if each.acts_in(index))
    return replace(wall, stages=(wall.stages[index],), supports=tuple(standing))
