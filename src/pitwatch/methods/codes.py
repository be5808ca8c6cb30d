"""The values that each code gives, by safety class. Class 1 is the strictest."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Requirements:
    """What a design code requires of a wall of one safety class."""

    factors: Mapping[str, float]
    """The required factor of safety against each kind of failure."""
    target_beta: float
    """The target reliability index."""
    consequence: float
    """The consequence score, from 1 to 5, that is assumed where no expert has scored a failure."""


@dataclass(frozen=True)
class AlarmDefaults:
    """The limits that a monitoring code gives for one safety class."""

    movement_mm: float
    share_of_depth: float
    """A wall's deflection is also limited to this share of the final excavation depth."""
    rate_mm_day: float
    share_of_capacity: float
    """A support's alarm level, as a share of its capacity."""


# The factor for the anchored block goes with Kranz's method, and is not from JGJ 120.
_FACTORS = {
    "overall": (1.35, 1.30, 1.25),
    "kick_out": (1.25, 1.20, 1.15),
    "heave": (1.8, 1.6, 1.4),
    "uplift": (1.1, 1.1, 1.1),
    "seepage": (1.6, 1.5, 1.4),
    "pull_out": (1.8, 1.6, 1.4),
    "anchor_block": (1.5, 1.5, 1.5),
}
JGJ_120 = {
    number: Requirements({event: each[number - 1] for event, each in _FACTORS.items()}, beta, consequence)
    for number, beta, consequence in ((1, 3.7, 4.0), (2, 3.2, 3.0), (3, 2.7, 2.0))
}
"""JGJ 120-2012, with the reliability indices of GB 50068 for ductile failure."""

GB_50497 = {
    1: AlarmDefaults(movement_mm=30.0, share_of_depth=0.003, rate_mm_day=2.0, share_of_capacity=0.6),
    2: AlarmDefaults(movement_mm=40.0, share_of_depth=0.004, rate_mm_day=3.0, share_of_capacity=0.7),
    3: AlarmDefaults(movement_mm=50.0, share_of_depth=0.006, rate_mm_day=4.0, share_of_capacity=0.7),
}
"""GB 50497-2019, at the lower end of each range."""
