"""The pressures between collapse and blow-out."""

from typing import Any


def window(low: float | None, high: float | None, applied_kpa: float | None) -> dict[str, Any]:
    window = "unknown" if low is None or high is None else "open" if low <= high else "none"
    if applied_kpa is None:
        applied = None
    elif low is not None and applied_kpa < low:
        applied = "below"
    elif high is not None and applied_kpa > high:
        applied = "above"
    else:
        applied = "inside" if window == "open" else None
    return {"low_kpa": low, "high_kpa": high, "window": window, "applied": applied}
