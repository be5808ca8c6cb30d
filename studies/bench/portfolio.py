"""A portfolio on one worker and on two, its memory, and the cost of finding nothing new."""

import shutil
from pathlib import Path

import numpy as np

from studies.measuring.commands import (
    Usage,
    command_seconds,
    command_usage,
    empty_flow_seconds,
    scratch_folder,
)
from studies.measuring.reporting import print_target
from studies.sites.small import write_small_site

PROJECTS = 200
UNCHANGED_PROJECTS = 1000


def run_portfolio(root: Path, workers: int) -> Usage:
    for number in range(PROJECTS):
        write_small_site(root / f"site-{number:04d}", number)
    return command_usage("portfolio", root, "--workers", workers)


def main() -> None:
    with scratch_folder() as scratch:
        empty = empty_flow_seconds()
        one, _, _ = run_portfolio(scratch / "one", 1)
        two, _, memory_mb = run_portfolio(scratch / "two", 2)
        measured = f"{one:.0f} s against {two:.0f} s, {one / two:.2f} times"
        print_target(
            f"{PROJECTS} projects: two workers are 1.7 times as fast as one", measured, one >= 1.7 * two
        )
        _, early, _, late = (max(part) for part in np.array_split(memory_mb, 4))
        measured = f"{early:.0f} MB in the second quarter, {late:.0f} MB in the last"
        print_target("Memory is flat, within 10%", measured, late < 1.1 * early)

        for copy in range(1, UNCHANGED_PROJECTS // PROJECTS):
            shutil.copytree(scratch / "one", scratch / "two" / f"copy-{copy}")
        recheck = command_seconds("portfolio", scratch / "two")
        measured = f"{recheck:.0f} s, {recheck / empty:.1f} empty flows"
        print_target(
            f"{UNCHANGED_PROJECTS} unchanged projects cost under 3 empty flows", measured, recheck < 3 * empty
        )


if __name__ == "__main__":
    main()
