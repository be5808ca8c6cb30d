"""What an alarm rule is."""

from dataclasses import dataclass
from typing import Literal

from pitwatch.wording.text import Text

Measure = Literal["size", "change", "least", "greatest", "tilt", "rate", "sustained_rate", "age", "sign"]


@dataclass(frozen=True)
class AlarmRule:
    """One quantity of an instrument that is compared with a limit."""

    code: str
    """Its name in tables and in `triggers`."""
    name: Text
    unit: str
    measure: Measure
    """What it takes from the readings.

    `size` is the greatest magnitude along the instrument, and `change` is that since the first reading.
    `least` and `greatest` are the reading itself, against a lower or an upper limit. `rate` is the daily
    change, and `sustained_rate` is its least value in three surveys. A `sign` of failure needs no limit.
    """
    key: str | None = None
    """The key that sets its limit under `alarms`."""
    default: Literal["movement", "rate"] | None = None
    """Which of the monitoring code's limits applies if none is given."""
    on_wall: Literal["deflection", "rate", "support", "moment"] | None = None
    """Which of a wall's own keys sets it."""
    follows: "AlarmRule | None" = None
    """With no limit of its own, it takes `share` of the limit of that rule."""
    share: float = 1.0
    negative: Text | None = None
    """What a negative reading means."""

    @property
    def is_level(self) -> bool:
        """Whether it is measured from an arbitrary datum, so that a share of it means nothing."""
        return self.measure in ("least", "greatest")

    @property
    def is_magnitude(self) -> bool:
        """Whether it grows from zero toward its limit."""
        return self.measure in ("size", "change", "tilt")

    @property
    def is_movement(self) -> bool:
        return self.measure == "size" and self.unit == "mm"

    def excess(self, value: float, limit: float) -> float:
        """How far the value lies beyond the limit; negative if it is within it."""
        return limit - value if self.measure == "least" else value - limit
