"""Replays a wall's forecasts and scores them."""

import zlib
from functools import partial

import numpy as np
import pandas as pd

from pitwatch.methods.calibration.forecasting import forecast_members, replay
from pitwatch.methods.calibration.readings import Survey
from pitwatch.methods.wall.model import State
from studies.sites.project_walls import first_wall
from studies.sites.random import Site

# The first two digs give a forecast of the third its first record.
FIRST_SCORED_STAGE = 2


def generator(seed, *labels):
    return np.random.default_rng([seed, *(zlib.crc32(label.encode()) for label in labels)])


def measured_site(folder):
    """A project with one tube, surveyed once a stage."""
    readings = pd.read_csv(folder / "monitoring" / "inclinometers" / "I1.csv")
    surveys = [
        Survey("deflection", "I1", State(stage), rows.depth_m.to_numpy(), rows.deflection_mm.to_numpy())
        for stage, (_, rows) in enumerate(readings.groupby("time"))
    ]
    return Site(first_wall(folder), surveys, np.array([survey.values.max() for survey in surveys]))


def scores(site, models, seed=0):
    """A row for each member's forecast of each stage from the third, made from the stages before it."""
    generators = partial(generator, seed)

    def forecasts_from(earlier, stage):
        return forecast_members(models, earlier, [stage], generators).forecasts

    rows = []
    for hindcast in replay(site.wall, site.surveys, forecasts_from, generators):
        true_mm = site.true_peak_mm[hindcast.stage]
        for model, draws in hindcast.peak_mm.items():
            low, median, high = np.quantile(draws, [0.05, 0.5, 0.95], method="nearest")
            rows.append((hindcast.stage, model, true_mm, low, median, high))
    table = pd.DataFrame(rows, columns=["stage", "model", "true_mm", "low", "median", "high"])
    table["error"] = table["median"] / table.true_mm - 1
    table["held"] = table.true_mm.between(table.low, table.high)
    return table[table.stage >= FIRST_SCORED_STAGE]


SUMMARY_HEADER = ("Model", "Forecasts", "Band holds", "Mean absolute error", "Mean signed error")


def summary_rows(table, *labels):
    """A forecast whose median is "no equilibrium" counts for the band, and has no error to average."""
    for model, own in table.groupby("model", sort=False):
        errors = own.error[np.isfinite(own.error)]
        yield (
            *labels,
            model,
            len(own),
            f"{own.held.mean():.0%}",
            f"{errors.abs().mean():.1%}",
            f"{errors.mean():+.1%}",
        )
