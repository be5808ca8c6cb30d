"""Next-stage forecasts on simulated sites, half of them with physics that the spring model lacks."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.measuring.forecast_scores import SUMMARY_HEADER, scores, summary_rows
from studies.measuring.reporting import print_table, print_target
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall
from studies.sites.random import random_site

SITES = {"random walls": 100, "the braced case": 50}
# The combination was designed on other seeds.
FIRST_SEED = 50_000


def one_site(kind, number):
    wall = None
    if kind == "the braced case":
        wall = replace(first_wall(DATA / "braced"), capped=True, length_m=34.0)
    with threadpool_limits(1):
        site = random_site(np.random.default_rng(FIRST_SEED + number), foreign_physics=number % 2, wall=wall)
        table = scores(site, [SpringModel(site.wall, SAMPLING_ELEMENTS)], number)
    return table.assign(kind=kind, physics="other" if number % 2 else "the model's")


def main():
    jobs = [(kind, number) for kind, count in SITES.items() for number in range(count)]
    with ProcessPoolExecutor(2) as pool:
        table = pd.concat(pool.map(one_site, *zip(*jobs, strict=True)))
    groups = table.groupby(["kind", "physics"], sort=False)
    print_table(
        ("Sites", "Physics", *SUMMARY_HEADER), [row for key, own in groups for row in summary_rows(own, *key)]
    )
    combined = table[table.model == "combined"]
    by_dig = combined.groupby(np.minimum(combined.stage + 1, 5))
    print_table(
        ("Dig (5: and later)", *SUMMARY_HEADER),
        [row for dig, own in by_dig for row in summary_rows(own, dig)],
    )
    errors = combined.error[np.isfinite(combined.error)]
    held = combined.held.mean()
    print_target("The 90% band holds the truth 85-95% of the time", f"{held:.1%}", 0.85 <= held <= 0.95)
    print_target(
        "Mean signed error of the median within 10%", f"{errors.mean():+.1%}", abs(errors.mean()) <= 0.1
    )
    print_target(
        "Mean absolute error of the median within 10%",
        f"{errors.abs().mean():.1%}",
        errors.abs().mean() <= 0.1,
    )


if __name__ == "__main__":
    main()
