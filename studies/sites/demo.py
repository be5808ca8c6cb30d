"""Simulates the files of the demo site, around its project.yaml: `python -m studies.sites.demo [DIR]`."""

import sys
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from pitwatch.methods.soil.values import default_m_kn_m4
from pitwatch.schemas.project.root import Project
from pitwatch.tasks.stage import Context
from pitwatch.tasks.walls.inputs import build_wall
from studies.sites.folders import DATA
from studies.sites.true_walls import Physics, TrueWall, read_tube

DEMO = DATA / "demo"
SEED = 2026
FIRST_DAY, LAST_DAY = pd.Timestamp("2026-09-01"), pd.Timestamp("2026-10-29")

# Soil: typical bottom in m, unit weight, c, phi, water content, plastic limit, number of samples.
GROUND = {
    "fill": (2.0, 18.2, 8.0, 18.0, None, None, 5),
    "silty clay": (6.5, 18.8, 22.0, 17.0, 29.0, 20.5, 14),
    "soft clay": (19.0, 17.6, 16.0, 13.0, 40.0, 23.0, 24),
    "stiff clay": (31.0, 19.6, 32.0, 16.0, 24.0, 19.0, 22),
    "silty sand": (60.0, 19.3, 4.0, 32.0, None, None, 12),
}
# Wall: its true strength and m as shares of the typical ones, and what else its ground does.
TRUTH = {
    "north": (1.03, 1.2, Physics(creep=0.04)),
    "south": (0.9, 0.5, Physics(hyperbolic=True, creep=0.15, late_surcharge_kpa=10.0)),
}
EVENTS = {"overall": 4.0, "kick_out": 3.6, "heave": 3.2, "uplift": 3.2, "seepage": 2.8}


def boring_logs(rng):
    rows = []
    for number in range(1, 6):
        top_m = 0.0
        for soil, (typical_m, *_) in GROUND.items():
            bottom_m = typical_m if typical_m > 30 else round(typical_m * rng.normal(1, 0.06), 1)
            rows.append({"borehole": f"BH{number}", "top_m": top_m, "bottom_m": bottom_m, "soil": soil})
            top_m = bottom_m
    return pd.DataFrame(rows)


def lab_results(logs, rng):
    rows = []
    for soil, (_, weight, c, phi, water, plastic, count) in GROUND.items():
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


def true_walls(project, logs):
    typical = [
        {"soil": soil, "parameter": parameter, "mean": mean}
        for soil, (_, *means) in GROUND.items()
        for parameter, mean in zip(("unit_weight_kn_m3", "c_kpa", "phi_deg"), means, strict=False)
    ]
    fixed = {"sd_of_mean": 0.0, "sd_of_scatter": 0.0, "distribution": "fixed", "c_phi_correlation": 0.0}
    tables = {"boreholes": logs, "soil_values": pd.DataFrame(typical).assign(**fixed)}
    for entry in project.walls:
        wall = build_wall(Context(project.model_copy(update={"walls": [entry]}), tables))
        strength, stiffness, physics = TRUTH[wall.name]
        values = {("stiffness_kn_m_per_m", s.name): 0.8 * s.stiffness_kn_m_per_m.mean for s in wall.supports}
        for soil in wall.soils:
            c, phi = soil.c_kpa.mean, soil.phi_deg.mean
            values["c_kpa", soil.name], values["phi_deg", soil.name] = strength * c, strength * phi
            values["m_kn_m4", soil.name] = stiffness * default_m_kn_m4(c, phi)
        yield entry, TrueWall(wall, values, physics)


def on_day(entry, truth, day):
    """The wall's deflection and support forces, which pass evenly from one level to the next."""
    start, before = FIRST_DAY, (0 * truth.depths_m, np.zeros(len(entry.supports)))
    for index, stage in enumerate(entry.stages):
        reached = pd.Timestamp(stage.reached)
        if day < reached:
            share = (day - start) / (reached - start)
            return [old + share * (new - old) for old, new in zip(before, truth.at(index, 0), strict=True)]
        start = pd.Timestamp(stage.left or LAST_DAY)
        before = truth.at(index, (min(day, start) - reached).days)
        if day <= start:
            break
    return before


def monitoring(project, logs, rng):
    """Tables by their path under monitoring/."""
    days = pd.date_range(FIRST_DAY, LAST_DAY, freq="2D")
    files, loads, settlements = {}, [], []
    for entry, truth in true_walls(project, logs):
        states = {day: on_day(entry, truth, day) for day in days}
        tube_m = np.arange(0, entry.length_m + 0.1, 0.5)
        for tube, local in zip(entry.inclinometers, (1.0, 0.9), strict=False):
            surveys = [
                pd.DataFrame({"instrument": tube, "time": day, "depth_m": tube_m}).assign(
                    deflection_mm=read_tube(
                        truth.depths_m,
                        local * deflection_mm,
                        tube_m,
                        rng,
                        toe_fixed=False,
                        care=0.15 * (day > FIRST_DAY),
                    )
                )
                for day, (deflection_mm, _) in states.items()
            ]
            files[f"inclinometers/{tube}.csv"] = pd.concat(surveys).round({"deflection_mm": 2})
        installed = {
            name: pd.Timestamp(before.left or pd.Timestamp.max)
            for before, stage in pairwise(entry.stages)
            for name in stage.install
        }
        for day, (deflection_mm, forces) in states.items():
            loads += [
                {
                    "instrument": gauge,
                    "time": day,
                    "force_kn": round(force * support.carried_m * rng.normal(1, 0.03) + rng.normal(0, 5)),
                }
                for support, force in zip(entry.supports, forces, strict=True)
                for gauge in support.gauges
                if day > installed[support.name]
            ]
            # A trough whose deepest point, 8 m back, sinks by 0.6 of the wall's greatest deflection.
            for point, distance_m in entry.settlement_points.items():
                sunk_mm = 0.6 * deflection_mm.max() * np.exp(-(((distance_m - 8) / 12) ** 2))
                settlements.append(
                    {
                        "instrument": point,
                        "time": day,
                        "settlement_mm": round(sunk_mm * rng.normal(1, 0.03), 1),
                    }
                )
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
    project = Project.model_validate(yaml.safe_load((DEMO / "project.yaml").read_text(encoding="utf-8")))
    logs = boring_logs(rng)
    files = {
        "boreholes/logs.csv": logs,
        "lab/results.csv": lab_results(logs, rng),
        "experts.csv": consequence_scores(rng),
    }
    files |= {f"monitoring/{name}": table for name, table in monitoring(project, logs, rng).items()}
    for name, table in files.items():
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        table.to_csv(path, index=False, lineterminator="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
