"""The continuum against OpenSeesPy on the same mesh, and a whole back-analysis against one forward run."""

import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

from pitwatch.methods.continuum.increments import fit_increments
from pitwatch.methods.continuum.model import ContinuumModel
from pitwatch.methods.continuum.surrogate import back_analyse_by_surrogate
from pitwatch.methods.wall.model import design_values, stage_ends
from studies.measuring.reporting import print_target
from studies.peers.opensees_continuum import PeerPit, differences
from studies.sites.creeping import monitored, surveyed_states, with_creep
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall


def cpu_seconds(repeats, *works):
    """The least CPU time of each, taken in turn so that all meet the same load on the machine."""
    seconds = np.empty((repeats, len(works)))
    for repeat, number in np.ndindex(seconds.shape):
        start = time.process_time()
        works[number]()
        seconds[repeat, number] = time.process_time() - start
    return seconds.min(axis=0)


def against_opensees(wall):
    def analyse():
        model = ContinuumModel(wall)
        return model.run(design_values(model)[None], stage_ends(wall))

    peer = PeerPit(wall, ContinuumModel(wall).mesh)
    apart = max(differences(analyse(), peer.analyse()).values())
    our_s, peer_s = cpu_seconds(9, analyse, peer.analyse)
    print_target(
        f"{len(wall.stages)} stages and {peer.mesh.size} unknowns, meshing included, "
        "at 5 times OpenSeesPy's speed and within 2%",
        f"{peer_s / our_s:.1f} times ({1e3 * our_s:.0f} against {1e3 * peer_s:.0f} ms), {apart:.0e} apart",
        peer_s >= 5 * our_s and apart <= 0.02,
    )


def back_analysis_cost(wall, measured_stages):
    model, rng, ends = ContinuumModel(wall), np.random.default_rng(0), stage_ends(wall)
    design = design_values(model)
    truth = model.run(design * rng.lognormal(0, 0.4, (1, len(design))), surveyed_states(wall))
    surveys = monitored(wall, truth.depths_m, truth.deflection_mm[0], rng).surveys[: 2 * measured_stages]

    def back_analyse():
        fit = fit_increments(model, surveys)
        posterior = back_analyse_by_surrogate(model, surveys, ends, np.random.default_rng(0))
        if not fit.converged or posterior.samples is None:
            raise RuntimeError("the back-analysis was refused")

    forward_s, whole_s = cpu_seconds(3, lambda: model.run(design[None], ends), back_analyse)
    tracemalloc.start()
    back_analyse()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print_target(
        f"Least squares and posterior of {len(design)} parameters from {measured_stages} of {len(ends)} "
        "creeping stages, in 60 forward runs and 2 GB",
        f"{whole_s / forward_s:.0f} runs ({whole_s:.1f} s), {peak_mb:.0f} MB allocated",
        whole_s <= 60 * forward_s and peak_mb < 2000,
    )


def main():
    wall = first_wall(DATA / "braced")
    with threadpool_limits(1):
        against_opensees(wall)
        for measured_stages in (2, 4, 7):
            back_analysis_cost(with_creep(wall), measured_stages)


if __name__ == "__main__":
    main()
