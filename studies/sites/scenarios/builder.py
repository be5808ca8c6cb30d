"""An ordinary simulated job, and the means for a story to change it.

An instrument's first letter is its kind: I inclinometer, L load cell (L2 is on the second support),
G ground settlement (G1 is nearest), T wall top, W well, P piezometer in the aquifer, C column.
"""

import datetime
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy.interpolate import CubicSpline

TODAY = datetime.date(2026, 9, 18)
GROUND_M, TIP_M = 20.0, -22.0
DIG_DAYS, REST_DAYS = 8, 7
# Each point's distance in final depths, and its settlement as a share of the wall's greatest deflection.
TROUGH = {"G1": (0.3, 0.55), "G2": (0.8, 0.7), "G3": (1.8, 0.25)}
# Folder, heading, and standard deviation of a reading.
KINDS = {
    "I": ("inclinometers", "deflection_mm", 0.1),
    "L": ("support_loads", "force_kn", 12),
    "G": ("settlements", "settlement_mm", 0.2),
    "T": ("wall_tops", "Horizontal movement (mm)", 0.35),
    "W": ("water_levels", "level_m", 0.025),
    "P": ("piezometers", "Pore pressure (kPa)", 0.3),
    "C": ("column_heaves", "Heave (mm)", 0.2),
}
LIMITS = {
    "settlement_limit_mm": 35,
    "heave_limit_mm": 30,
    "level_change_limit_m": 2.0,
    "level_rate_limit_m_day": 0.5,
    "stale_after_days": 16,
}


def date(ago: int) -> datetime.date:
    return TODAY - datetime.timedelta(days=int(ago))


@dataclass
class Site:
    """Holds every instrument's reading on every day, noise included. Times are in days before today."""

    seed: int
    design: str
    stage: int
    """The stage in hand, from 1."""
    wait: int
    """Days since its level was reached; negative while it is being excavated."""
    has: str
    """The kinds of instrument."""
    scale: float = 1.2
    """The real wall's movement over the model's."""
    every: int = 1
    noise: float = 1.0
    lag: float = 4.0
    """The time constant of the last fifth of each stage's movement."""
    pause: int = 0
    """Further days of rest before the stage in hand."""
    has_wall: bool = True

    def __post_init__(self) -> None:
        designs = yaml.safe_load(Path(__file__).with_name("designs.yaml").read_text(encoding="utf-8"))
        self.soils = designs["soils"]
        self.wall = next(wall for wall in designs["walls"] if wall["name"] == self.design)
        self.rng = np.random.default_rng(self.seed)
        self.alarms = {**LIMITS, "instruments": {}}
        self.diary, self.files, self.readings = [], [], {}
        self.starts = self.wait + DIG_DAYS + (DIG_DAYS + REST_DAYS) * np.arange(self.stage)[::-1]
        self.starts[:-1] += self.pause
        self.ago = np.arange(self.starts[0] + 3, -1, -1)
        self.is_read = (self.ago % self.every == 0) | (self.ago == self.ago[0])
        self.depths = np.arange(self.wall["length_m"] + 1.0)
        for index, stage in enumerate(self.wall["stages"][: self.stage]):
            if self.starts[index] >= DIG_DAYS:
                stage["reached"] = date(self.starts[index] - DIG_DAYS)
            if index + 1 < self.stage:
                stage["left"] = date(self.starts[index + 1])
        response = designs["responses"][self.design]
        self._simulate_ground(np.array(response["deflection_mm"]))
        self._simulate_loads(response["force_kn"])

    def __getitem__(self, name: str) -> np.ndarray:
        return self.readings[name]

    def __setitem__(self, name: str, values: np.ndarray) -> None:
        self.readings[name] = values

    def _history(self, by_stage: np.ndarray) -> np.ndarray:
        shares = [
            0.8 * self.ramp(start, until=start - DIG_DAYS) + 0.2 * self.step(start - DIG_DAYS // 2, self.lag)
            for start in self.starts
        ]
        return np.transpose(shares) @ np.diff(by_stage, axis=0, prepend=0)[: self.stage]

    def _simulate_ground(self, model_mm: np.ndarray) -> None:
        along = self.depths / self.depths[-1]
        shapes = CubicSpline(np.linspace(0, 1, 9), model_mm, axis=1)(along)
        shapes *= self.scale * (1 + 0.15 * np.sin(2 * np.pi * (along + self.rng.random())))
        dug = self._history(np.array([stage["dig_to_m"] for stage in self.wall["stages"]]))
        moved = self._history(shapes)
        if self.design == "anchored":  # The anchored block shears too, which springs leave out.
            moved += np.outer(0.9 * dug, 1 - along)
        self.add("I1", moved - moved[:, -1:])
        self.add("T1", moved[:, 0])
        for name, (_, share) in TROUGH.items():
            self.add(name, share * self.rng.uniform(0.85, 1.15) * moved.max(axis=1))
        self.add("C1", 0.6 * dug)
        self.add("W1", GROUND_M - self.wall.get("water_depth_m", 21) - 0.025 * dug)
        self.add("P1", 10 * (GROUND_M - 8 - TIP_M) - 0.2 * dug)

    def _simulate_loads(self, model_kn: dict[str, list[int]]) -> None:
        for index, (name, forces) in enumerate(model_kn.items()):
            if index + 2 > self.stage:
                break
            support = self.wall["supports"][index]
            locked = support.get("lock_off_kn_per_m", 0) * support["spacing_m"]
            factor = self.rng.uniform(1.0, 1.1) if locked else self.rng.uniform(0.8, 1.2) * self.scale**0.5
            forces = factor * np.maximum(forces, 0.5 * np.maximum.accumulate(forces))
            seated = locked or 0.25 * forces[index + 1]
            load = seated + self._history(np.maximum(forces - seated, -seated * (forces > 0)))
            load[self.ago >= self.starts[index + 1]] = np.nan
            for stage, start in zip(self.wall["stages"], self.starts, strict=False):
                if name in stage.get("remove", []):
                    load[self.ago < start] = np.nan
            self.add(f"L{index + 1}", load, noise=0.25 if locked else 1)

    def add(self, name: str, true: np.ndarray, noise: float = 1) -> None:
        """An instrument that reads this, with noise. An inclinometer's also gathers from its foot up."""
        sd = KINDS[name[0]][2] * self.noise * noise
        error = self.rng.normal(0, sd, true.shape)
        if true.ndim == 2:
            error = 0.4 * error + 0.35 * np.cumsum(self.rng.normal(0, sd, true.shape), axis=1)[:, ::-1]
            error[:, -1] = 0
        error[0] = 0
        self[name] = true + error

    def ramp(self, since: float, power: float = 1, until: float = 0) -> np.ndarray:
        """From 0 to 1. It accelerates if the power is over 1."""
        return np.clip((since - self.ago) / (since - until), 0, 1) ** power

    def step(self, since: float, lag: float = 0.01) -> np.ndarray:
        """From 0 on that day toward 1, ever more slowly."""
        return 1 - np.exp(-np.maximum(since - self.ago, 0) / lag)

    def wave(self, period: float) -> np.ndarray:
        return np.sin(2 * np.pi * (self.ago[0] - self.ago) / period)

    def bulge(self, depth: float, width: float = 4) -> np.ndarray:
        return np.exp(-(((self.depths - depth) / width) ** 2))

    def profile(self, shares: dict[float, float]) -> np.ndarray:
        """Straight lines between these depths."""
        return np.interp(self.depths, list(shares), list(shares.values()))

    def change(self, history: np.ndarray, **amounts: float) -> None:
        for name, amount in amounts.items():
            self[name] += amount * history

    def move(self, history: np.ndarray, mm: float, shape: np.ndarray, **amounts: float) -> None:
        """Moves the wall and the ground with it. The inclinometer misses what its foot moves."""
        self["I1"] += mm * np.outer(history, shape - shape[-1])
        self.change(history, T1=mm * shape[0], **{name: mm * share for name, (_, share) in TROUGH.items()})
        self.change(history, **amounts)

    def note(self, since: int, until: int, kind: str, *instruments: str) -> None:
        entry = {"date": date(since), "until": date(until), "kind": kind, "instruments": list(instruments)}
        self.diary.append(entry)

    def limit(self, name: str, **settings: object) -> None:
        self.alarms["instruments"].setdefault(name, {}).update(settings)

    def names(self, kinds: str) -> list[str]:
        return [name for name in self.readings if name[0] in kinds and name[0] in self.has]

    def _project(self) -> dict:
        wall, supports = self.wall, self.wall.get("supports", [])
        files = [{"match": "water_levels", "measured_as": "elevation"}] if "W" in self.has else []
        if "P" in self.has:
            files.append({"match": "piezometers", "tip_level_m": {"P1": TIP_M}})
            wall["aquifer"]["piezometers"] = ["P1"]
        project = {"alarms": self.alarms, "diary": self.diary, "files": files + self.files}
        if not self.has_wall:
            self.alarms |= dict.fromkeys(["deflection_limit_mm", "top_limit_mm"], wall["deflection_limit_mm"])
            self.alarms |= {"rate_limit_mm_day": 3, "safety_class": 2}
            for name in self.names("L"):
                self.limit(name, force_limit_kn=0.7 * supports[int(name[1]) - 1]["capacity_kn"])
            return project
        for name in self.names("L"):
            supports[int(name[1]) - 1].setdefault("gauges", []).append(name)
        depth = wall["stages"][-1]["dig_to_m"]
        wall["settlement_points"] = {name: round(TROUGH[name][0] * depth, 1) for name in self.names("G")}
        wall.update(inclinometers=self.names("I"), top_points=self.names("T"), king_posts=self.names("C"))
        soils = {layer["soil"]: self.soils[layer["soil"]] for layer in wall["layers"]}
        return {"ground_level_m": GROUND_M, "soils": soils, "walls": [wall], **project}

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        project = yaml.safe_dump({"name": folder.name, **self._project()}, sort_keys=False)
        (folder / "project.yaml").write_text(project, encoding="utf-8")
        days = pd.Index([date(ago) for ago in self.ago[self.is_read]], name="Date")
        for name in self.names(self.has):
            table, heading, _ = KINDS[name[0]]
            values = self[name][self.is_read]
            if values.ndim == 2:
                index = pd.MultiIndex.from_product([days, self.depths], names=["Date", "Depth (m)"])
            else:
                index = days
            rows = pd.DataFrame({"Instrument": name, heading: values.ravel()}, index=index)
            path = folder / "monitoring" / table / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            rows.dropna().round(2).to_csv(path)


class Scenarios(dict[str, Callable[[], Site]]):
    """Makers of sites by name. A story is a function that changes an ordinary job; its name is the seed."""

    def add(self, *job: object, **options: object) -> Callable:
        def register(story: Callable[[Site], None]) -> Callable[[Site], None]:
            def make() -> Site:
                site = Site(zlib.crc32(story.__name__.encode()), *job, **options)
                story(site)
                return site

            self[story.__name__] = make
            return story

        return register
