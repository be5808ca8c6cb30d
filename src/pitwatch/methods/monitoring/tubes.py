"""What a tube's readings say of how it was reduced."""

import numpy as np

from pitwatch.methods.arrays import Floats

ZERO_MM = 0.011
# A tube's lowest reading may lie one interval above its fixed point, and so be not quite zero.
# A real toe moves as little in the first digs, so it takes several to tell the two apart.
FIXED_END_SHARE = 0.03
STAGES_TO_TELL = 3
TOE_REACH_M = 1.0
# A tube that moves this far away from the pit, and more than toward it, has the wrong sign.
REVERSED_MM = 5.0


def fixed_depth_m(depths_m: Floats, deflection_mm: Floats, stages: int, length_m: float) -> float | None:
    """The depth taken as still, from readings of shape (depths, surveys) with NaN where unread.

    None for a tube that is fixed below the wall, or that is corrected for its toe's movement.
    """
    size_mm = np.abs(deflection_mm)
    reached = np.isfinite(size_mm[-1])
    bottom_mm = size_mm[-1, reached]
    nearly_still = (bottom_mm <= FIXED_END_SHARE * np.nanmax(size_mm[:, reached], axis=0)).all()
    if depths_m[-1] <= length_m + TOE_REACH_M and (
        bottom_mm.max() < ZERO_MM or (nearly_still and stages >= STAGES_TO_TELL)
    ):
        return min(float(depths_m[-1]), length_m)
    return float(depths_m[0]) if np.nanmax(size_mm[0]) < ZERO_MM else None


def moves_outward(deflection_mm: Floats) -> bool:
    return bool(-deflection_mm.min() > max(REVERSED_MM, 2 * deflection_mm.max()))
