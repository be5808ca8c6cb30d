"""One axis of a plot: its range and its ticks."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from pitwatch.wording import formats as show

MARGIN = 0.04
DAY_STEPS = (1, 2, 3, 5, 7, 10, 14, 21, 28, 42, 56, 91, 122, 182, 365)


class Axis:
    """Spans what is drawn on it, unless `between` says otherwise."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.least, self.greatest = math.inf, -math.inf
        self.is_reversed = False
        self.is_dated = False
        self.named: Mapping[float, str] | None = None
        """Ticks in place of the round numbers."""
        self.label: Callable[[float], str] = show.given
        self._ends: tuple[float, float] | None = None

    def take(self, values: Any) -> Any:
        """The values as floats, once the axis has grown to hold them."""
        values = np.asarray(values, float)
        if (finite := values[np.isfinite(values)]).size:
            self.least, self.greatest = min(self.least, finite.min()), max(self.greatest, finite.max())
        return values

    def between(self, start: float, end: float) -> None:
        """Fixes the values at the left and right, or at the bottom and top."""
        if start != end and math.isfinite(end - start):
            self._ends = start, end

    @property
    def ends(self) -> tuple[float, float]:
        if self._ends:
            return self._ends
        low, high = (self.least, self.greatest) if self.least <= self.greatest else (0.0, 1.0)
        # Rounding error is no range to magnify.
        margin = MARGIN * (high - low) if high - low > 1e-9 * max(1.0, abs(high)) else 1.0
        margin = max(margin, 1.0) if self.is_dated else margin
        return (high + margin, low - margin) if self.is_reversed else (low - margin, high + margin)

    def share(self, values: Any) -> Any:
        """0 at the start of the axis and 1 at its end."""
        start, end = self.ends
        return (values - start) / (end - start)

    def ticks(self) -> dict[float, str]:
        low, high = sorted(self.ends)
        if self.named is not None:
            return {value: name for value, name in self.named.items() if low <= value <= high}
        if self.is_dated:
            step = next((days for days in DAY_STEPS if 4 * days > high - low), math.ceil((high - low) / 4))
            return {day: str(np.datetime64(int(day), "D")) for day in _multiples(step, low, high)}
        power = 10.0 ** math.floor(math.log10((high - low) / 6))
        size = next(power * digit for digit in (1, 2, 5, 10) if 6 * power * digit >= high - low)
        return {value: self.label(value) for value in _multiples(size, low, high)}


def _multiples(step: float, low: float, high: float) -> Sequence[float]:
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
