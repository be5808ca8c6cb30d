"""Next-stage forecasts of springs, continuum, trend and their combination, on creeping and measured walls."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.measuring.forecast_scores import SUMMARY_HEADER, measured_site, scores, summary_rows
from studies.measuring.reporting import print_table
from studies.sites.creeping import creeping_site, maxwell_ground, yielding_ground
from studies.sites.project_walls import MEASURED_WALLS

GROUNDS = {"Simulated, Maxwell": maxwell_ground, "Simulated, yielding": yielding_ground}
SITES_OF_EACH = 10
FIRST_SEED = 70_000


def one_site(kind, number):
    with threadpool_limits(1):
        if kind in GROUNDS:
            site = creeping_site(np.random.default_rng(FIRST_SEED + number), GROUNDS[kind])
        else:
            site = measured_site(MEASURED_WALLS / f"section-{number}")
        models = [SpringModel(site.wall, SAMPLING_ELEMENTS), ContinuumModel(site.wall)]
        return scores(site, models, number).assign(kind=kind)


def main():
    jobs = [(kind, number) for kind in GROUNDS for number in range(SITES_OF_EACH)]
    if MEASURED_WALLS.is_dir():
        jobs += [(f"Measured wall {number}", number) for number in (1, 2)]
    else:
        print("The measured walls are not beside the checkout, so they are left out.\n")
    with ProcessPoolExecutor(2) as pool:
        table = pd.concat(pool.map(one_site, *zip(*jobs, strict=True)))
    groups = table.groupby("kind", sort=False)
    print_table(("Sites", *SUMMARY_HEADER), [row for kind, own in groups for row in summary_rows(own, kind)])


if __name__ == "__main__":
    main()
