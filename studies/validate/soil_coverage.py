"""How often each method's 95% interval holds the true mean, with outliers screened as the pipeline does."""

import numpy as np
import pandas as pd

from pitwatch.methods.soil.bootstrap import bayes_bootstrap
from pitwatch.methods.soil.estimates import classical, posterior
from pitwatch.methods.soil.evidence import SPREADS
from pitwatch.methods.soil.expanded import expanded
from pitwatch.methods.soil.screening import outliers
from studies.measuring.reporting import print_table, print_target
from studies.sites.folders import FIELD_DATA

TRIALS = 2000
SIZES = (6, 12, 30)
METHODS = {
    "posterior": lambda results, spread, rng: posterior(results, spread),
    "classical": lambda results, spread, rng: classical(results),
    "bayes_bootstrap": lambda results, spread, rng: bayes_bootstrap(results, rng),
    "expanded": lambda results, spread, rng: expanded(results, rng),
}


def simulated_populations():
    rng = np.random.default_rng(0)
    return {
        "simulated normal c, cov 25%": ("c_kpa", rng.normal(28, 7, 100_000).clip(0)),
        "simulated lognormal c, cov 30%": ("c_kpa", rng.lognormal(3, 0.2936, 100_000)),
    }


def shanghai_populations():
    clay = pd.read_csv(FIELD_DATA / "lab" / "shanghai-clay-2597.csv")
    return {
        "Shanghai c": ("c_kpa", clay.ccq.to_numpy(float)),
        "Shanghai phi": ("phi_deg", clay.phicq.to_numpy(float)),
    }


def coverage(method, parameter, population, n, trials=TRIALS):
    """The shares of intervals that hold the true mean, and that lie wholly above it, on the unsafe side."""
    rng, spread, truth = np.random.default_rng(n), SPREADS[parameter], population.mean()
    found = [
        METHODS[method](results[~outliers(results, spread).gross], spread, rng)
        for results in rng.choice(population, (trials, n))
    ]
    low, high = np.array([(estimate.low, estimate.high) for estimate in found]).T
    return np.mean((low <= truth) & (truth <= high)), np.mean(low > truth)


def main():
    populations = simulated_populations() | (shanghai_populations() if FIELD_DATA.is_dir() else {})
    rows, held = [], {}
    for name, population in populations.items():
        for n in SIZES:
            shares = {method: coverage(method, *population, n) for method in METHODS}
            held.setdefault(name, []).append(shares["posterior"][0])
            cells = [*(inside for inside, _ in shares.values()), shares["posterior"][1]]
            rows.append([name, n, *(f"{share:.1%}" for share in cells)])
    print_table(["Population", "n", *METHODS, "posterior wholly too high"], rows)
    for name, shares in held.items():
        low, high = min(shares), max(shares)
        print_target(
            f"The posterior covers 92-98%, {name}", f"{low:.1%} to {high:.1%}", low >= 0.92 and high <= 0.98
        )


if __name__ == "__main__":
    main()
