"""The range of support pressure that an operator can use."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Window:
    """The usable pressures at one target reliability index. None is a pressure that could not be found."""

    target_beta: float
    collapse_kpa: float | None
    blow_out_kpa: float | None
    low_kpa: float | None
    high_kpa: float | None
    applied: Literal["below", "inside", "above"] | None
    """Where the applied pressure lies, if one is given and that can be told."""

    @property
    def state(self) -> Literal["open", "none", "unknown"]:
        """`open` if some pressure is usable, `none` if no pressure is, and `unknown` if an end is missing."""
        if self.low_kpa is None or self.high_kpa is None:
            return "unknown"
        return "open" if self.low_kpa <= self.high_kpa else "none"


def window(
    target_beta: float,
    design_kpa: list[float | None],
    water_kpa: float,
    overburden_kpa: float,
    applied_kpa: float | None,
) -> Window:
    """Narrows the range between the design pressures against collapse and blow-out, which `design_kpa` holds.

    Below the water pressure the face drains. Above the overburden the ground can lift or crack.
    """
    collapse_kpa, blow_out_kpa = design_kpa
    low = None if collapse_kpa is None else max(collapse_kpa, water_kpa)
    high = None if blow_out_kpa is None else min(blow_out_kpa, overburden_kpa)
    ends = target_beta, collapse_kpa, blow_out_kpa, low, high
    if applied_kpa is None:
        return Window(*ends, None)
    if applied_kpa < (water_kpa if low is None else low):
        return Window(*ends, "below")
    if applied_kpa > (overburden_kpa if high is None else high):
        return Window(*ends, "above")
    return Window(*ends, None if low is None or high is None else "inside")
