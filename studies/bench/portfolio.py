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

PROJECTS, TIMED_PROJECTS = 200, 50
UNCHANGED_PROJECTS = 1000


def run_portfolio(root: Path, workers: int, projects: int) -> Usage:
    for number in range(projects):
        write_small_site(root / f"site-{number:04d}", number)
    return command_usage("portfolio", root, "--workers", workers)


def main() -> None:
    with scratch_folder() as scratch:
        empty = empty_flow_seconds()
        one, two = (run_portfolio(scratch / str(each), each, TIMED_PROJECTS).seconds for each in (1, 2))
        measured = f"{one:.0f} s against {two:.0f} s, {one / two:.2f} times"
        print_target(
            f"{TIMED_PROJECTS} projects: two workers are 1.7 times as fast as one", measured, one >= 1.7 * two
        )
        seconds, _, memory_mb = run_portfolio(scratch / "many", 2, PROJECTS)
        _, early, _, late = (max(part) for part in np.array_split(memory_mb, 4))
        measured = f"{early:.0f} MB in the second quarter, {late:.0f} MB in the last of {seconds:.0f} s"
        print_target(f"{PROJECTS} projects: memory is flat, within 10%", measured, late < 1.1 * early)

        for copy in range((UNCHANGED_PROJECTS - PROJECTS) // TIMED_PROJECTS):
            shutil.copytree(scratch / "1", scratch / "many" / f"copy-{copy}")
        recheck = command_seconds("portfolio", scratch / "many")
        measured = f"{recheck:.0f} s, {recheck / empty:.1f} empty flows"
        print_target(
            f"{UNCHANGED_PROJECTS} unchanged projects cost under 3 empty flows", measured, recheck < 3 * empty
        )


if __name__ == "__main__":
    main()
