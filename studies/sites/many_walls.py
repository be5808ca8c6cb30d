"""A simulated site of many walls: the demo's north wall, with lengths, loads and instruments of their own."""

import shutil
from pathlib import Path

import pandas as pd
import yaml

from studies.sites.folders import DATA, project_keys

DEMO = DATA / "demo"


def write_many_walls(folder: Path, count: int) -> Path:
    """Every tube lacks its last survey, which `add_last_survey` brings."""
    keys = project_keys("demo")
    north = keys["walls"][0]
    for name in ("boreholes", "lab"):
        shutil.copytree(DEMO / name, folder / name)
    loads, walls = pd.read_csv(DEMO / "monitoring/support_loads/struts.csv"), []
    for number in range(count):
        name, tube = f"W{number:03d}", _tube(number)
        supports = [
            each | {"gauges": [f"{name}-{gauge}" for gauge in each.get("gauges", ())]}
            for each in north["supports"]
        ]
        own = {"length_m": 30 - number % 3, "surcharge_kpa": 20 + number / 50, "supports": supports}
        walls.append(north | own | {"name": name, "inclinometers": [f"{name}-CX"]})
        gauges = loads[loads.instrument.str.startswith("N-")]
        _write(folder, "support_loads", number, gauges.assign(instrument=f"{name}-" + gauges.instrument))
        _write(folder, "inclinometers", number, tube[tube.time < tube.time.max()])
    project = {"name": f"{count} walls (simulated)", "soils": keys["soils"], "walls": walls}
    (folder / "project.yaml").write_text(yaml.safe_dump(project), encoding="utf-8")
    return folder


def add_last_survey(folder: Path, number: int) -> None:
    _write(folder, "inclinometers", number, _tube(number))


def _tube(number: int) -> pd.DataFrame:
    rows = pd.read_csv(DEMO / "monitoring/inclinometers/CX1.csv")
    scale = 1 + number % 10 / 50
    return rows.assign(instrument=f"W{number:03d}-CX", deflection_mm=(scale * rows.deflection_mm).round(2))


def _write(folder: Path, table: str, number: int, rows: pd.DataFrame) -> None:
    path = folder / "monitoring" / table / f"W{number:03d}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    rows.to_csv(path, index=False)
