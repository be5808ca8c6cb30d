"""Simulates the files of the demo site, around its project.yaml: `python -m studies.sites.demo [DIR]`.

The truth is Hardening Soil in finite elements, with a creep that dies away exponentially. The demo fits
springs, and a creep that goes with the logarithm of time.
"""

import sys
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from pitwatch.methods.hardening.analysis import dug, hardening_grid
from pitwatch.methods.hardening.pit import Layout, Values
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import typed
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import build_wall
from studies.sites.folders import DATA, project_keys
from studies.sites.project_walls import given_soil_values
from studies.sites.true_walls import read_tube

DEMO = DATA / "demo"
SEED = 2026
FIRST_DAY, LAST_DAY = pd.Timestamp("2026-09-01"), pd.Timestamp("2026-10-29")

# Soil: unit weight, c, phi, water content, plastic limit, number of samples, and the true Es in MPa.
GROUND = {
    "fill": (18.2, 8.0, 18.0, None, None, 5, 4.0),
    "silty clay": (18.8, 22.0, 17.0, 29.0, 20.5, 14, 5.0),
    "soft clay": (17.6, 16.0, 13.0, 40.0, 23.0, 24, 3.0),
    "stiff clay": (19.6, 32.0, 16.0, 24.0, 19.0, 22, 8.0),
    "terrace sand": (18.5, 2.0, 30.0, None, None, 12, 16.0),
    "silty sand": (19.3, 4.0, 32.0, None, None, 12, 30.0),
}
# The typical bottom of each soil in m: in the river's old bed, and on its terrace.
RIVER_BED = {"fill": 2.0, "silty clay": 6.5, "soft clay": 19.0, "stiff clay": 31.0, "silty sand": 60.0}
TERRACE = {"fill": 2.0, "terrace sand": 22.0, "silty sand": 60.0}
# Wall: its ground's true strength and stiffness as shares of the typical ones, and the creep of each dig.
TRUTH = {"north": (1.03, 0.9, 0.1), "south": (1.03, 0.87, 0.25), "east": (1.05, 1.0, 0.04)}
CREEP_DAYS = 12.0
EVENTS = {"overall": 4.0, "kick_out": 3.6, "heave": 3.2, "uplift": 3.2, "seepage": 2.8}


def boring_logs(rng):
    rows = []
    for number, bottoms_m in enumerate([RIVER_BED] * 5 + [TERRACE] * 2, 1):
        top_m = 0.0
        for soil, typical_m in bottoms_m.items():
            bottom_m = typical_m if typical_m > 30 else round(typical_m * rng.normal(1, 0.06), 1)
            rows.append({"borehole": f"BH{number}", "top_m": top_m, "bottom_m": bottom_m, "soil": soil})
            top_m = bottom_m
    return pd.DataFrame(rows)


def lab_results(logs, rng):
    rows = []
    for soil, (weight, c, phi, water, plastic, count, _) in GROUND.items():
        layers = logs[logs.soil == soil]
        for number in range(count):
            layer = layers.iloc[number % len(layers)]
            c_scatter, phi_scatter = rng.multivariate_normal([0, 0], [[1, -0.4], [-0.4, 1]])
            row = {
                "borehole": layer.borehole,
                "depth_m": round(rng.uniform(layer.top_m + 0.2, min(layer.bottom_m, 45) - 0.2), 1),
                "test": "CU",
                "unit_weight_kn_m3": round(rng.normal(weight, 0.4), 1),
                "c_kpa": round(c * np.exp(0.2 * c_scatter - 0.02), 1),
                "phi_deg": round(phi * (1 + 0.1 * phi_scatter), 1),
            }
            if water and row["depth_m"] < 14:
                water_pct = rng.normal(water, 0.07 * water)
                void_ratio = 2.72 * water_pct / 100
                row |= {
                    "water_content_pct": round(water_pct, 1),
                    "dry_density_g_cm3": round(2.72 / (1 + void_ratio), 3),
                    "void_ratio": round(void_ratio, 3),
                    "plastic_limit_pct": round(rng.normal(plastic, 1.0), 1),
                }
            rows.append(row)
    lab = pd.DataFrame(rows).sort_values(["borehole", "depth_m"], ignore_index=True)
    lab.insert(0, "sample", lab.borehole + "-" + (lab.groupby("borehole").cumcount() + 1).astype(str))
    return lab


def true_wall(keys, wall_keys, logs):
    strength = TRUTH[wall_keys["name"]][0]
    soils = {
        soil: {key: value for key, value in keys["soils"][soil].items() if key != "e_mpa"}
        | {"unit_weight_kn_m3": weight, "c_kpa": strength * c, "phi_deg": strength * phi, "es_mpa": es_mpa}
        for soil, (weight, c, phi, *_, es_mpa) in GROUND.items()
    }
    own = {"soils": soils, "walls": [wall_keys]}
    tables = {"boreholes": logs, "soil_values": given_soil_values(own), "su_trends": typed("su_trends")}
    return build_wall(Context(Project.model_validate(own), tables))


def true_stages(entry, wall, tube_m):
    """At rest and at each stage reached: deflections in mm, support forces in kN/m and settlements in mm."""
    layout, reached = Layout(wall, hardening_grid(wall)), sum(bool(each.reached) for each in entry.stages)
    stiffnesses = 0.8 * np.array([each.stiffness_kn_m_per_m.mean for each in wall.supports])
    values = Values(np.full(len(wall.soils), TRUTH[wall.name][1]), stiffnesses, 1.0)
    elements, distances_m = layout.elements, list(entry.settlement_points.values())
    behind = slice(2 * elements.grid.wall_column, None, -1)
    stages = [np.zeros(len(tube_m) + len(wall.supports) + len(distances_m))]
    for pit, carried in islice(dug(layout, values), reached):
        assert carried.status == "converged"
        moved_mm = 1000 * pit.moved_m
        along = CubicSpline(elements.wall_depths_m, moved_mm[elements.wall[:, 0]])
        sunk_mm = np.interp(distances_m, -elements.node_x_m[behind], moved_mm[elements.behind[0, behind, 1]])
        stages.append(np.r_[along(tube_m), pit.forces(pit.moved_m), sunk_mm])
    return np.array(stages)


def on_day(entry, stages, day):
    """Each dig's change comes evenly while it is dug, and then creeps on."""
    start, total = FIRST_DAY, stages[0]
    for stage, change in zip(entry.stages, np.diff(stages, axis=0), strict=False):
        reached = pd.Timestamp(stage.reached)
        crept = TRUTH[entry.name][2] * -np.expm1(-max(0, (day - reached).days) / CREEP_DAYS)
        total = total + change * (np.clip((day - start) / (reached - start), 0, 1) + crept)
        start = pd.Timestamp(stage.left or LAST_DAY)
    return total


def monitoring(keys, logs, rng):
    """Tables by their path under monitoring/."""
    days = pd.date_range(FIRST_DAY, LAST_DAY, freq="2D")
    files, loads, settlements = {}, [], []
    for entry, wall_keys in zip(Project.model_validate(keys).walls, keys["walls"], strict=True):
        tube_m = np.arange(0, entry.length_m + 0.1, 0.5)
        stages = true_stages(entry, true_wall(keys, wall_keys, logs), tube_m)
        parts = np.cumsum([len(tube_m), len(entry.supports)])
        states = {day: np.split(on_day(entry, stages, day), parts) for day in days}
        for tube, local in zip(entry.inclinometers, (1.0, 0.9), strict=False):
            surveys = [
                pd.DataFrame({"instrument": tube, "time": day, "depth_m": tube_m}).assign(
                    deflection_mm=read_tube(
                        tube_m,
                        local * deflection_mm,
                        tube_m,
                        rng,
                        care=0.15 * (day > FIRST_DAY),
                    )
                )
                for day, (deflection_mm, *_) in states.items()
            ]
            files[f"inclinometers/{tube}.csv"] = pd.concat(surveys).round({"deflection_mm": 2})
        installed = {
            name: pd.Timestamp(before.left or pd.Timestamp.max)
            for before, stage in pairwise(entry.stages)
            for name in stage.install
        }
        for day, (_, forces, sunk_mm) in states.items():
            loads += [
                {
                    "instrument": gauge,
                    "time": day,
                    "force_kn": round(
                        max(force, support.prestress_kn_per_m) * support.carried_m * rng.normal(1, 0.03)
                        + rng.normal(0, 5)
                    ),
                }
                for support, force in zip(entry.supports, forces, strict=True)
                for gauge in support.gauges
                if day > installed[support.name]
            ]
            settlements += [
                {
                    "instrument": point,
                    "time": day,
                    "settlement_mm": round(mm + rng.normal(0, 0.2) * (day > FIRST_DAY), 1),
                }
                for point, mm in zip(entry.settlement_points, sunk_mm, strict=True)
            ]
    drawdown_m = np.linspace(0, 0.45, len(days))
    levels = [
        pd.DataFrame(
            {
                "instrument": well,
                "time": days,
                "level_m": level_m - drawdown_m + rng.normal(0, 0.02, len(days)),
            }
        )
        for well, level_m in (("SW1", 2.4), ("SW2", 2.3))
    ]
    return files | {
        "support_loads/struts.csv": pd.DataFrame(loads),
        "settlements/ground.csv": pd.DataFrame(settlements),
        "water_levels/wells.csv": pd.concat(levels).round({"level_m": 2}),
    }


def consequence_scores(rng):
    return pd.DataFrame(
        {"expert": f"simulated {number}", "event": event, "score": round(min(5, rng.normal(score, 0.3)), 1)}
        for number in (1, 2, 3)
        for event, score in EVENTS.items()
    )


def main(folder=DEMO):
    rng = np.random.default_rng(SEED)
    logs = boring_logs(rng)
    files = {
        "boreholes/logs.csv": logs,
        "lab/results.csv": lab_results(logs, rng),
        "experts.csv": consequence_scores(rng),
    }
    files |= {
        f"monitoring/{name}": table for name, table in monitoring(project_keys("demo"), logs, rng).items()
    }
    for name, table in files.items():
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False, lineterminator="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
