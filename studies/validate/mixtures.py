"""Runs the templates with features mixed at random, and readings that no model made. No stage may fail."""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from html import unescape
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import yaml

import pitwatch
from pitwatch.flows.printing import print_run
from pitwatch.schemas.project.root import Project
from pitwatch.store.results import Store
from studies.measuring.reporting import print_target
from studies.sites.folders import DATA

PROJECTS = 60
FIRST_DAY, STAGE_DAYS = date(2026, 3, 2), 12


def mixed_keys(rng):
    def perhaps(chance, **keys):
        return keys if rng.random() < chance else {}

    template = rng.choice(["soft-clay", "anchored-sand", "stiff-clay"])
    keys = yaml.safe_load((DATA / f"template/{template}.yaml").read_text(encoding="utf-8"))
    (wall,), (model,) = keys["walls"], Project.model_validate(keys).walls
    wall.pop("toe_level_m", None)
    dig_m, reached = model.stages[-1].dig_to_m, rng.integers(len(model.stages) + 1)
    wall["length_m"] = round(dig_m + (model.length_m - dig_m) * float(rng.choice([0.1, 0.3, 1, 1])), 1)
    for index, stage in enumerate(wall["stages"]):
        day = FIRST_DAY + timedelta(STAGE_DAYS * index + 4)
        if index < reached:
            stage |= {"reached": day, **perhaps(0.7 * (index < reached - 1), left=day + timedelta(7))}
        else:
            stage |= perhaps(0.3, planned_end=day + timedelta(7))
    wall["supports"][0] |= {"gauges": ["G1"], **({} if "member" in wall["supports"][0] else {"spacing_m": 1})}
    extra = {"name": "extra", "depth_m": dig_m - 1, "stiffness_kn_m_per_m": 5e4, "preload_kn_per_m": 50}
    wall |= {
        "inclinometers": ["T1"],
        **perhaps(0.3, soil_reaction=str(rng.choice(["linear", "capped"]))),
        **perhaps(0.05, models=["springs", "hardening"]),
        **perhaps(0.4, deflection_limit_mm=int(rng.choice([5, 15]))),
        **perhaps(0.5, settlement_points={"P1": 5}),
        **perhaps(
            0.4,
            buildings=[
                {"name": "hall", "distance_m": int(rng.choice([0, 6, 90])), "length_m": 15, "height_m": 8}
            ],
        ),
        **perhaps(0.4, scenarios=[{"name": "propped", "supports": [extra]}]),
    }
    if rng.random() < 0.2:
        keys["walls"].append(wall | {"name": "unread", "inclinometers": [], "settlement_points": {}})
        keys["walls"][1]["supports"] = [each | {"gauges": []} for each in wall["supports"]]
    return keys | perhaps(0.3, language="zh"), reached


def readings(keys, reached, rng):
    """A bulge that grows with time: too small to see, ordinary or large, and perhaps with the wrong sign."""
    length_m, size_mm = keys["walls"][0]["length_m"], rng.choice([0.3, 5, 5, 25, -5])
    days = np.arange(0, STAGE_DAYS * reached + 1, rng.choice([1, 3, 12]))
    times, growth = pd.Timestamp(FIRST_DAY) + pd.to_timedelta(days, "D"), days / STAGE_DAYS
    depths_m = np.arange(0, length_m * rng.choice([0.6, 1, 1, 1.3]), 1.0)
    profiles = size_mm * np.outer(growth, np.exp(-((3 * depths_m / length_m - 0.8) ** 2)))
    tube = pd.DataFrame(
        profiles + rng.normal(0, 0.1, profiles.shape),
        times.rename("time"),
        pd.Index(depths_m, name="depth_m"),
    )
    yield "inclinometers/T1", tube.stack().rename("deflection_mm").reset_index()
    for name, column, size in (
        ("support_loads/G1", "force_kn", rng.choice([0, 100, 900])),
        ("settlements/P1", "settlement_mm", rng.choice([-1, 0.6]) * size_mm),
        ("wall_tops/Q1", "displacement_mm", 2 * size_mm),
    ):
        if rng.random() < 0.6:
            yield name, pd.DataFrame({"time": times, column: size * growth + rng.normal(0, 0.1, len(days))})


def faults_of(seed):
    """None if the project is refused as bad input."""
    rng = np.random.default_rng(seed)
    keys, reached = mixed_keys(rng)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
        for name, rows in readings(keys, reached, rng):
            (path := folder / f"monitoring/{name}.csv").parent.mkdir(parents=True)
            rows.round({rows.columns[-1]: 2}).to_csv(path, index=False)
        try:
            results = pitwatch.run(folder, as_of=FIRST_DAY + timedelta(int(STAGE_DAYS * reached)), workers=1)
        except pitwatch.InputError as error:
            print(f"- Seed {seed} is refused: {error}", flush=True)
            return None
        if seed % 5 == 0:
            print_run(Store.of(folder), None, folder / "printed")
    faults = [f"{stage.name}: {stage.error}" for stage in results.manifest.failed]
    faults += re.findall(
        r".{0,80}(?:\b(?:nan|NaT|None|\w+Error)\b|<NA>).{0,80}", unescape(results.report_html or "")
    )[:2]
    for fault in faults:
        print(f"- Seed {seed}: {fault}", flush=True)
    return len(faults)


def main(first=0, count=PROJECTS):
    with ProcessPoolExecutor(2) as pool:
        counts = [each for each in pool.map(faults_of, range(first, first + count)) if each is not None]
    print_target(
        "No stage fails and every part is drawn", f"{counts.count(0)} of {len(counts)}", not any(counts)
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
