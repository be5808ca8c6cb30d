"""FORM against OpenTURNS on the wall's limit states, and slip circles against pyslope."""

import math
import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from pitwatch.methods.stability.events import prepared_check
from pitwatch.methods.stability.ground import joint_of
from pitwatch.methods.stability.slip import SLICES
from pitwatch.reliability import form
from studies.measuring.reporting import print_table, print_target
from studies.peers.reliability_problems import SOLVERS, OpenTurnsForm, openturns_beta
from studies.sites.folders import DATA
from studies.sites.project_walls import first_wall
from studies.sites.reliability_walls import our_slip_factors, pyslope_factor_of

PEER_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)


def cpu_seconds(work, repeats=25):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def accurate_peers(limit_state, joint):
    """Each of OpenTURNS' solvers at the loosest tolerance that still gives beta to 0.001."""
    beta = openturns_beta(limit_state, joint)
    for name, solver in SOLVERS.items():
        peers = (OpenTurnsForm(limit_state, joint, solver, tolerance) for tolerance in PEER_TOLERANCES)
        if peer := next((peer for peer in peers if abs(peer.run() - beta) < 1e-3), None):
            yield name, peer


def form_against_openturns(wall):
    joint, rows, ratios, fewer = joint_of(wall), [], [], []
    for event in ("overall", "kick_out", "heave"):
        margin = prepared_check(wall, 0, event, joint, lambda *labels: np.random.default_rng(0)).margin
        peers = dict(accurate_peers(margin, joint))
        name = min(peers, key=lambda name: peers[name].calls)
        calls, our_s = form(margin, joint).calls, cpu_seconds(partial(form, margin, joint))
        peer_s = min(cpu_seconds(peer.run) for peer in peers.values())
        ratios.append(peer_s / our_s)
        fewer.append(calls <= peers[name].calls)
        rows.append(
            (event, calls, f"{peers[name].calls} ({name})", f"{1e3 * our_s:.2f}", f"{1e3 * peer_s:.2f}")
        )
    print_table(("Cantilever case", "Calls", "OpenTURNS' fewest", "ms", "OpenTURNS' least ms"), rows)
    print_target(
        "FORM with no more calls than OpenTURNS' best solver", f"{sum(fewer)} of {len(fewer)}", all(fewer)
    )
    print_target("FORM twice as fast", f"{min(ratios):.1f} to {max(ratios):.1f} times", min(ratios) >= 2)


def circles_against_pyslope(wall):
    rng = np.random.default_rng(0)
    x_m, depth_m = rng.uniform(0, 8, 5000), rng.uniform(-12, -1, 5000)
    circles = np.column_stack([x_m, depth_m, np.hypot(x_m, wall.length_m - depth_m)])
    peer, few = pyslope_factor_of(wall, SLICES), circles[:200]
    our_s = cpu_seconds(lambda: our_slip_factors(wall, circles)) / len(circles)
    peer_s = cpu_seconds(lambda: [peer(circle) for circle in few], 10) / len(few)
    print_target(
        f"Slip circles of {SLICES} slices at 100 times pyslope's rate",
        f"{math.floor(peer_s / our_s)} times ({1e6 * our_s:.2f} us against {1e6 * peer_s:.0f} us)",
        peer_s >= 100 * our_s,
    )


def main():
    wall = first_wall(DATA / "cantilever")
    with threadpool_limits(1):
        form_against_openturns(wall)
        circles_against_pyslope(wall)


if __name__ == "__main__":
    main()
