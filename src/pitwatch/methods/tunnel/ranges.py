"""The range in which each method applies."""

import math

import numpy as np

from pitwatch.methods.tunnel.face import Face, Ground
from pitwatch.wording.text import Text

DIAMETERS_M = (0.5, 25.0)
COVER_RATIOS = (0.5, 20.0)
MOST_PHI_DEG = 50.0
FELA_MOST_COVER_RATIO = 4.0
FELA_MOST_PHI_DEG = 45.0
FELA_MOST_COHESION_RATIO = 2.0
UNIFORM_SUPPORT_RATIO = 8.0
"""Face weight over strength up to which one pressure holds both crown and invert. None does from about 11."""


def obstacle(face: Face, ground: Ground) -> Text | None:
    """The reason that no method applies to the face, with its remedy. None if some method does."""
    if not DIAMETERS_M[0] <= face.diameter_m <= DIAMETERS_M[1]:
        return Text(
            "its diameter of {diameter:g} m is outside {narrowest:g} to {widest:g} m. Check `diameter_m`",
            diameter=face.diameter_m,
            narrowest=DIAMETERS_M[0],
            widest=DIAMETERS_M[1],
        )
    if not COVER_RATIOS[0] <= round(face.cover_ratio, 9) <= COVER_RATIOS[1]:
        return Text(
            "its cover of {cover:.3g} diameters is outside {shallowest:g} to {deepest:g}. Check `cover_m`",
            cover=face.cover_ratio,
            shallowest=COVER_RATIOS[0],
            deepest=COVER_RATIOS[1],
        )
    if ground.phi_deg > MOST_PHI_DEG:
        return Text(
            "a friction angle of {phi_deg:g}° is above {MOST_PHI_DEG:g}°. Check `phi_deg`",
            phi_deg=ground.phi_deg,
            MOST_PHI_DEG=MOST_PHI_DEG,
        )
    submerged = face.water_depth_m is not None and face.water_depth_m < face.invert_m
    if submerged and ground.unit_weight_kn_m3 <= face.water_kn_m3:
        return Text("its soil is no heavier than water. Give the bulk unit weight, not the buoyant one")
    return (
        Text("its soil has no strength. Give `c_kpa` or `phi_deg`")
        if strength_kpa(face, ground) <= 0
        else None
    )


def mechanism_least_phi_deg(face: Face) -> float:
    """The least phi for which the rotating block is used.

    With less friction the soil flows, and a rigid block understates the pressure, especially at depth.
    """
    return float(np.interp(face.cover_ratio, [1, 3], [5, 10]))


def fela_applies(face: Face, ground: Ground) -> bool:
    """Whether the cover, friction and cohesion lie in the range of 3D finite-element limit analysis."""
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
