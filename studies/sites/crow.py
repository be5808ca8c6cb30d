"""The CROW sheet pile wall, with the values of Kratos GeoMechanics' validation case."""

from pitwatch.methods.soil.values import Soil, Uncertain
from pitwatch.methods.wall.geometry import ExcavationStage, Layer, Support, Wall

# What that case gives at its last stage.
DEFLECTION_MM, MOMENT_KNM_PER_M, SUPPORT_KN_PER_M = 107.3, 339.0, 142.0


def crow_wall():
    def soil(name, weight, e_mpa, poisson, c_kpa, phi_deg, k0, delta_deg):
        values = {
            "e_mpa": Uncertain(e_mpa),
            "poisson": Uncertain(poisson),
            "k0": k0,
            "wall_friction_deg": delta_deg,
        }
        return Soil(name, Uncertain(weight), Uncertain(c_kpa), Uncertain(phi_deg), **values)

    return Wall(
        "crow",
        (soil("clay", 18, 0.9, 0.2, 3, 22.5, 0.62, 11.25), soil("sand", 20, 7.4286, 0.3, 0, 32.5, 0.46, 20)),
        (Layer(0, 12), Layer(1, 60)),
        13.0,
        8.4e4,
        tuple(
            ExcavationStage(f"to {depth_m} m", depth_m, 1.5, surcharge_kpa=20.0)
            for depth_m in (0.0, 2.0, 5.0, 8.0)
        ),
        (Support("spring", 1.5, Uncertain(1e4), 2),),
        water_depth_m=1.5,
        pit_width_m=10.0,
    )
