"""The status of sixty simulated sites that were written without sight of the rules.

Their truths are model-labelled. Give names to run only those sites.
"""

import sys
from collections import Counter

import pitwatch
from studies.measuring.commands import scratch_folder
from studies.measuring.reporting import print_table, print_target
from studies.sites.scenarios.builder import TODAY
from studies.sites.scenarios.dangerous import DANGEROUS
from studies.sites.scenarios.healthy import HEALTHY

SITES = DANGEROUS | HEALTHY
WRONG_STATUS = {"dangerous": "green", "healthy": "red"}


def judge(name: str) -> tuple[str, str]:
    """The site's status and its first reason."""
    with scratch_folder() as scratch:
        SITES[name]().write(scratch / name)
        tables = pitwatch.run(scratch / name, as_of=TODAY, workers=1).tables
        statuses, reasons = tables["statuses"], tables["reasons"].sort_values("rank")
        return statuses.status[statuses.kind == "project"].item(), next(iter(reasons.message), "")


def main(*names: str) -> None:
    rows = [(name, "dangerous" if name in DANGEROUS else "healthy", *judge(name)) for name in names or SITES]
    print_table(("Simulated site", "Truth (model-labelled)", "Status", "First reason"), rows)
    for truth, wrong in WRONG_STATUS.items():
        counts = Counter(status for _, label, status, _ in rows if label == truth)
        print_target(
            f"No {truth} site is {wrong}",
            f"{counts[wrong]} of {counts.total()}; in all {dict(counts.most_common())}",
            not counts[wrong],
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
