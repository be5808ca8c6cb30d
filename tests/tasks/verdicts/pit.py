"""A simulated strutted pit in clay, read daily, and ways to spoil it."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import yaml

import pitwatch

FIRST_DAY = date(2026, 5, 1)
DEPTHS_M = np.arange(0, 20.1, 0.5)
DIGS_M = (2.0, 5.0, 8.0, 10.5)
DIG_DAYS, STAGE_DAYS = 4, 13
# By stage: the peak, its depth, and each strut's force.
PEAKS = ((3.0, 0.0), (5.0, 4.0), (8.0, 8.0), (12.0, 11.5))
FORCES_KN = np.array([[0, 0, 0], [280, 0, 0], [230, 560, 0], [150, 700, 780]], float)


def day(number):
    return FIRST_DAY + timedelta(number)


def bulge(depth_m, width_m=6.0):
    return np.exp(-(((DEPTHS_M - depth_m) / width_m) ** 2))


class Pit:
    """Dug through `stages`, and read to the end of the last."""

    def __init__(self, stages=3, seed=0):
        rng, self.days = np.random.default_rng(seed), stages * STAGE_DAYS
        ends = [
            np.zeros(len(DEPTHS_M)),
            *(peak * bulge(depth_m, 7) + 0.3 * peak * bulge(0, 5) * (depth_m > 0) for peak, depth_m in PEAKS),
        ]
        stage, within = np.divmod(np.arange(self.days), STAGE_DAYS)
        share = np.minimum(1, within / DIG_DAYS)[:, None]
        self.tube_mm = (1 - share) * np.array(ends)[stage] + share * np.array(ends)[stage + 1]
        self.tube_mm[1:] += np.cumsum(rng.normal(0, 0.025, (self.days - 1, len(DEPTHS_M))), axis=1)[:, ::-1]
        forces = np.vstack([np.zeros(3), FORCES_KN])
        self.loads_kn = ((1 - share) * forces[stage] + share * forces[stage + 1]) * rng.normal(
            1, 0.02, (self.days, 3)
        )
        self.loads_kn[np.arange(self.days)[:, None] <= STAGE_DAYS * np.arange(1, 4)] = np.nan
        self.depths_m = DEPTHS_M
        supports = [
            {
                "name": f"S{n}",
                "depth_m": depth_m - 0.5,
                "stiffness_kn_m_per_m": 9e4,
                "spacing_m": 4,
                "capacity_kn": 3000,
                "gauges": [f"G{n}"],
            }
            for n, depth_m in enumerate(DIGS_M[:3], 1)
        ]
        digs = [
            {"name": f"dig {n + 1}", "dig_to_m": depth_m, "install": [f"S{n}"] * bool(n)}
            for n, depth_m in enumerate(DIGS_M)
        ]
        for n, dig in enumerate(digs[:stages]):
            dig |= {"reached": day(n * STAGE_DAYS + DIG_DAYS)} | (
                {"left": day((n + 1) * STAGE_DAYS)} if n < stages - 1 else {}
            )
        self.wall = {
            "name": "east",
            "safety_class": 2,
            "length_m": 20,
            "diaphragm": {"thickness_m": 0.7},
            "surcharge_kpa": 20,
        }
        self.wall |= {
            "layers": [{"soil": "clay", "bottom_m": 50}],
            "inclinometers": ["T1"],
            "supports": supports,
            "stages": digs,
        }
        clay = {
            "unit_weight_kn_m3": 19,
            "c_kpa": {"mean": 15, "sd": 2},
            "phi_deg": {"mean": 22, "sd": 1.5},
            "water": "combined",
        }
        self.keys = {"soils": {"clay": clay}, "walls": [self.wall]}

    def run_away(self, days_left=3, size_mm=7):
        before = np.arange(8, -1, -1)
        self.tube_mm[-9:] += np.outer(size_mm * np.log((days_left + 8) / (days_left + before)), bulge(11))

    def lose_strut(self, index=1, days=3, answered=True):
        lost = self.loads_kn[-days - 1, index]
        self.loads_kn[-days:] += 0.35 * lost * answered
        self.loads_kn[-days:, index] = 0
        self.tube_mm[-days:] += 1.8 * bulge(DIGS_M[index], 4) * answered

    def tables(self):
        times = [pd.Timestamp(day(number)) for number in range(self.days)]
        tube = pd.DataFrame(
            self.tube_mm[:, : len(self.depths_m)],
            pd.Index(times, name="time"),
            pd.Index(self.depths_m, name="depth_m"),
        )
        loads = pd.DataFrame(
            self.loads_kn, pd.Index(times, name="time"), pd.Index(["G1", "G2", "G3"], name="instrument")
        )
        return {
            "inclinometers": tube.stack()
            .dropna()
            .round(2)
            .rename("deflection_mm")
            .reset_index()
            .assign(instrument="T1"),
            "support_loads": loads.stack().dropna().round(1).rename("force_kn").reset_index(),
        }

    def write(self, folder):
        for name, rows in self.tables().items():
            (folder / "monitoring" / name).mkdir(parents=True, exist_ok=True)
            rows.to_csv(folder / "monitoring" / name / "readings.csv", index=False)
        return write_keys(folder, self.keys)

    def run(self, folder):
        return checked(pitwatch.run(self.write(folder), as_of=day(self.days - 1)))


def write_keys(folder, keys):
    (folder / "project.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    return folder


def checked(results):
    assert not results.summary.failed_stages and "could not be drawn" not in results.report_html
    assert results.summary.headlines[0].startswith(results.summary.status.upper())
    return results


def told(results):
    return " ".join(f"{reason.message} {reason.action}" for reason in results.summary.reasons)
