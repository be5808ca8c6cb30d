"""A real run to report on, and variations of it that need no further run."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
import yaml

import pitwatch
from pitwatch.report.page import render_report
from pitwatch.report.view import view_of
from pitwatch.schemas.manifest import Manifest
from pitwatch.schemas.project.root import Project
from pitwatch.schemas.tables import SCHEMAS, typed
from pitwatch.tasks.report.summary import summarise
from pitwatch.tasks.units import entries_of
from pitwatch.tasks.verdicts import stages as verdicts
from studies.measuring.one_stage import run_stage

TITLE = "</title><script>alert(1)</script> & Co"
WALL = "<img src=x onerror=alert(2)>"
SOIL = "粉质黏土"
TUBE = "</svg><b>CX1</b>"
STRUT = "=1+1"
FACE = "<i>east</i> drive"
DAYS = (date(2026, 3, 2), date(2026, 3, 12))

KEYS = {
    "name": TITLE,
    "soils": {SOIL: {"water": "combined"}},
    "frost_heave": {},
    "plan": {
        "walls": {WALL: [[500_010, 20], [500_070, 20]]},
        "instruments": {TUBE: [500_025, 24]},
        "faces": {FACE: [500_080, 40]},
    },
    "walls": [
        {
            "name": WALL,
            "layers": [{"soil": SOIL, "bottom_m": 40}],
            "length_m": 18,
            "diaphragm": {"thickness_m": 0.8},
            "water_depth_m": 2,
            "surcharge_kpa": 20,
            "deflection_limit_mm": 6,
            "inclinometers": [TUBE],
            "supports": [{"name": STRUT, "depth_m": 1, "stiffness_kn_m_per_m": 1e5}],
            "stages": [
                {"name": "dig 1", "dig_to_m": 3, "reached": DAYS[0]},
                {"name": "dig 2", "dig_to_m": 6, "install": [STRUT], "reached": DAYS[1]},
                {"name": "dig 3", "dig_to_m": 8},
            ],
        }
    ],
    "tunnel_faces": [
        {"name": FACE, "diameter_m": 10, "cover_m": 10, "soil": SOIL, "pressure_kpa": 90, "accuracy": "quick"}
    ],
}


@dataclass(frozen=True)
class Run:
    project: Project
    tables: dict
    manifest: Manifest

    def view(self, previous=None):
        """With the verdicts made anew from its other tables."""
        return self._judged(previous) if previous else self._first_view

    @cached_property
    def _first_view(self):
        return self._judged(None)

    @cached_property
    def _first_summary(self):
        return summarise(self.view(), None)

    @cached_property
    def green(self):
        """The same site with nothing against its wall."""
        calm = self.with_tables(alarms=(), alarm_episodes=(), notes=())
        calm = calm.with_columns("forecast", exceed_probability=0.0).with_columns("risk", why_en=None)
        return calm.with_columns("alarm_limits", last_value=1.0, next_limit=99.0)

    def _judged(self, previous):
        tables = dict(self.tables)
        lost = {name for stage in self.manifest.failed for name in stage.outputs}
        for stage in verdicts.STAGES:
            extras = {
                "absent": lost,
                "earlier_alarms": previous.alarms if previous else (),
                "day": stage.day(self.project, self.manifest.as_of, DAYS[1]),
            }
            has_subject = not stage.per or entries_of(self.project, stage.per)
            if has_subject and stage.name not in {each.name for each in self.manifest.failed}:
                tables |= run_stage(stage, self.project, tables, **extras)[0]
        return view_of(self.project, tables, self.manifest)

    def summary(self, previous=None):
        return summarise(self.view(previous), previous) if previous else self._first_summary

    def page(self, previous=None):
        return render_report(self.view(previous), self.summary(previous))

    def speaking(self, language):
        return replace(self, project=self.project.model_copy(update={"language": language}))

    def with_tables(self, **rows):
        return replace(self, tables=self.tables | {name: typed(name, each) for name, each in rows.items()})

    def with_columns(self, name, **columns):
        return self.with_tables(**{name: self.tables[name].assign(**columns)})

    def with_failed(self, *names):
        failure = {"status": "failed", "error": "ZeroDivisionError: <boom>"}
        stages = [s.model_copy(update=failure) if s.name in names else s for s in self.manifest.stages]
        lost = {table: () for s in stages if s.name in names for table in s.outputs if table in SCHEMAS}
        lost.pop("notes", None)
        return replace(self, manifest=self.manifest.model_copy(update={"stages": stages})).with_tables(**lost)


def run_awkward_site(folder):
    rng, depths_m = np.random.default_rng(1), np.arange(0, 18.5, 1.0)
    surveys = [
        pd.DataFrame({"instrument": TUBE, "time": day, "depth_m": depths_m, "deflection_mm": shape.round(2)})
        for day, shape in zip(
            DAYS, (2 * (1 - depths_m / 18), 7.5 * np.exp(-(((depths_m - 6) / 6) ** 2))), strict=True
        )
    ]
    lab = {"sample": [f"S{number}" for number in range(8)], "soil": SOIL, "depth_m": np.arange(2.0, 10)}
    for column, mean in {
        "c_kpa": 20,
        "phi_deg": 18,
        "unit_weight_kn_m3": 19,
        "water_content_pct": 30,
        "plastic_limit_pct": 20,
        "dry_density_g_cm3": 1.5,
        "void_ratio": 0.8,
    }.items():
        lab[column] = (mean * rng.normal(1, 0.05, 8)).round(2)
    for name, rows in (("monitoring/inclinometers", pd.concat(surveys)), ("lab", pd.DataFrame(lab))):
        (folder / name).mkdir(parents=True)
        rows.to_csv(folder / name / "readings.csv", index=False)
    (folder / "project.yaml").write_text(yaml.safe_dump(KEYS, allow_unicode=True), encoding="utf-8")
    results = pitwatch.run(folder)
    assert not results.summary.failed_stages
    tables = {name: typed(name, results.tables.get(name, ())) for name in SCHEMAS}
    return Run(Project.model_validate(KEYS), tables, results.manifest)


def portfolio_rows():
    quiet = {
        "status": "unchanged",
        "site_status": "green",
        "alarm_state": "clear",
        "active_alarms": 0,
        "likely_to_fail": False,
        "seconds": 0.1,
        "run": "000004",
        "worst_wall": None,
    }
    quiet |= {"grade": 1, "headline": "No alarm is active.", "last_reading": pd.Timestamp(DAYS[1])}
    rows = [
        {
            "path": "a #1/东站",
            "project": TITLE,
            "status": "updated",
            "site_status": "red",
            "alarm_state": "active",
            "active_alarms": 2,
        }
        | {"grade": 3, "headline": f"ALARM at {TUBE}.", "changes": f"New in alarm: {TUBE}.\n{WALL}: worse."},
        {"path": "b", "project": "Depot", "status": "bad_input", "error": f"project.yaml: {WALL} is unknown"},
        {"path": "c", "project": "New", "status": "failed", "alarm_state": "unknown", "error": "Disk full"}
        | dict.fromkeys(("run", "grade", "headline", "last_reading", "report")),
        {"path": "d", "project": "Shaft"},
    ]
    return pd.DataFrame(
        {"rank": rank, "report": f"{row['path']}/results/latest/report.html", **quiet, **row}
        for rank, row in enumerate(rows, 1)
    ).astype({"grade": "Int64"})
