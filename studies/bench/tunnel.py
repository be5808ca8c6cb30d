"""What the design of data/tunnel costs, from nothing and after changes. About five minutes."""

import resource
import time

from studies.measuring.reporting import print_table, print_target
from studies.sites.tunnel_cases import KeptSolves, MemoInMemory, run_face, scatter

CHANGES = {
    "Whole design: two modes, four betas": {},
    "Other targets": {"target_beta": [3.3, 4.2]},
    "Half as much scatter again": {"soil": {"c_kpa": scatter(7, 0.3), "phi_deg": scatter(17, 0.15)}},
    "Other means: c 10, phi 20, 19 kN/m3": {
        "soil": {"c_kpa": scatter(10, 0.2), "phi_deg": scatter(20, 0.1), "unit_weight_kn_m3": 19}
    },
    "`quick`": {"accuracy": "quick"},
}


def main():
    solves, memo, costs = KeptSolves(reuse=False), MemoInMemory(), []
    with solves.in_the_stage():
        for change in CHANGES.values():
            start, before = time.process_time(), len(solves.seconds)
            run_face(**change, context={"memo": memo})
            costs.append((len(solves.seconds) - before, time.process_time() - start))
    print_table(
        ["Run", "3D solves", "CPU seconds"],
        ([name, count, f"{seconds:.1f}"] for name, (count, seconds) in zip(CHANGES, costs, strict=True)),
    )
    (count, seconds), later = costs[0], sum(count for count, _ in costs[1:])
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print_target("At most 10 solves", str(count), count <= 10)
    print_target("Under 3 GB", f"{gigabytes:.2f} GB", gigabytes < 3)
    print_target("About 5 minutes", f"{seconds / 60:.1f} minutes of one core", seconds <= 300)
    print_target("No solve for new targets, scatter or means", str(later), later == 0)


if __name__ == "__main__":
    main()
