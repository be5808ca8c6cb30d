"""One project whose files lie anywhere in monitoring/."""

import pandas as pd
import pytest

import pitwatch
from pitwatch.tasks.stability.stages import STAGES as STABILITY
from studies.measuring.one_stage import run_stage
from studies.sites.folders import project_keys
from studies.sites.project_walls import given_soil_values
from tests.intake.files import workbook, write_project

DAYS = [str(day.date()) for day in pd.date_range("2026-05-01", periods=12)]
BOOK = {
    "K1 测斜": [
        ["Depth", *DAYS],
        *([depth, *(0.1 * n * (3 - depth) + 1 for n in range(12))] for depth in (0, 1, 2)),
    ],
    "墙顶水平位移": [["Date", "T1"], *([day, 1.6 * n + 1] for n, day in enumerate(DAYS))],
    "沉降": [["Date", "A1"], *([day, -0.5 * n] for n, day in enumerate(DAYS))],
    "孔隙水压力": [["Date", "V1 (kPa)"], *([day, 98.0665 + n] for n, day in enumerate(DAYS))],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    keys = {
        "alarms": {"top_limit_mm": 15},
        "files": [
            {
                "tops": {"K1": "T1"},
                "tip_level_m": {"V1": -8},
                "signs": {"settlements": -1},
                "instrument": "K1",
            }
        ],
    }
    files = {
        "monitoring/inclinometers/day.xlsx": workbook(BOOK),
        "monitoring/struts.csv": f"Strut,Date,Load (kN)| S1,{DAYS[0]},500",
        "monitoring/what.csv": f"Date,Q1| {DAYS[0]},5",
        "monitoring/inclinometers/crack.jpg": b"\xff\xd8" + bytes(99),
        "monitoring/walk.3gp": bytes(99),
    }
    return pitwatch.run(write_project(tmp_path_factory.mktemp("site"), keys, files))


def test_each_sheet_and_loose_file_goes_to_its_own_table(results):
    tables = results.tables
    assert tables["settlements"].settlement_mm.iloc[-1] == 5.5
    assert list(tables["support_loads"].force_kn) == [500]
    assert tables["water_levels"].iloc[0][["instrument", "level_m", "measured_as"]].tolist() == [
        "V1",
        2,
        "elevation",
    ]
    assert set(tables["findings"].query("severity == 'error'").file) == {"monitoring/what.csv"}
    assert "How the files were read" in results.report_html


def test_a_surveyed_top_raises_its_alarm_and_shows_a_tubes_foot_moving(results):
    assert ("T1", "top_movement") in {(each.instrument, each.rule) for each in results.summary.alarms}
    last = results.tables["inclinometers"].groupby("depth_m").deflection_mm.last()
    assert last[2] - 2.1 == pytest.approx(9 * 1.3)
    assert last[0] - last[2] == pytest.approx(2.2)


def test_a_photograph_is_named_once_and_not_archived(results):
    others = ["monitoring/inclinometers/crack.jpg", "monitoring/walk.3gp"]
    assert results.manifest.not_tables == others
    assert not set(others) & results.manifest.inputs.keys()
    assert results.tables["findings"].file.isin(others).sum() == 2


def test_a_piezometer_raises_the_head_of_the_uplift_check_and_never_lowers_it():
    keys = project_keys("cantilever") | {"ground_level_m": 10}
    keys["walls"][0]["aquifer"] = {"top_m": 14, "head_depth_m": 4, "piezometers": ["V1"]}
    ground = {"soil_values": given_soil_values(keys)}
    design = run_stage(STABILITY[0], keys, ground)[0]

    def factor(level_m):
        read = {
            "instrument": "V1",
            "time": DAYS[0],
            "measured_as": "elevation",
            "use_in_fit": True,
            "use_in_alarm": True,
        }
        tables = run_stage(
            STABILITY[1], keys, ground | design | {"water_levels": [read | {"level_m": level_m}]}
        )[0]
        return tables["stability"].query("event == 'uplift'").factor.min()

    assert factor(2.0) == design["stability_design"].query("event == 'uplift'").factor.min()
    assert factor(8.0) == pytest.approx(factor(2.0) * 10 / 12)
