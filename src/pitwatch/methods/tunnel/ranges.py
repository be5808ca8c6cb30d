"""What each method covers."""

import math
from typing import Literal

import numpy as np

from pitwatch.methods.tunnel.face import Face, Ground

DIAMETERS_M = (0.5, 25.0)
COVER_RATIOS = (0.5, 20.0)
MOST_PHI_DEG = 50.0
FELA_MOST_COVER_RATIO = 4.0
FELA_MOST_PHI_DEG = 45.0
FELA_MOST_COHESION_RATIO = 2.0
UNIFORM_SUPPORT_RATIO = 8.0
"""Face weight over strength up to which one pressure holds both crown and invert. None does from about 11."""

Obstacle = Literal["diameter", "cover", "friction", "no_strength", "floats"]


def obstacle(face: Face, ground: Ground) -> Obstacle | None:
    """Why no method covers the face, if none does."""
    submerged = face.water_depth_m is not None and face.water_depth_m < face.cover_m + face.diameter_m
    if not DIAMETERS_M[0] <= face.diameter_m <= DIAMETERS_M[1]:
        return "diameter"
    if not COVER_RATIOS[0] <= round(face.cover_ratio, 9) <= COVER_RATIOS[1]:
        return "cover"
    if ground.phi_deg > MOST_PHI_DEG:
        return "friction"
    if submerged and ground.unit_weight_kn_m3 <= face.water_kn_m3:
        return "floats"
    return "no_strength" if strength_kpa(face, ground) <= 0 else None


def mechanism_least_phi_deg(face: Face) -> float:
    """With less friction the soil flows, and a rigid block understates the pressure; the more so at depth."""
    return float(np.interp(face.cover_ratio, [1, 3], [5, 10]))


def fela_covers(face: Face, ground: Ground) -> bool:
    return (
        face.cover_ratio <= FELA_MOST_COVER_RATIO
        and ground.phi_deg <= FELA_MOST_PHI_DEG
        and ground.c_kpa <= FELA_MOST_COHESION_RATIO * ground.unit_weight_kn_m3 * face.diameter_m
    )


def face_weight_kpa(face: Face, unit_weight_kn_m3: float) -> float:
    """The growth of effective stress from crown to invert."""
    depths_m = face.cover_m + np.array([0, face.diameter_m])
    return float(np.diff(face.effective_stress_kpa(unit_weight_kn_m3, depths_m))[0])


def strength_kpa(face: Face, ground: Ground) -> float:
    """The radius of Mohr's circle at failure, centred on the effective overburden at the axis."""
    phi = math.radians(ground.phi_deg)
    stress_kpa = face.surcharge_kpa + float(face.effective_stress_kpa(ground.unit_weight_kn_m3, face.axis_m))
    return ground.c_kpa * math.cos(phi) + stress_kpa * math.sin(phi)


def needs_graded_support(face: Face, ground: Ground) -> bool:
    """Whether soil may run in at the invert while the same pressure lifts the crown."""
    return face_weight_kpa(face, ground.unit_weight_kn_m3) > UNIFORM_SUPPORT_RATIO * strength_kpa(
        face, ground
    )
