"""The two-sided wall against D-Sheet Piling, and its posterior on simulated anchored walls."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from pitwatch.methods.calibration.posterior import back_analyse
from pitwatch.methods.wall.springs import SAMPLING_ELEMENTS, SpringModel
from studies.measuring.forecast_scores import SUMMARY_HEADER, scores, summary_rows
from studies.measuring.reporting import print_table, print_target
from studies.peers.d_sheet_piling import CASES, greatest_shares
from studies.sites.anchored import anchored_site

SITES = 100
FIRST_SEED = 71_000
QUANTITIES = ("deflection", "profile", "moment", "support")


def against_d_sheet_piling():
    shares = {path.stem: greatest_shares(path) for path in sorted(CASES.glob("*.yaml"))}
    print_table(
        ("Case, at its worst stage", *QUANTITIES),
        (
            [case, *(f"{own[key]:.2%}" if key in own else "" for key in QUANTITIES)]
            for case, own in shares.items()
        ),
    )


def recovered_moduli(site, truth, model, rng):
    """For each soil, the log errors of prior and posterior, and whether the posterior's 90% band holds."""
    if draws := back_analyse(model, site.surveys, rng).samples:
        for index, parameter in enumerate(model.parameters[: len(site.wall.soils)]):
            low, median, high = np.quantile(draws.values[:, index], [0.05, 0.5, 0.95])
            errors = np.log(np.array([parameter.design, median]) / truth[index])
            yield (*errors, low <= truth[index] <= high, draws.seen[index])


def one_site(number):
    rng = np.random.default_rng(FIRST_SEED + number)
    with threadpool_limits(1):
        site, truth = anchored_site(rng)
        model = SpringModel(site.wall, SAMPLING_ELEMENTS)
        return list(recovered_moduli(site, truth, model, rng)), scores(site, [model], number)


def main():
    against_d_sheet_piling()
    with ProcessPoolExecutor(2) as pool:
        moduli, forecasts = zip(*pool.map(one_site, range(SITES)), strict=True)
    found = pd.DataFrame(
        [row for own in moduli for row in own], columns=["prior", "posterior", "held", "seen"]
    )
    print_table(
        ("Moduli", "Count", "Log error of the prior", "Of the posterior", "Band holds"),
        (
            (
                label,
                len(own),
                *(f"{np.sqrt((own[key] ** 2).mean()):.2f}" for key in ("prior", "posterior")),
                f"{own.held.mean():.0%}",
            )
            for label, own in (("All", found), ("Those that the readings inform", found[found.seen]))
        ),
    )
    table = pd.concat(forecasts)
    # Lock-off pulls many of these walls back to nearly nothing, of which a share says little.
    sizes = table.groupby(np.where(table.true_mm < 5, "Under 5 mm", "5 mm or more"))
    print_table(
        ("True peak", *SUMMARY_HEADER), [row for size, own in sizes for row in summary_rows(own, size)]
    )
    print(f"- Posteriors refused: {sum(not own for own in moduli)} of {SITES}")
    for label, held in (
        ("moduli", found.held.mean()),
        ("next dig", table.held[table.model == "combined"].mean()),
    ):
        print_target(
            f"The 90% band of the {label} holds 85-95% of the time", f"{held:.1%}", 0.85 <= held <= 0.95
        )


if __name__ == "__main__":
    main()
