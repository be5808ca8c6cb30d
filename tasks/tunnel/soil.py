"""A face's soil as random variables."""

import numpy as np

from pitwatch.methods.reliability.nataf import Joint, correlation_range
from pitwatch.methods.reliability.variables import Variable, variable_of
from pitwatch.methods.soil.values import Soil
from pitwatch.tasks.tunnel.notes import FaceNotes


def soil_joint(notes: FaceNotes, soil: Soil) -> Joint:
    """Unit weight, c and phi. A soil without friction is undrained, whatever scatter its phi was given."""
    unit_weight, c = variable_of(soil.unit_weight_kn_m3), variable_of(soil.c_kpa)
    phi = variable_of(soil.phi_deg) if soil.phi_deg.mean else 0.0
    correlation = np.eye(3)
    if isinstance(c, Variable) and isinstance(phi, Variable) and soil.c_phi_correlation:
        least, most = correlation_range(c, phi)
        possible = min(max(soil.c_phi_correlation, 0.99 * least), 0.99 * most)
        if possible != soil.c_phi_correlation:
            notes.weakened_correlation(soil.c_phi_correlation, possible)
        correlation[1, 2] = correlation[2, 1] = possible
    return Joint([unit_weight, c, phi], correlation)
