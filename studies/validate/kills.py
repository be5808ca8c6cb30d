"""Kills 200 runs at random moments, and checks the store and the next run after each."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import pitwatch
from pitwatch.store import snapshot
from studies.measuring.kills import fresh_copy, kill_run, latest_tables, losses
from studies.measuring.reporting import print_target
from studies.sites.small import add_survey, write_small_site

KILLS = 200


def kill_many(seed: int, count: int) -> tuple[int, list[str]]:
    """Half fall anywhere in a day's update, and half in its commit, where a kill could do most harm."""
    snapshot.STILL_SECONDS = 0
    rng, found, in_commit = np.random.default_rng(seed), [], 0
    with TemporaryDirectory() as scratch:
        site = write_small_site(Path(scratch, "site"), seed)
        pitwatch.run(site)
        before = latest_tables(site)
        add_survey(site, 3)
        clean = fresh_copy(site, Path(scratch, "clean"))
        start = time.perf_counter()
        stages = pitwatch.run(clean).manifest.stages
        whole = time.perf_counter() - start
        lasts = {"ready": 1.5 * whole, "commit": whole - sum(stage.seconds for stage in stages)}
        while count:
            after = ("ready", "commit")[count % 2]
            folder = fresh_copy(site, Path(scratch, "killed"))
            if kill_run(folder, after, rng.uniform(0, lasts[after])):
                count, in_commit = count - 1, in_commit + (folder / "results/next").exists()
                found += losses(folder, before, latest_tables(clean))
    return in_commit, found


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(2) as pool:
        in_commit, found = zip(*pool.map(kill_many, (1, 2), [KILLS // 2] * 2), strict=True)
    problems = [problem for part in found for problem in part]
    measured = f"{len(problems)} losses; {sum(in_commit)} kills left a half-published run"
    print_target(f"{KILLS} kills lose nothing", measured, not problems)
    if problems:
        raise SystemExit("\n".join(problems))


if __name__ == "__main__":
    main()
