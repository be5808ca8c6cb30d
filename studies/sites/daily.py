"""Simulated walls that are read day by day: healthy, running away, or losing a strut.

Each is a random braced wall that meets its checks, with soil values drawn from the priors and physics that
the springs lack. Its readings have noise, spikes, gaps and creep, and half of the walls give no `left` dates.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from pitwatch.methods.calibration.prior import Prior
from pitwatch.methods.codes import JGJ_120
from pitwatch.methods.stability.events import CHECKS
from pitwatch.methods.stability.ground import mean_values
from pitwatch.methods.wall.springs import SpringModel
from studies.sites.random import random_wall
from studies.sites.true_walls import TrueWall, random_physics

FIRST_DAY = date(2026, 3, 1)
SPACING_M = 4.0
RESERVE = 1.25


@dataclass(frozen=True)
class Record:
    name: str
    kind: str
    """`healthy`, `runaway` or `lost_strut`."""
    soils: dict
    wall: dict
    tubes: pd.DataFrame
    loads: pd.DataFrame
    last_day: int
    event_day: float | None
    """When it fails, or when its strut has shed its load."""
    speed_mm_day: float | None = None
    """A runaway's, two days before that."""


def day_of(number):
    return FIRST_DAY + timedelta(int(number))


def _sound_wall(rng):
    while True:
        wall = random_wall(rng)
        wall = replace(wall, stages=wall.stages[:4], supports=wall.supports[:3])
        checks = ((event, make(wall, stage)) for event, make in CHECKS.items() for stage in range(4))
        means = mean_values(wall)[None]
        if any(
            check and check.factor(means)[0] < RESERVE * JGJ_120[2].factors[event] for event, check in checks
        ):
            continue
        model = SpringModel(wall)
        prior = Prior(model)
        drawn = prior.values(rng.standard_normal((1, prior.dimension)))[0]
        values = {(p.name, p.subject): value for p, value in zip(model.parameters, drawn, strict=True)}
        truth = TrueWall(wall, values, replace(random_physics(rng), creep=rng.uniform(0.05, 0.4)))
        last_mm = truth.at(3, 30)[0]
        if 3 < last_mm.max() < 32 and last_mm[-1] < 8:
            return truth


def _history(truth, rng):
    """Each day's deflection and forces, and the days on which each stage is reached and left."""
    states, dates = [(np.zeros(len(truth.depths_m)), np.zeros(3))], []
    for stage in range(4):
        rest = int(rng.integers(7, 13))
        before, start, end = states[-1], truth.at(stage, 0), truth.at(stage, rest)
        days = max(4, int(np.ceil(np.abs(start[0] - before[0]).max())))
        states += [_between(before, start, (day + 1) / days) for day in range(days)]
        dates.append((len(states) - 1, len(states) - 1 + rest))
        states += [_between(start, end, np.log1p(day / 5) / np.log1p(rest / 5)) for day in range(1, rest + 1)]
    return *map(np.array, zip(*states, strict=True)), dates


def _between(first, second, share):
    return tuple(old + share * (new - old) for old, new in zip(first, second, strict=True))


def simulate(name, kind, rng):
    truth = _sound_wall(rng)
    wall, depths_m = truth.wall, truth.depths_m
    moved_mm, forces, dates = _history(truth, rng)
    limit_mm, capacities = (
        max(30.0, 2 * moved_mm.max().round()),
        3 * SPACING_M * np.maximum(forces.max(axis=0), 150),
    )
    stage, event_day, speed = int(rng.integers(1, 4)), None, None
    if kind != "healthy":
        start = dates[stage][0] + int(rng.integers(0, 7))
        length = int(rng.integers(7, 16)) if kind == "runaway" else 8
        after = np.arange(length + 1)
        moved_mm, forces = (
            np.concatenate([each[:start], each[[start] * len(after)]]) for each in (moved_mm, forces)
        )
        dates = [*dates[:stage], (dates[stage][0], None)]
    if kind == "runaway":
        # The speed goes as (tf - t)^-n, and is 0.9 to 4 mm a day two days before the end.
        event_day, power = start + length + 0.5, rng.uniform(0.7, 1.4)
        speed = rng.uniform(0.9, 4)
        speeds = speed * (2 / (event_day - start - after + 0.5)) ** power
        shape = np.exp(
            -(((depths_m - rng.uniform(0.6, 1.3) * wall.stages[stage].depth_m) / (0.3 * wall.length_m)) ** 2)
        )
        moved_mm[start:] += np.outer(np.cumsum(speeds) - speeds[0], shape)
    if kind == "lost_strut":
        lost, days = int(forces[start].argmax()), int(rng.integers(1, 4))
        whole = truth.at(stage, 0)
        for each in (truth._stiffness, truth._preload):
            each[lost] *= 0.02
        broken = truth.at(stage, 0)
        if not np.isfinite(broken[0]).all() or forces[start, lost] < 25:
            return simulate(name, kind, rng)
        share = np.clip((after - 2) / days, 0, 1)[:, None]
        moved_mm[start:] += share * (broken[0] - whole[0])
        forces[start:] = np.maximum(0, forces[start:] + share * (broken[1] - whole[1]))
        forces[start:, lost] = forces[start - 1, lost].clip(forces[start, lost]) * (1 - 0.98 * share[:, 0])
        event_day = start + 2 + days
    is_read = (rng.random(len(moved_mm)) > 0.1) & ((np.arange(len(moved_mm)) % 7 != 6) | (rng.random() < 0.5))
    is_read[0] = True
    tubes = _surveys(f"{name}-I", depths_m, moved_mm, is_read, rng)
    loads = _loads(name, SPACING_M * forces, [left for _, left in dates], is_read, kind == "healthy", rng)
    soils, entry = _keys(name, wall, dates, limit_mm, capacities, gives_left=rng.random() < 0.5)
    return Record(name, kind, soils, entry, tubes, loads, len(moved_mm) - 1, event_day, speed)


def _surveys(tube, depths_m, moved_mm, is_read, rng):
    tube_m = np.arange(0, depths_m[-1] + 0.1, 0.5)
    read_mm = np.array([np.interp(tube_m, depths_m, day) for day in moved_mm])
    read_mm -= (rng.random() < 0.5) * read_mm[:, -1:]
    # Errors add up from the foot, to 0.1 to 0.4 mm at the head.
    steps = rng.normal(0, rng.uniform(0.1, 0.4) / np.sqrt(len(tube_m)), read_mm.shape)
    read_mm += np.cumsum(steps[:, ::-1], axis=1)[:, ::-1] - steps[:, -1:]
    for day in np.flatnonzero(rng.random(len(read_mm)) < 0.04):
        read_mm[day, rng.integers(len(tube_m) - 1)] += rng.choice([-1, 1]) * rng.uniform(3, 10)
    for day in np.flatnonzero(rng.random(len(read_mm)) < 0.02):
        read_mm[day] += rng.choice([-1, 1]) * rng.uniform(0.5, 1.5) * (1 - tube_m / tube_m[-1])
    read_mm[0] = 0
    days = np.flatnonzero(is_read)
    columns = {
        "time": np.repeat([day_of(day) for day in days], len(tube_m)),
        "depth_m": np.tile(tube_m, len(days)),
    }
    return pd.DataFrame({"instrument": tube, **columns, "deflection_mm": read_mm[days].ravel().round(2)})


def _loads(name, forces_kn, lefts, is_read, may_die, rng):
    """The gauges of a wall share the day's temperature. A reading may drop out, and a gauge may die."""
    warmth = 1 + rng.normal(0, rng.uniform(0.01, 0.04), (len(forces_kn), 1))
    read_kn = forces_kn * (warmth + rng.normal(0, 0.015, forces_kn.shape)) + rng.normal(0, 2, forces_kn.shape)
    read_kn *= rng.choice([1, 0, 1.3], forces_kn.shape, p=[0.99, 0.005, 0.005])
    if may_die and rng.random() < 0.1:
        read_kn[rng.integers(len(read_kn) // 2, len(read_kn)) :, rng.integers(2)] = 0
    rows = [
        (f"{name}-G{support + 1}", day_of(day), round(read_kn[day, support], 1))
        for support, left in enumerate(lefts[:3])
        for day in np.flatnonzero(is_read)
        if left is not None and day > left
    ]
    return pd.DataFrame(rows, columns=["instrument", "time", "force_kn"])


def _keys(name, wall, dates, limit_mm, capacities_kn, gives_left):
    def value(each):
        return {"mean": round(float(each.mean), 2), "sd": round(float(each.sd), 2)}

    soils = {
        f"{name} {soil.name}": {"c_kpa": value(soil.c_kpa), "phi_deg": value(soil.phi_deg)}
        | {
            "unit_weight_kn_m3": round(soil.unit_weight_kn_m3.mean, 2),
            "water": "separate" if soil.separate_water else "combined",
        }
        for soil in wall.soils
    }
    supports = [
        {
            "name": each.name,
            "depth_m": float(each.depth_m),
            "stiffness_kn_m_per_m": round(each.stiffness_kn_m_per_m.mean),
        }
        | {
            "preload_kn_per_m": float(each.preload_kn_per_m),
            "spacing_m": SPACING_M,
            "capacity_kn": round(capacity_kn),
            "gauges": [f"{name}-G{number}"],
        }
        for number, (each, capacity_kn) in enumerate(zip(wall.supports, capacities_kn, strict=True), 1)
    ]
    stages = [
        {"name": dig.name, "dig_to_m": float(dig.depth_m), "install": [f"S{n}"] * bool(n)}
        for n, dig in enumerate(wall.stages)
    ]
    for stage, (reached, left) in zip(stages, dates, strict=False):
        stage |= {"reached": day_of(reached)} | ({"left": day_of(left)} if left and gives_left else {})
    layers = [
        {"soil": soil, "bottom_m": float(layer.bottom_m)}
        for soil, layer in zip(soils, wall.layers, strict=True)
    ]
    kept = ("length_m", "ei_knm2_per_m", "surcharge_kpa", "water_depth_m", "pit_width_m")
    entry = {
        "name": name,
        "safety_class": 2,
        "inclinometers": [f"{name}-I"],
        "deflection_limit_mm": float(limit_mm),
    }
    return soils, entry | {key: float(getattr(wall, key)) for key in kept} | {
        "layers": layers,
        "supports": supports,
        "stages": stages,
    }


def write_site(folder: Path, records) -> Path:
    for table, frames in (
        ("inclinometers", [each.tubes for each in records]),
        ("support_loads", [each.loads for each in records]),
    ):
        (folder / "monitoring" / table).mkdir(parents=True)
        pd.concat(frames).to_csv(folder / "monitoring" / table / "readings.csv", index=False)
    keys = {
        "soils": {name: soil for each in records for name, soil in each.soils.items()},
        "walls": [each.wall for each in records],
    }
    (folder / "project.yaml").write_text(yaml.safe_dump(keys, default_flow_style=None), encoding="utf-8")
    return folder
