"""What the shape of an inclinometer's profile shows: its fixed point, its sign, and movement of the toe."""

import numpy as np

from pitwatch.methods.arrays import Floats
from pitwatch.methods.monitoring.quality import ZERO_MM

# The lowest reading may lie one interval above its fixed point, and so be not quite zero.
# A real toe moves as little in the first stages, so it takes several to tell the two apart.
FIXED_END_SHARE = 0.03
STAGES_TO_TELL = 3
TOE_REACH_M = 1.0
# A casing that moves this far away from the pit, and more than toward it, has the wrong sign.
REVERSED_MM = 5.0
SHORT_M, SHORT_SHARE = 1.5, 0.1
# Creep deepens a profile where it is. Growth by this much, with the peak moving down, is excavation.
DUG_MM, DUG_SHARE, DUG_LOWER_M = 2.5, 0.3, 1.0


def fixed_depth_m(depths_m: Floats, deflection_mm: Floats, stages: int, length_m: float) -> float | None:
    """The depth taken as still, from readings of shape (depths, surveys) with NaN where unread.

    None for a casing that is fixed below the wall, or that is corrected for its toe's movement.
    """
    size_mm = np.abs(deflection_mm)
    reached = np.isfinite(size_mm[-1])
    bottom_mm = size_mm[-1, reached]
    nearly_still = (bottom_mm <= FIXED_END_SHARE * np.nanmax(size_mm[:, reached], axis=0)).all()
    if depths_m[-1] <= length_m + TOE_REACH_M and (
        bottom_mm.max() < ZERO_MM
        or (nearly_still and (stages >= STAGES_TO_TELL or is_short(depths_m[-1], length_m)))
    ):
        return min(float(depths_m[-1]), length_m)
    return float(depths_m[0]) if np.nanmax(size_mm[0]) < ZERO_MM else None


def moves_outward(deflection_mm: Floats) -> bool:
    """Whether a profile lies away from the pit, by over 5 mm and twice its greatest inward movement."""
    return bool(-deflection_mm.min() > max(REVERSED_MM, 2 * deflection_mm.max()))


def is_short(foot_m: float, length_m: float) -> bool:
    """Whether a casing ends far enough above the toe for its foot to move."""
    return bool(length_m - foot_m > max(SHORT_M, SHORT_SHARE * length_m))


def head_retreat_mm(first_mm: Floats, last_mm: Floats) -> float:
    """How far a casing has leaned back between two surveys, with little moving in.

    Readings are summed from the foot, so a toe that moves in under a held head reads as the head going back.
    """
    change_mm = (last_mm - first_mm)[np.isfinite(last_mm - first_mm)]
    if len(change_mm) < 3 or -change_mm[0] < 2 * change_mm.max():
        return 0.0
    return float(-change_mm[: len(change_mm) // 4 + 1].mean())


def looks_dug(depths_m: Floats, first_mm: Floats, last_mm: Floats) -> bool:
    """Whether the profile has grown by 30% between two surveys, with its peak at least 1 m lower."""
    read = np.isfinite(first_mm + last_mm)
    if read.sum() < 3:
        return False
    depths_m, first_mm, last_mm = depths_m[read], first_mm[read], last_mm[read]
    has_grown = last_mm.max() - first_mm.max() >= max(DUG_MM, DUG_SHARE * first_mm.max())
    before_m, after_m = (
        depths_m[each >= each.max() - 0.1 * abs(each.max())].mean() for each in (first_mm, last_mm)
    )
    return bool(has_grown and after_m - before_m >= DUG_LOWER_M)


def once_moved_in(deflection_mm: Floats) -> bool:
    """Whether any survey, of shape (surveys, depths), was plainly toward the pit. Then its sign is right."""
    inward_mm, outward_mm = (np.fmax.reduce(side * deflection_mm, axis=1) for side in (1, -1))
    return bool((inward_mm > np.maximum(DUG_MM, 2 * outward_mm)).sum() > 1)
