"""Cautious limit pressures from the stress fields of Davis et al. (1980), carried over to friction."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.tunnel.face import CAUTIOUS_SIGN, Face, Mode

_NEARLY_ZERO_DEG = 1e-4


def closed_form_kpa(face: Face, mode: Mode, grounds: Floats) -> Floats:
    """The effective limit pressure for each row of unit weight, c and phi.

    With H = c cot(phi), K = Ka for collapse or Kp for blow-out, R = 1 + 2C/D, surcharge q and the soil's own
    stress s at the axis, the better of a thick cylinder and a thick sphere round the face:

        p + H = K ((q + H) R^(1 - 1/K) + s)        p + H = (q + H) R^(2 - 2/K) + s

    Weight enters as an isotropic stress, so these are safe-side bounds for a pressure that grows with depth.
    At phi = 0 they are Davis's stability numbers 2 + 2 ln R and 4 ln R.
    """
    unit_weight, c, phi_deg = grounds.T
    phi_deg = np.where(np.abs(phi_deg) < _NEARLY_ZERO_DEG, _NEARLY_ZERO_DEG, np.clip(phi_deg, -20, 70))
    sign, phi = CAUTIOUS_SIGN[mode], np.radians(phi_deg)
    k = (1 - sign * np.sin(phi)) / (1 + sign * np.sin(phi))
    attraction = c / np.tan(phi)
    decay = (1 + 2 * face.cover_ratio) ** (1 - 1 / k)
    weight = face.effective_stress_kpa(unit_weight, face.axis_m)
    cylinder = k * ((face.surcharge_kpa + attraction) * decay + weight) - attraction
    sphere = (face.surcharge_kpa + attraction) * decay**2 + weight - attraction
    return sign * np.minimum(sign * cylinder, sign * sphere)
