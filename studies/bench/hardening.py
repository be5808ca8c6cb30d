"""The hardening continuum against Kratos GeoMechanics, and what a wall costs from day to day."""

import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

import pitwatch
from pitwatch.methods.continuum.mesh import Spacing, grid_of
from pitwatch.methods.hardening.model import HardeningModel
from pitwatch.methods.wall.model import design_values, stage_ends
from studies.measuring.hardening_runs import hardening_run
from studies.measuring.reporting import best_seconds, print_target
from studies.peers.kratos_crow import KratosWall
from studies.sites.crow import crow_wall
from studies.sites.folders import DATA, project_keys
from studies.sites.project_walls import first_wall

# About the coarsest grid on which both programs are within 3% of the published case.
CROW_SPACING = Spacing(1.5, 0.8, 1.8, 52.0, 47.0)
SURVEYED_STAGES = 5
FITTING_STAGES = ("wall_record", "site_learning", "back_analysis")


def against_kratos():
    wall = crow_wall()
    grid = grid_of(wall, CROW_SPACING)
    run, peer_s = hardening_run(wall, grid), np.inf
    for _ in range(3):
        peer, start = KratosWall(wall, grid), time.perf_counter()
        theirs = peer.solve()
        peer_s = min(peer_s, time.perf_counter() - start)
    our_s, ours = (
        best_seconds(lambda: hardening_run(wall, grid), 5),
        (run.deflection_mm[-1], run.moment_knm_per_m[-1], run.forces_kn_per_m[0]),
    )
    apart = np.abs(np.divide(ours, theirs) - 1).max()
    print_target(
        f"CROW on {run.unknowns} unknowns at 10 times Kratos' speed, and within 3%",
        f"{peer_s / our_s:.1f} times ({our_s:.3f} s against {peer_s:.2f}); {np.round(ours, 1)} against "
        f"{np.round(theirs, 1)}",
        peer_s / our_s >= 10 and apart <= 0.03,
    )


def day_by_day(folder):
    """The braced case, read as if its soils were half as stiff again as the rules of thumb."""
    keys, wall, rng = project_keys("braced"), first_wall(DATA / "braced"), np.random.default_rng(0)
    model = HardeningModel(wall)
    values = design_values(model)
    values[: len(wall.soils)] *= 1.5 * rng.lognormal(0, 0.3, len(wall.soils))
    truth, days = (
        model.run(values[None], stage_ends(wall)),
        [date(2026, 3, 1) + timedelta(14 * n) for n in range(SURVEYED_STAGES)],
    )
    keys["walls"][0] |= {"models": ["springs", "hardening"], "inclinometers": ["I1"]}
    for stage, day in zip(keys["walls"][0]["stages"], days, strict=False):
        stage["reached"] = day
    (folder / "monitoring/inclinometers").mkdir(parents=True)
    (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")

    def survey(stage, day, growth):
        depths_m = np.arange(0, wall.length_m, 1.0)
        read_mm = growth * np.interp(depths_m, truth.depths_m, truth.deflection_mm[0, stage]) + rng.normal(
            0, 0.2, len(depths_m)
        )
        rows = pd.DataFrame(
            {"instrument": "I1", "time": day, "depth_m": depths_m, "deflection_mm": read_mm.round(2)}
        )
        rows.to_csv(folder / f"monitoring/inclinometers/{day}.csv", index=False)

    def back_analysis_s():
        results = pitwatch.run(folder, workers=1)
        assert set(results.tables["back_analysis_checks"].status) == {"converged"}
        return sum(each.seconds for each in results.manifest.stages if each.name in FITTING_STAGES)

    for stage, day in enumerate(days):
        survey(stage, day, 1.0)
    first_s, daily_s = back_analysis_s(), []
    print_target(
        f"A first back-analysis of {SURVEYED_STAGES} stages, with its replays, in 2 minutes",
        f"{first_s:.0f} s",
        first_s <= 120,
    )
    for later in range(1, 4):
        survey(SURVEYED_STAGES - 1, days[-1] + timedelta(later), 1 + 0.015 * later)
        daily_s.append(back_analysis_s())
    print_target(
        "A day's update in 10 s", ", ".join(f"{each:.1f}" for each in daily_s) + " s", max(daily_s) <= 10
    )


def main():
    with threadpool_limits(1), tempfile.TemporaryDirectory() as folder:
        against_kratos()
        wall = first_wall(DATA / "braced")
        seconds = best_seconds(lambda: hardening_run(wall))
        print_target("A seven-stage wall in 1 s", f"{seconds:.2f} s", seconds <= 1)
        day_by_day(Path(folder))


if __name__ == "__main__":
    main()
