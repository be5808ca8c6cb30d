"""A small simulated site that uses every kind of wall stage, for tests and studies of the pipeline itself."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np

FIRST_DAY = date(2026, 3, 1)
SURVEYS = Path("monitoring/inclinometers/I1.csv")

_PROJECT = """\
name: {name}
soils:
  clay: {{unit_weight_kn_m3: 19}}
walls:
  - name: east
    safety_class: 2
    borehole: BH1
    length_m: 16
    diaphragm: {{thickness_m: 0.6}}
    surcharge_kpa: 10
    inclinometers: [I1]
    supports:
      - {{name: S1, depth_m: 1.5, stiffness_kn_m_per_m: 40000}}
    stages:
      - {{name: dig 1, dig_to_m: 3, reached: 2026-03-01}}
      - {{name: dig 2, dig_to_m: 7, install: [S1]}}
consequences: experts.csv
"""
_EVENTS = ("overall", "kick_out", "heave", "uplift", "seepage")


def write_small_site(folder: Path, seed: int = 0, days: int = 3) -> Path:
    rng = np.random.default_rng(seed)
    samples = [f"U{n},BH1,{2 * n},{rng.normal(24, 3):.1f},{rng.normal(19, 1.5):.1f}" for n in range(1, 9)]
    scores = [f"{expert},{event},{rng.integers(2, 5)}" for expert in (1, 2) for event in _EVENTS]
    for name, lines in {
        "project.yaml": _PROJECT.format(name=f"Simulated site {seed}").splitlines(),
        "boreholes/logs.csv": ["borehole,top_m,bottom_m,soil", "BH1,0,40,clay"],
        "lab/results.csv": ["sample,borehole,depth_m,c_kpa,phi_deg", *samples],
        "experts.csv": ["expert,event,score", *scores],
        SURVEYS: ["instrument,time,depth_m,deflection_mm"],
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")
    for day in range(days):
        add_survey(folder, day, seed=seed)
    return folder


def add_survey(folder: Path, day: int, peak_mm: float | None = None, seed: int = 0) -> None:
    """By default the wall creeps well within its limits."""
    depths_m = np.arange(17.0)
    noise_mm = np.random.default_rng([seed, day]).normal(0, 0.03, len(depths_m))
    profile_mm = ((peak_mm or 3 + 0.3 * np.log1p(day)) + noise_mm) * (1 - depths_m / 16) ** 2
    with (folder / SURVEYS).open("a", encoding="utf-8", newline="\n") as file:
        for depth_m, deflection_mm in zip(depths_m, profile_mm, strict=True):
            file.write(f"I1,{FIRST_DAY + timedelta(day)},{depth_m:g},{deflection_mm:.2f}\n")
