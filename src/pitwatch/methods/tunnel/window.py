"""The pressures that an operator could use."""

from typing import Any


def window(
    collapse_kpa: float | None,
    blow_out_kpa: float | None,
    water_kpa: float,
    overburden_kpa: float,
    applied_kpa: float | None,
) -> dict[str, Any]:
    """Below the water's pressure the face drains; above the overburden the cover can lift or crack."""
    low = None if collapse_kpa is None else max(collapse_kpa, water_kpa)
    high = None if blow_out_kpa is None else min(blow_out_kpa, overburden_kpa)
    state = "unknown" if low is None or high is None else "open" if low <= high else "none"
    if applied_kpa is None:
        applied = None
    elif applied_kpa < (water_kpa if low is None else low):
        applied = "below"
    elif applied_kpa > (overburden_kpa if high is None else high):
        applied = "above"
    else:
        applied = "inside" if state == "open" else None
    ends = {"low_kpa": low, "high_kpa": high, "collapse_kpa": collapse_kpa, "blow_out_kpa": blow_out_kpa}
    return ends | {"window": state, "applied": applied}
