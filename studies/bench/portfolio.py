"""A portfolio on one worker and on two, its memory, and the cost of finding nothing new."""

import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from studies.measuring.commands import command_seconds, empty_flow_seconds, scratch_folder
from studies.measuring.reporting import print_target
from studies.sites.small import write_small_site

PROJECTS = 200
UNCHANGED_PROJECTS = 1000


def run_portfolio(root: Path, workers: int) -> tuple[float, list[float]]:
    """Seconds, and the memory of all its processes in MB, once a second."""
    for number in range(PROJECTS):
        write_small_site(root / f"site-{number:04d}", number)
    command = [sys.executable, "-m", "pitwatch", "portfolio", str(root), "--workers", str(workers)]
    start, memory_mb = time.perf_counter(), []
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                memory_mb.append(sum(member.memory_info().rss for member in family) / 1e6)
            time.sleep(1)
    if process.returncode:
        raise SystemExit(f"the portfolio exited with {process.returncode}")
    return time.perf_counter() - start, memory_mb


def main() -> None:
    with scratch_folder() as scratch:
        empty = empty_flow_seconds()
        one, _ = run_portfolio(scratch / "one", 1)
        two, memory_mb = run_portfolio(scratch / "two", 2)
        measured = f"{one:.0f} s against {two:.0f} s, {one / two:.2f} times"
        print_target(
            f"{PROJECTS} projects: two workers are 1.6 times as fast as one", measured, one >= 1.6 * two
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
