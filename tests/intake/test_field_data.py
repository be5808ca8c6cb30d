"""Real files, against the figures of their own README."""

import shutil
from datetime import date
from functools import cache

import pandas as pd
import pytest

from pitwatch.tasks.alarms import stages as alarms
from studies.measuring.one_stage import run_stage
from studies.sites.folders import FIELD_DATA
from tests.field_data import needs_field_data
from tests.intake.files import check, messages, read_many

pytestmark = needs_field_data


@cache
def table(pattern, name):
    rows, findings = read_many(name, {path.name: path.read_bytes() for path in FIELD_DATA.glob(pattern)})
    assert len(rows) and not messages(findings, "error")
    return rows


@pytest.mark.parametrize(
    ("name", "tubes", "cells", "greatest_mm"),
    [("shanghai-a1", 12, 79_620, 51.09), ("shanghai-c2", 13, 58_697, 69.19), ("pit-2015", 8, 49_245, 17.49)],
)
def test_inclinometer_workbooks(name, tubes, cells, greatest_mm):
    rows = table(f"monitoring/{name}-inclinometers.xlsx", "inclinometers")
    assert (rows.instrument.nunique(), len(rows)) == (tubes, cells)
    assert round(rows.deflection_mm.abs().max(), 2) == greatest_mm


def test_raw_surveys_match_a_plain_reduction():
    first, *_, last = (
        pd.read_csv(path, sep=";", skiprows=4).eval("(A0 - A180) / 2 / 50e6 * 500")
        for path in sorted(FIELD_DATA.glob("monitoring/VEGA*"))
    )
    rows = table("monitoring/VEGA*", "inclinometers")
    assert list(rows.time.dt.strftime("%Y-%m-%d").unique()) == ["2023-01-11", "2024-01-13", "2025-01-12"]
    assert list(rows.deflection_mm[-38:]) == pytest.approx(list((last - first)[::-1].cumsum()[::-1]))


def test_struts_and_wells():
    struts = table("monitoring/*strut*", "support_loads")
    assert len(struts) == 2170 and struts.force_kn.min() < 0
    assert struts.flag[struts.instrument == "ZL1-4"].iloc[-1] == "dead"
    wells = table("monitoring/*water*", "water_levels")
    assert (len(wells), (wells.measured_as == "depth").sum()) == (3156, 973)


@pytest.mark.parametrize(
    ("name", "layers", "holes", "shear_box", "triaxial"),
    [
        ("portadown", 324, 37, 26, 11),
        ("structural-soils-latin1", 127, 27, 6, 0),
        ("hindley-mill", 71, 12, 0, 3),
        ("m6-slip-ags3", 66, 10, 0, 3),
    ],
)
def test_ags(name, layers, holes, shear_box, triaxial):
    logs, lab = (table(f"ags/{name}.ags", kind) for kind in ("boreholes", "lab"))
    assert (len(logs), logs.borehole.nunique()) == (layers, holes)
    tests = lab.test[lab.phi_deg.notna()]
    assert ((tests == "shear box").sum(), (tests != "shear box").sum()) == (shear_box, triaxial)


def test_lab_sheets():
    suzhou = table("lab/suzhou*", "lab")
    total = suzhou[suzhou.stress == "total"]
    assert (len(total), round(total.phi_deg.mean(), 2), set(total.test)) == (54, 10.22, {"UU", "CU"})
    assert suzhou.borehole.notna().all() and suzhou.depth_m[0] == 30.15
    first = table("lab/yancheng*", "lab").iloc[0]
    assert (first.c_kpa, first.phi_deg, first.water_content_pct) == (24.6, 8.7, 27.8)
    clay = table("lab/shanghai*", "lab")
    assert (clay.c_kpa.count(), round(clay.phi_deg.mean(), 2)) == (2597, 17.05)


@pytest.mark.parametrize("name", ["section-1", "section-2"])
def test_the_staged_walls_ingest_cleanly(name, tmp_path):
    shutil.copytree(FIELD_DATA / "staged-walls" / name, tmp_path / name)
    assert not check(tmp_path / name)


def first_date(is_over):
    return is_over.index[is_over].min()


def test_first_alarms_at_shanghai_a1_match_plain_pandas():
    expected = {}
    paths = {kind: next(FIELD_DATA.glob(f"monitoring/shanghai-a1-{kind}*")) for kind in ("inclino", "strut")}
    for tube, sheet in pd.read_excel(paths["inclino"], None, index_col=0, engine="calamine").items():
        surveys = sheet.T.set_axis(pd.to_datetime(sheet.columns)).sort_index()
        rates = surveys.diff().abs().max(axis=1) / surveys.index.to_series().diff().dt.days
        expected[tube, "deflection"] = first_date(surveys.abs().max(axis=1) > 30)
        expected[tube, "rate"] = first_date(rates > 2)
    for sheet in pd.read_excel(paths["strut"], None, index_col=0, engine="calamine").values():
        for gauge, forces in sheet.set_axis(pd.to_datetime(sheet.columns), axis=1).iterrows():
            expected[gauge, "support_force"] = first_date(forces.abs() > 8000)
    expected = {key: day for key, day in expected.items() if pd.notna(day)}

    tables = {
        "inclinometers": table("monitoring/shanghai-a1-inclinometers.xlsx", "inclinometers"),
        "support_loads": table("monitoring/*strut*", "support_loads"),
    }
    limits = {"deflection_limit_mm": 30, "rate_limit_mm_day": 2, "force_limit_kn": 8000}
    raised = run_stage(alarms.STAGES[0], {"alarms": limits}, tables, day=date(2026, 1, 1))[0]["alarms"]
    found = raised[raised.rule != "sustained_rate"].groupby(["instrument", "rule"]).time.min().to_dict()
    assert found == expected and len(expected) > 20
