"""An instrument's usable readings as the series that each alarm rule judges."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pitwatch.methods.arrays import Floats
from pitwatch.methods.monitoring.episodes import Trace, worst_points
from pitwatch.methods.monitoring.rates import daily_rates, sustained

Times = NDArray[np.datetime64]


def traces_by_rule(
    readings: str, times: Times, depths_m: Floats, read: Floats
) -> tuple[Times, dict[str, Trace]]:
    """The distinct times, and each rule's trace over them. `readings` names the kind of instrument."""
    times, row = np.unique(times, return_inverse=True)
    points_m, column = np.unique(depths_m, return_inverse=True)
    values = np.full((len(times), len(points_m)), np.nan)
    # Of two readings of one point at one time, the larger is written last and stays.
    order = np.argsort(np.abs(read), kind="stable")
    values[row[order], column[order]] = read[order]

    days = (times - times[0]) / np.timedelta64(1, "D")
    size = worst_points(values, points_m)
    if readings == "support_loads":
        return times, {"support_force": size}
    if readings == "settlements":
        return times, {"settlement": size}
    rate = worst_points(daily_rates(days, values), points_m)
    if readings == "water_levels":
        level = replace(size, value=values[size.at, 0], negative=np.zeros(len(size.at), bool))
        change = worst_points(values - values[0], points_m)
        return times, {"water_change": change, "water_rate": rate, "water_low": level, "water_high": level}
    running = replace(rate, value=sustained(days[rate.at], rate.value))
    return times, {"deflection": size, "rate": rate, "sustained_rate": running}
