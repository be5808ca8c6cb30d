"""The forecast effect of a change to the last dig against its true effect, on simulated sites."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.methods.calibration.changes import Plan, WhatIf
from pitwatch.methods.calibration.forecasting import Neighbours, combined_forecast, forecast_members, replay
from pitwatch.methods.calibration.sharing import NormalPrior
from pitwatch.methods.soil.values import Uncertain
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.measuring.forecast_scores import generator
from studies.measuring.reporting import print_table, print_target
from studies.sites.random import random_site
from studies.sites.true_walls import TrueWall

SITES = 30
FIRST_SEED = 80_000


def changes(wall):
    """Each changed wall, with the factor on its last support's stiffness."""
    *supports, last = wall.supports
    dig = wall.stages[-1]

    def dug(more_m):
        return replace(wall, stages=(*wall.stages[:-1], replace(dig, depth_m=dig.depth_m + more_m)))

    def held(**change):
        return replace(wall, supports=(*supports, replace(last, **change)))

    return {
        "200 kN/m more preload": (held(preload_kn_per_m=last.preload_kn_per_m + 200), 1),
        "A strut three times as stiff": (
            held(stiffness_kn_m_per_m=Uncertain(3 * last.stiffness_kn_m_per_m.mean)),
            3,
        ),
        "1 m shallower": (dug(-1), 1),
        "0.5 m over-dug": (dug(0.5), 1),
    }


def one_site(number):
    with threadpool_limits(1):
        site = random_site(np.random.default_rng(FIRST_SEED + number), foreign_physics=number % 2)
        wall, generators, last = site.wall, partial(generator, number), len(site.wall.stages) - 1
        surveys, models = (
            [each for each in site.surveys if each.state.stage < last],
            [SpringModel(wall, SAMPLING_ELEMENTS)],
        )
        hindcasts = replay(
            wall,
            surveys,
            lambda earlier, stage: forecast_members(models, earlier, [stage], generators).forecasts,
            generators,
        )
        members = forecast_members(models, surveys, [last], generators)
        if not (draws := members.posteriors["springs"].samples):
            return []
        found = combined_forecast(
            wall, members.forecasts, surveys, {last: None}, hindcasts, Neighbours(), generators
        )
        planned_mm = found.forecasts["combined"].peak_mm
        what_if, rows = WhatIf(Plan(wall, (None,)), draws, surveys, NormalPrior(), planned_mm, generators), []
        for name, (changed, factor) in changes(wall).items():
            key = "stiffness_kn_m_per_m", wall.supports[-1].name
            truth = TrueWall(
                changed, site.truth.values | {key: factor * site.truth.values[key]}, site.truth.physics
            )
            true_mm = truth.at(last, wall.stages[last].days)[0]
            true_mm = (true_mm - bool(surveys[0].fixed_depth_m) * true_mm[-1]).max() - site.true_peak_mm[last]
            effect_mm = np.median(what_if.forecast(Plan(changed, (None,)))[1]) - np.median(planned_mm)
            rows.append((name, true_mm, effect_mm))
        return rows


def main():
    with ProcessPoolExecutor(2) as pool:
        rows = [row for own in pool.map(one_site, range(SITES)) for row in own]
    table = pd.DataFrame(rows, columns=["change", "true_mm", "forecast_mm"])
    table = table[np.isfinite(table.true_mm + table.forecast_mm) & (table.true_mm.abs() > 0.2)]
    table = table.assign(error=table.forecast_mm / table.true_mm - 1)
    print_table(
        ("Change", "Sites", "Mean true effect", "Mean forecast effect", "Mean absolute error", "Its median"),
        [
            (
                name,
                len(own),
                f"{own.true_mm.mean():+.1f} mm",
                f"{own.forecast_mm.mean():+.1f} mm",
                f"{own.error.abs().mean():.0%}",
                f"{own.error.abs().median():.0%}",
            )
            for name, own in table.groupby("change", sort=False)
        ],
    )
    print_target(
        "Mean signed error of the effect within a quarter",
        f"{table.error.mean():+.0%}",
        abs(table.error.mean()) <= 0.25,
    )
    print_target(
        "Mean absolute error within a quarter",
        f"{table.error.abs().mean():.0%}",
        table.error.abs().mean() <= 0.25,
    )


if __name__ == "__main__":
    main()
