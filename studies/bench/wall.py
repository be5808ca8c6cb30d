"""The spring kernel against OpenSeesPy, and the sampler against emcee."""

import time
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from pitwatch.methods.calibration.diagnostics import effective_samples
from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.calibration.sampler import sample_posterior
from pitwatch.methods.wall.model import design_values, stage_ends
from pitwatch.methods.wall.springs import SpringModel
from studies.measuring.reporting import best_seconds, print_target
from studies.peers.emcee_posterior import emcee_chains, wall_problem
from studies.peers.opensees_springs import opensees_deflection_mm
from studies.peers.opensees_two_sided import opensees_two_sided
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall

BATCH = 200


def kernel_against_opensees(label, wall, peer=opensees_deflection_mm):
    model, states = SpringModel(wall), stage_ends(wall)
    ours = model.run(design_values(model)[None], states)
    peer_mm = peer(wall, ours.depths_m)
    apart = (np.abs(ours.deflection_mm[0] - peer_mm).max(axis=1) / np.abs(peer_mm).max(axis=1)).max()
    prior = Prior(model)
    values = prior.values(np.random.default_rng(0).standard_normal((BATCH, prior.dimension)))
    our_s = best_seconds(lambda: model.run(values, states), 15) / BATCH
    peer_s = best_seconds(lambda: peer(wall, ours.depths_m), 15)
    print_target(
        f"{label}, {len(ours.depths_m)} nodes and {len(states)} stages, "
        "at 200 times OpenSeesPy's rate and within 1%",
        f"{peer_s / our_s:.0f} times ({1e6 * our_s:.0f} us against {1e3 * peer_s:.0f} ms), {apart:.2%} apart",
        peer_s / our_s >= 200 and apart <= 0.01,
    )


def sampler_against_emcee():
    log_likelihood, dimension = wall_problem(2, 4)
    start = time.perf_counter()
    ours = sample_posterior(log_likelihood, dimension, np.random.default_rng(0)).effective_samples
    middle = time.perf_counter()
    theirs = effective_samples(emcee_chains(log_likelihood, dimension, 6000, 0)).min()
    ours, theirs = ours / (middle - start), theirs / (time.perf_counter() - middle)
    print_target(
        f"Effective samples a second, worst of {dimension} parameters, warm-up included, at 10 times emcee's",
        f"{ours / theirs:.0f} times ({ours:.0f} against {theirs:.0f})",
        ours >= 10 * theirs,
    )


def main():
    wall = first_wall(DATA / "braced")
    with threadpool_limits(1):
        kernel_against_opensees("Linear springs", wall)
        kernel_against_opensees("Capped springs", replace(wall, capped=True, length_m=34.0))
        two_sided = replace(wall, capped=True, length_m=34.0, two_sided=True)
        for label, each in (
            ("Two-sided springs", two_sided),
            ("An anchored wall", first_wall(DATA / "anchored")),
        ):
            kernel_against_opensees(label, each, lambda *given: opensees_two_sided(*given)[0])
        sampler_against_emcee()


if __name__ == "__main__":
    main()
