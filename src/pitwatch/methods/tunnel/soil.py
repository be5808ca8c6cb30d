"""A face's soil as random variables."""

import numpy as np

from pitwatch.methods.reliability.nataf import Joint, correlation_range
from pitwatch.methods.reliability.variables import Variable, variable_of
from pitwatch.methods.soil.values import Soil


def soil_joint(soil: Soil) -> tuple[Joint, float]:
    """Unit weight, c and phi, with the nearest correlation of c and phi that they can have.

    A soil without friction is undrained, whatever scatter its phi was given.
    """
    unit_weight, c = variable_of(soil.unit_weight_kn_m3), variable_of(soil.c_kpa)
    phi = variable_of(soil.phi_deg) if soil.phi_deg.mean else 0.0
    correlation, possible = np.eye(3), soil.c_phi_correlation
    if isinstance(c, Variable) and isinstance(phi, Variable) and soil.c_phi_correlation:
        least, most = correlation_range(c, phi)
        possible = min(max(soil.c_phi_correlation, 0.99 * least), 0.99 * most)
        correlation[1, 2] = correlation[2, 1] = possible
    return Joint([unit_weight, c, phi], correlation), possible
