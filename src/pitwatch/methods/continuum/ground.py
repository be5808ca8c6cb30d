"""What the continuum assumes where a project is silent, and how stiffness varies within a soil."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.soil.values import Soil, default_m_kn_m4
from pitwatch.methods.wall.geometry import Wall

# Soil is about three times as stiff when unloaded as when first loaded.
UNLOADING_FACTOR = 3.0
# Below the toe, stress rises and strain falls. Without this growth the heave of a plane half-space has no
# limit, and the depth of the mesh would decide it. This power counts like a third of a wall length of soil.
STIFFENING_POWER = 4.0

# A rule of thumb, good to a factor of several: about 10 MPa for soft clay and 45 MPa for sand.
MPA_PER_KN_M4 = 0.003
LEAST_ESTIMATE_MPA = 2.0

DRAINED_POISSON = 0.3
# Zhang and Zou's clays, in total stress.
TOTAL_STRESS_POISSON = 0.4
WIDTH_IN_DEPTHS = 3.0


def estimated_e_mpa(soil: Soil) -> float:
    """Young's modulus by a rule of thumb: 0.003 MPa for each kN/m4 of m, and at least 2 MPa."""
    m_kn_m4 = soil.m_kn_m4.mean if soil.m_kn_m4 else default_m_kn_m4(soil.c_kpa.mean, soil.phi_deg.mean)
    return max(LEAST_ESTIMATE_MPA, MPA_PER_KN_M4 * m_kn_m4)


def default_poisson(soil: Soil) -> float:
    """Poisson's ratio where none is given: 0.3 in effective stress, and 0.4 in total stress."""
    return DRAINED_POISSON if soil.separate_water else TOTAL_STRESS_POISSON


def pit_width_m(wall: Wall) -> float:
    """The pit's width as given, or else three times its final depth."""
    return wall.pit_width_m or WIDTH_IN_DEPTHS * wall.stages[-1].depth_m


def stiffening(wall: Wall, x_m: Floats, depth_m: Floats) -> Floats:
    """The factor on a soil's modulus and viscosity: 1 behind the wall, more in front and below the toe."""
    unloaded = (x_m > 0) | (depth_m > wall.length_m)
    return (
        np.where(unloaded, UNLOADING_FACTOR, 1.0) * np.maximum(1, depth_m / wall.length_m) ** STIFFENING_POWER
    )
