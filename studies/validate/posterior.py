"""The wall's posterior against a long emcee run."""

import numpy as np

from pitwatch.methods.calibration.sampler import sample_posterior
from studies.measuring.reporting import print_table
from studies.peers.emcee_posterior import WALKERS, emcee_chains, wall_problem

STEPS = 16000


def main():
    rows = []
    for seed, stages in ((1, 2), (2, 4)):
        log_likelihood, dimension = wall_problem(seed, stages)
        ours = sample_posterior(log_likelihood, dimension, np.random.default_rng(seed)).samples
        theirs = emcee_chains(log_likelihood, dimension, STEPS, seed).reshape(-1, dimension)
        shift = np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / theirs.std(axis=0)
        spread = np.abs(ours.std(axis=0) / theirs.std(axis=0) - 1)
        rows.append(
            (stages, dimension, f"{WALKERS * STEPS:,}", f"{shift.max():.2f} sd", f"{spread.max():.0%}")
        )
    print_table(("Stages measured", "Parameters", "emcee's runs", "Worst mean apart", "Worst sd apart"), rows)


if __name__ == "__main__":
    main()
