"""An instrument's usable readings as the series that each alarm rule judges."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.monitoring.episodes import Trace, worst_points
from pitwatch.methods.monitoring.rates import daily_rates, sustained
from pitwatch.methods.monitoring.series import Series, out_and_back

LEAST_SPIKE = 3.0


def traces_by_rule(readings: str, series: Series, mended: Series) -> dict[str, Trace]:
    """`readings` names the kind of instrument. Rates are taken from `mended`, which has no lone points."""
    values, points_m = series.values, series.points_m
    size = worst_points(values, points_m)
    if readings in ("support_loads", "moments"):
        return {"support_force" if readings == "support_loads" else "moment": size}
    days, rates = series.days, daily_rates(series.days, mended.values)
    # Coming back from a spike is no second movement.
    across = (mended.values[2:] - mended.values[:-2]) / np.maximum(1, days[2:] - days[:-2])[:, None]
    was_spike = out_and_back(mended.values)[1:-1] & (
        np.abs(np.diff(mended.values, axis=0))[:-1] > LEAST_SPIKE
    )
    rates[2:] = np.where(was_spike, across, rates[2:])
    rate = worst_points(rates, points_m)
    if readings == "settlements":
        return {"settlement": size, "settlement_rate": rate}
    if readings == "water_levels":
        level = replace(size, value=values[size.at, 0], negative=np.zeros(len(size.at), bool))
        change = worst_points(values - values[0], points_m)
        return {"water_change": change, "water_rate": rate, "water_low": level, "water_high": level}
    running = replace(rate, value=sustained(days[rate.at], rate.value))
    if readings == "wall_tops":
        # One optical survey may be out by a day's limit.
        return {"top_movement": size, "top_rate": running}
    return {"deflection": size, "rate": rate, "sustained_rate": running}
