"""The hardening continuum against other programs and closed forms, and on random sites."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.methods.hardening.analysis import hardening_grid
from studies.measuring.element_tests import bearing_factor
from studies.measuring.hardening_runs import hardening_run
from studies.measuring.reporting import print_table, print_target
from studies.sites.crow import crow_wall
from studies.sites.folders import DATA
from studies.sites.ordinary import KINDS, SKEMPTON_NC, braced_cut
from studies.sites.project_walls import first_wall

SITES = 200
FIRST_SEED = 90_000


def refinement(wall, finenesses):
    runs = [(each, hardening_run(wall, hardening_grid(wall, each))) for each in finenesses]
    print_table(
        (f"Fineness of {wall.name}", "Unknowns", "Deflection", "Moment", "Settlement", "Supports"),
        (
            (
                each,
                run.unknowns,
                f"{run.deflection_mm[-1]:.1f}",
                f"{max(run.moment_knm_per_m):.0f}",
                f"{run.settlement_mm:.1f}",
                run.forces_kn_per_m.round(),
            )
            for each, run in runs
        ),
    )


def one_site(number):
    kind = list(KINDS)[number % len(KINDS)]
    with threadpool_limits(1):
        return kind, hardening_run(KINDS[kind](np.random.default_rng(FIRST_SEED + number))).status


def main():
    with threadpool_limits(1):
        refinement(first_wall(DATA / "berlin"), (0.7, 1.0, 1.5, 2.0))
        refinement(crow_wall(), (0.7, 1.0, 1.5))
        print(f"- A strip footing collapses at {bearing_factor():.2f} su, against 5.14")
        for share, published in SKEMPTON_NC.items():
            found = 4 * hardening_run(braced_cut(10.0, 10.0 / share, 50.0)).factor
            print(
                f"- A braced cut with H/B = {share:g} fails at gamma H = {found:.2f} su, against {published}"
            )
    with ProcessPoolExecutor(2) as pool:
        table = pd.DataFrame(pool.map(one_site, range(SITES)), columns=["kind", "status"])
    counts = pd.crosstab(table.kind, table.status)
    print_table(("Sites", *counts.columns), counts.itertuples())
    failing = (table.status == "not_converged").mean()
    print_target("At most 2% fail to solve", f"{failing:.1%}", failing <= 0.02)


if __name__ == "__main__":
    main()
