"""A face's soil as one uniform ground, and as random variables."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.reliability.nataf import Joint, attainable_correlation
from pitwatch.methods.reliability.variables import variable_of
from pitwatch.methods.soil.values import Soil
from pitwatch.methods.tunnel.face import Face

ATTAINABLE_SHARE = 0.99


def uniform_soil(soil: Soil, face: Face) -> Soil:
    """The soil with its mean unit weight down to the axis, and with su at half the depth of the invert."""
    if soil.saturation_kn_m3 and face.water_depth_m is not None:
        weight, wet_share = soil.unit_weight_kn_m3, min(1.0, max(0.0, 1 - face.water_depth_m / face.axis_m))
        mean_kn_m3 = weight.mean + wet_share * soil.saturation_kn_m3
        soil = replace(soil, unit_weight_kn_m3=replace(weight, mean=mean_kn_m3))
    if (rise := soil.rise) and rise.per_m:
        below_m = min(face.invert_m / 2, rise.to_m) - (rise.from_m or 0.0)
        multiple = max(0.0, 1 + rise.per_m * max(0.0, below_m))
        soil = soil.with_strength("su_kpa", multiple * soil.c_kpa.mean, multiple * soil.c_kpa.sd)
    return soil


def soil_joint(soil: Soil) -> tuple[Joint, float]:
    """The joint distribution of unit weight, c and phi, and the correlation of c and phi that it uses.

    A soil with a mean phi of 0 is undrained, whatever scatter its phi was given.
    """
    unit_weight, c = variable_of(soil.unit_weight_kn_m3), variable_of(soil.c_kpa)
    phi, matrix = variable_of(soil.phi_deg) if soil.phi_deg.mean else 0.0, np.eye(3)
    matrix[1, 2] = matrix[2, 1] = used = attainable_correlation(
        c, phi, soil.c_phi_correlation, ATTAINABLE_SHARE
    )
    return Joint([unit_weight, c, phi], matrix), used
