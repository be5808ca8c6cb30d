"""An instrument's usable readings as the series that each alarm rule judges."""

from dataclasses import replace

import numpy as np

from pitwatch.methods.monitoring.episodes import Trace, worst_points
from pitwatch.methods.monitoring.quality import excursions
from pitwatch.methods.monitoring.rates import daily_rates, sustained
from pitwatch.methods.monitoring.series import Series

LEAST_SPIKE = 3.0


def sizes(series: Series) -> Trace:
    """The greatest magnitude along the instrument at each reading."""
    return worst_points(series.values, series.points_m)


def changes(series: Series) -> Trace:
    """The magnitude of the change since the first reading."""
    return worst_points(series.values - series.values[0], series.points_m)


def levels(series: Series) -> Trace:
    """The readings themselves, with their sign."""
    size = sizes(series)
    return replace(size, value=series.values[size.at, 0], negative=np.zeros(len(size.at), bool))


def tilts(series: Series) -> Trace:
    """The slope between the two outermost points, from distances in m and settlements in mm."""
    slopes = (series.values[:, :1] - series.values[:, -1:]) / (1000 * np.ptp(series.points_m))
    return worst_points(slopes, series.points_m[:1])


def rates(series: Series) -> Trace:
    """The change per day at the fastest depth. The return from a spike is not counted as a movement."""
    days, values = series.days, series.values
    found = daily_rates(days, values)
    across = (values[2:] - values[:-2]) / np.maximum(1, days[2:] - days[:-2])[:, None]
    was_spike = (excursions(values)[1:-1] > 0) & (np.abs(np.diff(values, axis=0))[:-1] > LEAST_SPIKE)
    found[2:] = np.where(was_spike, across, found[2:])
    return worst_points(found, series.points_m)


def sustained_rates(series: Series, rate: Trace) -> Trace:
    """The least of the rates of three surveys running."""
    return replace(rate, value=sustained(series.days[rate.at], rate.value))
